"""What commands share: groups of flags, output, and progress bars."""

import contextlib
import functools
import inspect
import json
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Annotated, Any

import typer

from bci.base.errors import InputError
from bci.base.notices import Notice, Severity

Command = Callable[..., None]

Json = Annotated[
    bool, typer.Option("--json", help="Print one JSON object; all else goes to standard error.")
]
Trust = Annotated[
    bool, typer.Option("--trust", help="Open a model that holds someone's own estimator.")
]
Pool = Annotated[bool, typer.Option("--pool", help="Take all recordings as one person's.")]
Channels = Annotated[
    str | None, typer.Option(metavar="A,B", help="Use only these channels; C3-T5 derives a pair.")
]
Column = Annotated[str, typer.Option(help="The column of the events table that holds the classes.")]
Window = Annotated[
    str | None, typer.Option(metavar="START,END", help="Epochs, in s from the stimulus.")
]
Labels = Annotated[
    str | None,
    typer.Option(metavar="MARKER=CLASS,...", help="Name markers: 2=target,1=nontarget."),
]


def flags(**groups: Callable[..., Any]) -> Callable[[Command], Command]:
    """Give a command the flags of each group, a function whose parameters are those flags.

    The command's parameter of the same name gets what the group returns.
    """

    def decorate(command: Command) -> Command:
        own = [p for p in inspect.signature(command).parameters.values() if p.name not in groups]
        added = {name: inspect.signature(group).parameters for name, group in groups.items()}

        @functools.wraps(command)
        def wrapper(**given: Any) -> None:
            made = {n: groups[n](**{key: given.pop(key) for key in added[n]}) for n in groups}
            command(**given, **made)

        every = [*own, *(p for parameters in added.values() for p in parameters.values())]
        every = [p.replace(kind=p.KEYWORD_ONLY) for p in every]
        wrapper.__signature__ = inspect.Signature(every)  # type: ignore[attr-defined]
        wrapper.__annotations__ = {p.name: p.annotation for p in every}
        return wrapper

    return decorate


def split_list(text: str | None) -> list[str] | None:
    return [part.strip() for part in text.split(",") if part.strip()] if text else None


def parse_labels(text: str | None) -> dict[str, str] | None:
    pairs = [part.rpartition("=") for part in split_list(text) or []]
    if not all(marker.strip() and name.strip() for marker, _, name in pairs):
        raise InputError(f"--labels {text} is not valid. Write it like 2=target,1=nontarget.")
    return {marker.strip(): name.strip() for marker, _, name in pairs} or None


def parse_window(text: str | None) -> tuple[float, float] | None:
    if text is None:
        return None
    try:
        start, end = map(float, text.split(","))
    except ValueError:
        raise InputError(f"--window {text} is not two numbers. Write it like 0,0.8.") from None
    return start, end


def say(message: str) -> None:
    """Tell the user something that is not the result."""
    # A terminal that has closed, or a log on a full disk, must not end a run.
    with contextlib.suppress(OSError, ValueError):
        print(message, file=sys.stderr, flush=True)


def say_notice(notice: Notice) -> None:
    if notice.is_for_journal_only:
        return
    text = f"{notice.text} ({notice.reason})" if notice.reason else notice.text
    say(text if notice.severity is Severity.INFO else f"Warning: {text}")


def emit(result: Mapping[str, Any], text: str, as_json: bool) -> None:
    """Print a command's result, which is all that goes to standard output."""
    if as_json:
        say(text)
    print(json.dumps(result, default=str) if as_json else text, flush=True)


def table(rows: Sequence[Sequence[object]]) -> str:
    """Lay rows out in columns."""
    cells = [[str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)


@contextlib.contextmanager
def progress_bar(title: str) -> Iterator[Callable[[int, int], None]]:
    """Show a bar on standard error, if that is a terminal."""
    from rich.console import Console
    from rich.progress import Progress

    hidden = not sys.stderr.isatty()
    with Progress(
        console=Console(stderr=True), transient=True, disable=hidden, redirect_stdout=False
    ) as bar:
        task = bar.add_task(title, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total or None)
