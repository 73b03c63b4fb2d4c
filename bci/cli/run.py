"""`bci run`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from bci.cli import common, running


@common.flags(options=running.recording_flags)
def command(
    paradigm: Annotated[str, typer.Argument(help="A name from 'bci list paradigms', or a file.")],
    profile: running.Profile,
    options: Any,
    trials: Annotated[int | None, typer.Option(metavar="N", help="How many trials.")] = None,
    model: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Classify each trial with this model.")
    ] = None,
    labels: common.Labels = None,
    trust: common.Trust = False,
    as_json: common.Json = False,
) -> None:
    """Record any paradigm; with a model, classify it live."""
    from bci.models.file import load_model
    from bci.session.runs.experiment import run

    opened = load_model(model, trust=trust) if model else None
    options["settings"] |= running.given(labels=common.parse_labels(labels))
    with running.terminal() as watcher:
        result = run(paradigm, profile, trials=trials, model=opened, watcher=watcher, **options)
    lines, keys = running.classification_summary(result)
    running.emit_result(result, as_json, lines, **keys)
