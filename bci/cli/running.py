"""The flags and the terminal output of the commands that run the engine."""

import contextlib
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from bci.base.errors import listing
from bci.cli import common

if TYPE_CHECKING:
    from bci.session.result import Result
    from bci.session.updates import Watcher

Profile = Annotated[
    str, typer.Option(metavar="NAME", help="The rig: a name from 'bci list profiles', or a file.")
]
Model = Annotated[Path, typer.Option(metavar="FILE", help="A model file from 'bci train'.")]
Keyboard = Annotated[
    str | None, typer.Option(metavar="NAME", help="A name from 'bci list keyboards', or a file.")
]
Flash = Annotated[
    str | None,
    typer.Option(metavar="KIND", help="letter, face, desk, seal, spider or a picture file."),
]
Repetitions = Annotated[
    int | None, typer.Option(metavar="N", help="Exactly N repetitions, with no early stop.")
]
Language = Annotated[
    str | None, typer.Option(metavar="CODE", help="The language of the prior, or none.")
]
Confidence = Annotated[
    float | None, typer.Option(metavar="P", help="How sure to be before typing, such as 0.95.")
]
Set = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Override a setting; may be repeated."),
]
Headless = Annotated[bool, typer.Option("--headless", help="Open no windows.")]
Speed = Annotated[
    str, typer.Option(metavar="X|max", help="Run a simulated source faster, with no windows.")
]
Screen = Annotated[int, typer.Option(metavar="N", help="The screen for the stimuli, from 1.")]


def recording_flags(
    subject: Annotated[str, typer.Option(metavar="NAME", help="Whose EEG it is.")] = "anonymous",
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="The BIDS folder to record into.")
    ] = Path("recordings"),
    headless: Headless = False,
    speed: Speed = "1",
    seed: Annotated[int | None, typer.Option(metavar="N", help="Fix all that is random.")] = None,
    screen: Screen = 1,
    windowed: Annotated[
        bool, typer.Option("--windowed", help="Show the stimuli in a window, beside the console.")
    ] = False,
    publish: Annotated[
        bool, typer.Option("--publish", help="Send markers and typed text over LSL.")
    ] = False,
    overrides: Set = None,
) -> dict[str, Any]:
    """Return the `Options` of a run."""
    from bci.base.settings import parse_overrides

    settings = parse_overrides(overrides or [])
    if publish:
        settings["publish"] = True
    return {
        "subject": subject,
        "out": out,
        "speed": speed,
        "seed": seed,
        "settings": settings,
        "headless": headless,
        "screen": screen,
        "windowed": windowed,
    }


def given(**values: Any) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value is not None}


def terminal() -> contextlib.AbstractContextManager["Watcher"]:
    """Follow a run on standard error. What that needs is imported only now."""
    from bci.cli.terminal import open_terminal

    return open_terminal()


def emit_result(result: "Result", as_json: bool, lines: list[str], **more: Any) -> None:
    """Print a run's result, with `lines` first and `more` among the JSON's keys."""
    keys = {"recordings": result.recordings, "stopped": result.stopped, "health": result.health}
    health = result.health
    lines = list(lines)
    if result.stopped:
        lines.insert(0, "Stopped.")
    if faults := [f"{health[k]} {k.replace('_', ' ')}" for k in _FAULTS if health.get(k)]:
        lines.append(f"There were {' and '.join(faults)}.")
    if rejected := health.get("rejected"):
        lines.append(f"Epochs left out: {listing(f'{n} {why}' for why, n in rejected.items())}.")
    lines += [f"Saved {path}" for path in result.recordings]
    common.emit(keys | more, "\n".join(lines), as_json)


_FAULTS = ("lost_samples", "dropped_frames")


def spelling_summary(result: "Result") -> tuple[list[str], dict[str, Any]]:
    lines = [f"Typed:    {result.text}"]
    if result.expected is not None:
        lines.append(f"Expected: {result.expected}")
    if result.letters_per_minute:
        count = len(result.selections)
        lines.append(f"{count} selections, {result.letters_per_minute:.1f} letters a minute.")
    return lines, {
        "text": result.text,
        "expected": result.expected,
        "selections": [asdict(selection) for selection in result.selections],
        "letters_per_minute": result.letters_per_minute,
    }


def classification_summary(result: "Result") -> tuple[list[str], dict[str, Any]]:
    lines = []
    if result.confusion:
        classes = list(next(iter(result.confusion.values())))
        rows = [[name, *result.confusion[name].values()] for name in sorted(result.confusion)]
        auc = f", AUC {result.auc:.2f}" if result.auc is not None else ""
        lines += [
            common.table([["true \\ predicted", *classes], *rows]),
            f"Balanced accuracy {result.balanced_accuracy:.2f} "
            f"(chance {1 / len(classes):.2f}){auc}.",
        ]
    if result.responses:
        lines.append(f"Responses: {listing(f'{k} {n}' for k, n in result.responses.items())}.")
    names = ("accuracy", "balanced_accuracy", "auc", "confusion", "responses")
    return lines, {name: getattr(result, name) for name in names}
