"""A message whose advice is worded for where it is read."""


class Advised(str):
    """A message as a terminal shows it, which also knows its wording `in_console`.

    It is a string, so any error or notice can carry it. Make one with `advise`.
    """

    in_console: str


def advise(*parts: str, terminal: str = "", console: str = "") -> Advised:
    """Join the `parts`, and end them with a flag in a terminal or a button in the console.

    Parts that are advised themselves keep both of their wordings.
    """
    message = Advised(_joined(*parts, terminal))
    message.in_console = _joined(*map(in_console, parts), console)
    return message


def in_console(message: str) -> str:
    """Return a message as the console shows it."""
    if isinstance(message, Advised):
        return message.in_console
    return message


def message_of(error: BaseException) -> str:
    """Return an error's message with its advice, which `str` does not promise to keep."""
    if len(error.args) == 1 and isinstance(error.args[0], Advised):
        return error.args[0]
    return str(error)


def _joined(*parts: str) -> str:
    return " ".join(part for part in parts if part)
