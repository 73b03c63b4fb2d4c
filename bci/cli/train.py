"""`bci train`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from bci.base.errors import listing
from bci.cli import common
from bci.cli.flags.preprocessing import preprocessing_flags
from bci.cli.flags.reading import reading_flags


@common.flags(features=preprocessing_flags, reading=reading_flags)
def command(
    recordings: Annotated[list[Path], typer.Argument(help="Calibration recordings.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="The model file to write.")],
    reading: dict[str, Any],
    features: dict[str, Any],
    classifier: Annotated[
        str | None,
        typer.Option(help="A name from 'bci list classifiers', or your own, as mine.py:Own."),
    ] = None,
    param: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=VALUE", help="Set a parameter of the classifier."),
    ] = None,
    channels: common.Channels = None,
    labels: common.Labels = None,
    column: common.Column = "trial_type",
    window: common.Window = None,
    as_json: common.Json = False,
) -> None:
    """Fit a model to recordings, and say how good it is."""
    from bci.base.settings import parse_overrides, with_number_lists
    from bci.models.advice import ADVICE, WEAK_AUC
    from bci.models.file import require_replaceable
    from bci.models.registry import make_classifier
    from bci.models.training import plan, train
    from bci.recording.reading import read_recordings
    from bci.simulation.expected_speed import expected_letters_per_minute

    require_replaceable(output)
    opened = read_recordings(recordings, **reading)
    with common.progress_bar("Training") as progress:
        model = train(
            opened,
            make_classifier(
                plan(opened, classifier)[0], with_number_lists(parse_overrides(param or []))
            ),
            channels=common.split_list(channels),
            labels=common.parse_labels(labels),
            column=column,
            window=common.parse_window(window),
            features=features,
            progress=progress,
        )
    model.save(output)
    result = {
        "auc": model.auc,
        "usable": model.usable,
        "classifier": model.classifier,
        "classes": model.classes,
        "rejected": model.rejected,
        "model": output,
    }
    lines = [model.verdict]
    spells = model.can_spell and any(event.symbols for event in opened[0].events)
    if model.usable and spells:
        lines.append(f"Expect about {expected_letters_per_minute(model):.0f} letters a minute.")
    if spells and (not model.usable or model.auc < WEAK_AUC):
        result["advice"] = list(ADVICE)
        lines += ["What to try before calibrating again:", *(f"- {line}" for line in ADVICE)]
    if model.rejected:
        counts = listing(f"{count} {reason}" for reason, count in model.rejected.items())
        lines.append(f"Epochs left out: {counts}.")
    common.emit(result, "\n".join([*lines, f"Saved {output} ({model.classifier})."]), as_json)
