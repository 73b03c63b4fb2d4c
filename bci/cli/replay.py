"""`bci replay`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from bci.base.errors import InputError
from bci.cli import common, running
from bci.cli.flags.reading import reading_flags

if TYPE_CHECKING:
    from bci.session.result import Result

_HEADER = "onset\tscore"


@common.flags(reading=reading_flags)
def command(
    recording: Annotated[Path, typer.Argument(help="The recording to decode.")],
    model: running.Model,
    reading: dict[str, Any],
    via: Annotated[
        str, typer.Option(metavar="ROUTE", help="direct, or through brainflow or lsl.")
    ] = "direct",
    repetitions: running.Repetitions = None,
    language: running.Language = None,
    confidence: running.Confidence = None,
    labels: common.Labels = None,
    scores: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write each stimulus's score as TSV.")
    ] = None,
    speed: Annotated[str, typer.Option(metavar="X|max", help="Times real time.")] = "max",
    headless: Annotated[
        bool, typer.Option("--headless/--console", help="Whether to watch it in the console.")
    ] = True,
    follow_swaps: Annotated[
        bool, typer.Option("--swaps/--no-swaps", help="Whether to change models as the run did.")
    ] = True,
    overrides: running.Set = None,
    trust: common.Trust = False,
    as_json: common.Json = False,
) -> None:
    """Decode a recording as if it were live."""
    from bci.base.settings import parse_overrides
    from bci.models.file import load_model
    from bci.recording.reading import read_recording
    from bci.session.runs.replaying import replay

    if scores:
        _require_replaceable(scores)
    opened = read_recording(recording, **reading)
    decoding = load_model(model, trust=trust)
    with running.terminal() as watcher:
        result = replay(
            opened,
            decoding,
            via=via,
            repetitions=repetitions,
            language=language,
            labels=common.parse_labels(labels),
            speed=speed,
            console=not headless,
            settings=parse_overrides(overrides or []) | running.given(confidence=confidence),
            follow_swaps=follow_swaps,
            watcher=watcher,
        )
    if scores and result.stopped:
        common.say(f"The replay did not reach the end, so {scores} was not written.")
    elif scores:
        _write_scores(scores, result, several=len(decoding.classes) > 2)
    lines, keys = running.spelling_summary(result)
    if result.predictions:
        lines, classified = running.classification_summary(result)
        lines = [f"Scored {len(result.scores)} stimuli.", *lines]
        keys = keys | classified
    running.emit_result(result, as_json, lines, **keys)


def _require_replaceable(path: Path) -> None:
    """A slip of the hand must not put scores in place of a recording's own table."""
    if path.is_dir():
        raise InputError(f"--scores {path} is a folder. Give a file name, such as scores.tsv.")
    if path.is_file():
        with path.open("rb") as file:
            if (start := file.read(len(_HEADER))) and start != _HEADER.encode():
                raise InputError(f"{path} exists and holds no scores. Give another --scores.")


def _write_scores(path: Path, result: "Result", several: bool) -> None:
    from bci.base.locations import replace_file

    pairs = zip(result.onsets, result.scores, strict=True)
    rows = [_HEADER, *(f"{onset:.6f}\t{score:.9g}" for onset, score in pairs)]
    if several:
        names = ["prediction", *(name or "n/a" for name in result.predictions)]
        rows = [f"{row}\t{name}" for row, name in zip(rows, names, strict=True)]
    try:
        replace_file(path, "".join(f"{row}\n" for row in rows).encode())
    except OSError as error:
        raise InputError(f"Can't write {path}: {error.strerror}. Give another --scores.") from None
