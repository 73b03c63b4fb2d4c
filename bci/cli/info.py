"""`bci info`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from bci.base.errors import listing
from bci.cli import common
from bci.cli.flags.reading import reading_flags


@common.flags(reading=reading_flags)
def command(
    file: Annotated[Path, typer.Argument(help="A recording, a folder of them, or a model.")],
    reading: dict[str, Any],
    labels: common.Labels = None,
    as_json: common.Json = False,
) -> None:
    """Say what a recording or a model file holds."""
    from dataclasses import replace

    from bci.recording.converting import labelled
    from bci.recording.reading import read_recordings
    from bci.recording.summary import summarise

    if _is_model(file):
        common.emit(*_describe_model(file), as_json)
        return
    recordings = read_recordings(file, **reading)
    if named := common.parse_labels(labels):
        recordings = [replace(one, events=labelled(one, named)) for one in recordings]
    found = [summarise(recording) for recording in recordings]
    result = found[0] if len(found) == 1 else {"kind": "folder", "recordings": found}
    common.emit(result, "\n\n".join(map(_describe_recording, found)), as_json)


def _is_model(file: Path) -> bool:
    import zipfile

    if not zipfile.is_zipfile(file):
        return file.suffix.lower() == ".bci" and not file.is_dir()
    from bci.models.file import is_model

    return is_model(file)


def _describe_recording(found: dict[str, Any]) -> str:
    counts = listing(f"{label[:40]} ({count}×)" for label, count in found["events"].items())
    taken_for: dict[str, list[str]] = {}
    for name, role in found["columns"].items():
        if role != "EEG":
            taken_for.setdefault(role, []).append(name)
    rows = [
        ("File", f"{found['path']} ({found['format']})"),
        ("Rate", f"{found['sfreq']:g} Hz"),
        ("Length", f"{found['n_samples']:,} samples, {found['seconds']:.1f} s"),
        ("EEG", f"{len(found['channels'])} channels: {listing(found['channels'], 32)}"),
        *((role.capitalize(), listing(names, 12)) for role, names in taken_for.items()),
        ("Events", counts),
        ("Selections", found["selections"]),
        ("Symbols", " ".join(found["symbols"])),
        ("Asked for", " ".join(found["attended"])),
        *(("Note", note) for note in found["notes"]),
    ]
    return common.table([row for row in rows if row[1]])


def _describe_model(file: Path) -> tuple[dict[str, Any], str]:
    from bci.models.file import inspect_model

    model = inspect_model(file)
    features = model.features
    result = {
        "kind": "model",
        "path": file,
        "classifier": model.classifier,
        "needs_trust": model.estimator is None,
        "classes": model.classes,
        "channels": model.channels,
        "sfreq": model.sfreq,
        "band": (features.l_freq, features.h_freq),
        "window": (features.tmin, features.tmax),
        "epochs": len(model.held_out.labels),
        "auc": model.auc,
        "usable": model.usable,
        "presentation": vars(model.presentation),
    }
    classifier = model.classifier
    if model.estimator is None:
        classifier += " (needs --trust)"
    rows = [
        ("File", f"{file} (model)"),
        ("Classifier", classifier),
        ("Classes", listing(model.classes)),
        ("EEG", f"{len(model.channels)} channels: {listing(model.channels, 32)}"),
        ("Trained on", f"{result['epochs']:,} epochs at {model.sfreq:g} Hz"),
        ("Flashes", model.presentation.describe() or "not known"),
        ("Band", f"{features.l_freq:g} to {features.h_freq:g} Hz"),
        ("Window", f"{features.tmin:g} to {features.tmax:g} s"),
    ]
    return result, f"{common.table(rows)}\n{model.verdict}"
