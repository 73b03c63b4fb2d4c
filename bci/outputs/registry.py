"""Opening the outputs that `--output` names."""

import time
from collections.abc import Iterable, Sequence

from bci.base import plugins
from bci.base.advice import advise
from bci.base.errors import BciError, InputError, warn
from bci.base.notices import Kind
from bci.outputs.message_file import MessageFile
from bci.outputs.queued import ClosableOutput, QueuedOutput
from bci.spelling.output import Output

BUILT_IN = {
    "clipboard": "bci.outputs.clipboard:Clipboard",
    "file": "bci.outputs.message_file:MessageFile",
    "keys": "bci.outputs.keys.typed_keys:TypedKeys",
}
_CLOSING_SECONDS = 5.0


def output_names() -> list[str]:
    """List our outputs, and then those of installed plug-ins."""
    return list(plugins.available("outputs", BUILT_IN))


def open_outputs(specs: Sequence[str]) -> list[Output]:
    """Open each output, given as ``NAME`` or ``NAME:ARGUMENT``. End with `close_outputs`.

    Those returned never block or raise. An unknown name, or an output that can't work on this
    computer, is an `InputError` now.
    """
    opened: list[Output] = []
    try:
        for spec in dict.fromkeys([specs] if isinstance(specs, str) else specs):
            opened.append(_open(spec))
    except BaseException:
        close_outputs(opened)
        raise
    return opened


def reopen_outputs(specs: Sequence[str]) -> list[Output]:
    """The same after a restart, when an output that fails must not keep the person from typing."""
    opened: list[Output] = []
    for spec in dict.fromkeys(specs):
        try:
            opened.append(_open(spec))
        except InputError:
            name, _, argument = spec.partition(":")
            # A file is opened anew for each message anyway, and its messages wait for it.
            stand_in = MessageFile(argument, check=False) if name == "file" else _Unopened(spec)
            opened.append(QueuedOutput(name, stand_in))
    return opened


class _Unopened(ClosableOutput):
    """Tries to open an output for each message, which stays undelivered while that fails."""

    def __init__(self, spec: str) -> None:
        self._spec = spec
        self._output: Output | None = None

    def sent(self, text: str) -> None:
        if self._output is None:
            self._output = _make(self._spec)
        try:
            self._output.sent(text)
        except BciError as error:
            # Our own errors' words go into the journal, and a plug-in's may quote the message.
            raise RuntimeError("The output failed.") from error

    def close(self) -> None:
        if isinstance(self._output, ClosableOutput):
            self._output.close()


def close_outputs(outputs: Iterable[Output], seconds: float = _CLOSING_SECONDS) -> None:
    """Close those that need it, and wait at most `seconds` for messages that are under way."""
    closable = [output for output in outputs if isinstance(output, ClosableOutput)]
    deadline = time.monotonic() + seconds
    for output in closable:
        output.close()
    for output in closable:
        if isinstance(output, QueuedOutput) and not output.wait(deadline - time.monotonic()):
            text = f"The output '{output.name}' has not finished. Check that the last message came."
            warn(text, Kind.OUTPUT)


def _open(spec: str) -> QueuedOutput:
    return QueuedOutput(spec.partition(":")[0], _make(spec))


def _make(spec: str) -> Output:
    name, _, argument = spec.partition(":")
    try:
        make = plugins.load(name, "outputs", BUILT_IN)
        output = make(argument) if argument else make()
    except InputError:
        raise
    except Exception as error:
        message = advise(
            f"The output '{name}' can't start ({type(error).__name__}: {error}).",
            terminal="Check how its --output is written, or leave it out.",
            console="Switch it off in Settings.",
        )
        raise InputError(message) from error
    if not isinstance(output, Output):
        raise InputError(
            f"The output '{name}' is a {type(output).__name__}. "
            "Its plug-in must make a bci.outputs.Output."
        )
    return output
