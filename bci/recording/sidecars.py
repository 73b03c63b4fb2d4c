"""The BIDS files that describe a dataset and a run."""

import contextlib
import json
import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from bci.base import limits
from bci.base.errors import warn
from bci.base.files import keep_file, kept_file, replace_file
from bci.base.settings import validate
from bci.base.text import read_text
from bci.base.version import __version__
from bci.recording.events import format_row

FORMAT_VERSION = 1

#: The key of `…_eeg.json` under which `Recording.meta` is kept.
META_KEY = "BCI"
#: The key of `Recording.meta` for the person's name as typed, where that is not their label.
SUBJECT_NAME = "subject_name"
#: How the name of a recording's events table ends.
EVENTS = ("events.tsv", "events.csv", "events.txt")

_DESCRIPTIONS = {
    "sample": "The sample at which the stimulus began, from 0.",
    "trial_type": "target, nontarget or another class; n/a where it is not known.",
    "selection": "The selection that the stimulus belongs to, from 0.",
    "symbols": "The symbols lit, separated by spaces; _ is the space key.",
    "attended": "The symbol that the participant was asked for.",
}
#: For columns that come with no description, as they do in a conversion.
_OPTIONAL_DESCRIPTIONS = {
    "context": "What the selection took from outside the recording, such as its prior.",
    "flash": "How the keys were lit: letter, or the picture laid over them.",
    "target_flash": "How the keys were lit, for targets alone.",
    "response": "The key that the participant pressed.",
    "response_time": "Seconds from the stimulus to the response.",
    "outcome": "How the trial ended.",
    "marker": "The marker as the stimulus program or the original file gave it.",
}
_README = """\
EEG recorded or converted with erp-bci, as a BIDS dataset with BrainVision data in microvolts.
Each run has an events table with one row per stimulus; the JSON file beside it describes the
columns. Samples that the amplifier lost are marked as bad intervals in the marker file.
"""


class _Training(BaseModel):
    classifier: str | None = None
    preset: str | None = None
    window: tuple[float, float] | None = None


class _Stored(BaseModel):
    """The parts of `Recording.meta` that are relied on, and that an edit may have broken."""

    training: _Training = _Training()
    profile: dict[str, Any] = {}
    montage: list[str] = []


def write_json(path: Path, content: Mapping[str, Any]) -> None:
    keep_file(path, (json.dumps(_plain(content), indent=2) + "\n").encode())


def _plain(value: Any) -> Any:
    """Make anything valid JSON: a stray value in the settings must not stop a recording."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, int | str) else str(value)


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
    if not any(root.glob("README*")):
        replace_file(root / "README", _README.encode())
    participants = root / "participants.tsv"
    rows = participants.read_bytes().splitlines() if participants.exists() else []
    rows = rows or [b"participant_id"]
    name = f"sub-{subject}".encode()
    if all(row.split(b"\t")[0] != name for row in rows):
        rows.append(name + b"\tn/a" * rows[0].count(b"\t"))
        try:
            replace_file(participants, b"\n".join(rows) + b"\n")
        except PermissionError:
            warn(
                f"Can't add sub-{subject} to {participants}. Close the program that has it "
                "open, and the next run will add them."
            )


def name_to_keep(root: Path, label: str, name: str) -> str:
    """Return the name for a new run, and warn if the last run with its label had another."""
    name = label if name == f"sub-{label}" else name
    earlier = None
    with contextlib.suppress(OSError, ValueError, LookupError, TypeError, RecursionError):
        runs = (root / f"sub-{label}" / "eeg").glob("sub-*_eeg.json")
        last = max(runs, key=lambda path: path.stat().st_mtime_ns)
        earlier = str(json.loads(kept_file(last).read_bytes())[META_KEY][SUBJECT_NAME])
    if earlier and name == label and re.search(r"u[0-9a-f]{12}$", label):
        return earlier
    if earlier and len({unicodedata.normalize("NFC", one.strip()) for one in (earlier, name)}) > 1:
        warn(
            f"'{name}' and '{earlier}' are both kept as sub-{label}. If they are two people, "
            "add a surname or a number to one of the names."
        )
    return name


def describe_columns(stem: Path, channels: Sequence[str], columns: Mapping[str, str]) -> None:
    """Write `…_channels.tsv` and `…_events.json` for the run whose files begin with `stem`."""
    rows = [("name", "type", "units"), *((name, "EEG", "µV") for name in channels)]
    Path(f"{stem}_channels.tsv").write_bytes("".join(map(format_row, rows)).encode())
    extra = {name: text or _OPTIONAL_DESCRIPTIONS.get(name, name) for name, text in columns.items()}
    described = {name: {"Description": text} for name, text in {**_DESCRIPTIONS, **extra}.items()}
    if "response_time" in described:
        described["response_time"]["Units"] = "s"
    write_json(Path(f"{stem}_events.json"), described)


def describe_run(
    stem: Path, task: str, sfreq: float, n_channels: int, meta: Mapping[str, Any]
) -> None:
    """Write `…_eeg.json`."""
    profile = meta["profile"] if isinstance(meta.get("profile"), Mapping) else {}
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


def find(path: Path, *endings: str) -> Path | None:
    """Return the file that belongs to a recording, such as its `events.tsv`, if there is one.

    It lies beside the recording, or higher in a BIDS dataset under fewer name parts.
    """
    stem = path.stem.removesuffix("_eeg")
    for ending in endings:
        for name in (f"{stem}_{ending}", f"{path.stem}_{ending}"):
            if path.with_name(name).is_file():
                return path.with_name(name)
    folders = list(path.resolve().parents)[:4]
    roots = [
        i for i, folder in enumerate(folders) if (folder / "dataset_description.json").exists()
    ]
    if not (roots and stem.startswith("sub-")):
        return None
    for folder in folders[: roots[0] + 1]:
        for other in sorted(folder.glob(f"*{endings[0]}"), key=lambda p: -len(p.name)):
            if {*other.name.split("_")} <= {*stem.split("_"), endings[0]}:
                return other
    return None


def read_meta(path: Path) -> dict[str, Any]:
    """Return `Recording.meta`: what we stored, or what another program says of the rig."""
    if not (sidecar := find(path, "eeg.json")):
        return {}
    try:
        content = json.loads(read_text(kept_file(sidecar)))
        meta = dict(content.get(META_KEY, {}))
    except (ValueError, TypeError, AttributeError, RecursionError) as error:
        warn(f"{sidecar} is damaged ({error}), so the settings of the run are not known.")
        return {}
    limits.require_shallow(content, sidecar)
    if META_KEY in content:
        limits.require_version(meta.get("format_version", 1), FORMAT_VERSION, sidecar)
        validate(_Stored, {key: value for key, value in meta.items() if value is not None}, sidecar)
        return meta
    keys = {"reference": "EEGReference", "ground": "EEGGround"}
    rig: dict[str, Any] = {k: str(content[v]) for k, v in keys.items() if content.get(v)}
    if content.get("PowerLineFrequency") in (50, 60):
        rig["mains"] = int(content["PowerLineFrequency"])
    rig = {key: value for key, value in rig.items() if value != "n/a"}
    return {"profile": rig} if rig else {}
