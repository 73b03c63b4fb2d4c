"""`bci report`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from bci.base.errors import InputError, listing
from bci.cli import common
from bci.cli.flags.preprocessing import preprocessing_flags
from bci.cli.flags.reading import reading_flags


@common.flags(features=preprocessing_flags, reading=reading_flags)
def command(
    reading: dict[str, Any],
    features: dict[str, Any],
    files: Annotated[
        list[Path] | None, typer.Argument(help="Recordings, a model (.bci), or both.")
    ] = None,
    output: Annotated[Path, typer.Option("--output", "-o", help="The page to write.")] = Path(
        "report.html"
    ),
    model: Annotated[Path | None, typer.Option(help="Show how this model decodes them.")] = None,
    analysis: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME,...",
            help="Add weights, lambda, grids, som, subsets, patterns, dbn, slices, or all.",
        ),
    ] = None,
    classifier: Annotated[
        str | None, typer.Option(help="Without a model, cross-validate this classifier.")
    ] = None,
    channels: common.Channels = None,
    labels: common.Labels = None,
    column: Annotated[
        str | None, typer.Option(help="The column of the events table that holds the classes.")
    ] = None,
    window: common.Window = None,
    pool: common.Pool = False,
    seed: Annotated[int, typer.Option(help="For the analyses' random draws.")] = 0,
    setting: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="Change a setting of the analyses."),
    ] = None,
    csv: Annotated[Path | None, typer.Option(help="Also save every number in this file.")] = None,
    trust: common.Trust = False,
    as_json: common.Json = False,
) -> None:
    """Write one HTML page about recordings or a model."""
    import zipfile

    from bci.base.settings import parse_overrides
    from bci.models.file import load_model
    from bci.recording.reading import read_recordings
    from bci.report.numbers import Numbers, group_summary
    from bci.report.page import write_report

    stored = [path for path in files or [] if path.suffix == ".bci" or zipfile.is_zipfile(path)]
    recordings = [path for path in files or [] if path not in stored]
    models = stored + ([model] if model else [])
    if len(models) > 1:
        raise InputError(f"A report shows one model, but {listing(models)} were given. Pick one.")
    numbers: Numbers = {}
    with common.progress_bar("Writing the report") as progress:
        written = write_report(
            read_recordings(recordings, **reading) if recordings else [],
            output,
            load_model(models[0], trust=trust) if models else None,
            progress,
            analyses=common.split_list(",".join(analysis or [])) or [],
            classifier=classifier,
            channels=common.split_list(channels),
            labels=common.parse_labels(labels),
            column=column,
            window=common.parse_window(window),
            features=features,
            pool=pool,
            settings={"seed": seed, **parse_overrides(setting or [])},
            csv=csv,
            numbers=numbers,
        )
    result = {"report": written, "analyses": numbers, "group": group_summary(numbers)}
    common.emit(result, f"Wrote {written}. Open it in a browser.", as_json)
