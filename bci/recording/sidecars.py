"""The BIDS files that describe a dataset and a run."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from bci.base.locations import replace_file
from bci.base.version import __version__
from bci.recording.events import format_row

FORMAT_VERSION = 1

#: The key of `…_eeg.json` under which `Recording.meta` is kept.
META_KEY = "BCI"

_DESCRIPTIONS = {
    "sample": "The sample at which the stimulus began, from 0.",
    "trial_type": "target, nontarget or another class; n/a where it is not known.",
    "selection": "The selection that the stimulus belongs to, from 0.",
    "symbols": "The symbols lit, separated by spaces; _ is the space key.",
    "attended": "The symbol that the participant was asked for.",
}


def write_json(path: Path, content: Mapping[str, Any]) -> None:
    replace_file(path, (json.dumps(content, indent=2, ensure_ascii=False) + "\n").encode())


def describe_dataset(root: Path, subject: str) -> None:
    """Create the dataset's own files where they are missing, and list the subject."""
    if not (root / "dataset_description.json").exists():
        description = {
            "Name": root.resolve().name or "recordings",
            "BIDSVersion": "1.9.0",
            "DatasetType": "raw",
            "GeneratedBy": [{"Name": "erp-bci", "Version": __version__}],
        }
        write_json(root / "dataset_description.json", description)
    participants = root / "participants.tsv"
    rows = participants.read_bytes().splitlines() if participants.exists() else []
    rows = rows or [b"participant_id"]
    name = f"sub-{subject}".encode()
    if all(row.split(b"\t")[0] != name for row in rows):
        rows.append(name + b"\tn/a" * rows[0].count(b"\t"))
        replace_file(participants, b"\n".join(rows) + b"\n")


def describe_columns(stem: Path, channels: Sequence[str], columns: Mapping[str, str]) -> None:
    """Write `…_channels.tsv` and `…_events.json` for the run whose files begin with `stem`."""
    rows = [("name", "type", "units"), *((name, "EEG", "µV") for name in channels)]
    Path(f"{stem}_channels.tsv").write_bytes("".join(map(format_row, rows)).encode())
    described = {name: {"Description": text} for name, text in {**_DESCRIPTIONS, **columns}.items()}
    write_json(Path(f"{stem}_events.json"), described)


def describe_run(
    stem: Path, task: str, sfreq: float, n_channels: int, meta: Mapping[str, Any]
) -> None:
    """Write `…_eeg.json`."""
    profile = meta.get("profile", {})
    sidecar = {
        "TaskName": task,
        "SamplingFrequency": sfreq,
        "EEGChannelCount": n_channels,
        "EEGReference": profile.get("reference") or "n/a",
        "EEGGround": profile.get("ground") or "n/a",
        "PowerLineFrequency": profile.get("mains") or "n/a",
        "SoftwareFilters": "n/a",
        "RecordingType": "continuous",
        META_KEY: {**meta, "format_version": FORMAT_VERSION},
    }
    write_json(Path(f"{stem}_eeg.json"), sidecar)
