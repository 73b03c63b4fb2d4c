"""From the path that a user gives to the files that hold recordings, and their formats."""

import re
from collections.abc import Iterable
from pathlib import Path

from bci.base.errors import InputError, listing, suggest, warn
from bci.recording import sidecars
from bci.recording.formats import bcipy

#: Modules of `bci.recording.formats`, by the ending of a file's name.
_BINARY = {
    **dict.fromkeys([".edf", ".bdf", ".gdf", ".fif", ".fif.gz", ".set", ".cnt"], "mne_files"),
    **dict.fromkeys([".xdf", ".xdfz", ".xdf.gz"], "xdf"),
    ".vhdr": "brainvision",
    ".dat": "bci2000",
}
TEXT_READER = "text.reader"
_TEXT = (".csv", ".tsv", ".txt")
#: A smaller file is a note or a log, and no recording.
_SMALLEST_BYTES = 2**14
_PARTS = {".eeg": ".vhdr", ".vmrk": ".vhdr", ".dat": ".vhdr", ".fdt": ".set"}
_FORMATS = (
    "BrainVision (.vhdr), BCI2000 (.dat), XDF, EDF, BDF, GDF, FIF, EEGLAB (.set), Neuroscan (.cnt) "
    "or text (.csv, .tsv, .txt)"
)


def recording_files(path: Path) -> list[Path]:
    """Return the recording that a file is or belongs to, or all those in a folder."""
    if path.is_dir():
        return _in_folder(path)
    if not path.is_file():
        near = [file.name for file in path.parent.iterdir()] if path.parent.is_dir() else []
        hint = suggest(path.name, near[:2000])
        raise InputError(
            f"{path} does not exist. {hint if hint.endswith('?') else 'Check the path.'}"
        )
    if path.name == bcipy.TRIGGERS and (sessions := _sessions(path.parent.iterdir())):
        return sessions
    if main := _PARTS.get(path.suffix.lower()):
        if path.with_suffix(main).is_file():
            return [path.with_suffix(main)]
        if path.suffix.lower() != ".dat":
            raise InputError(
                f"{path} is one part of a recording, whose header {path.stem}{main} is not beside "
                "it. Copy all its files together."
            )
    if (stem := re.sub(r"_events\.(tsv|csv|txt)$", "", path.name)) != path.name:
        names = (f"{stem}{part}{end}" for part in ("_eeg", "") for end in (*_BINARY, *_TEXT))
        if owner := next((name for name in names if path.with_name(name).is_file()), None):
            return [path.with_name(owner)]
    return [path]


def _in_folder(folder: Path) -> list[Path]:
    def visible(file: Path) -> bool:
        parts = file.relative_to(folder).parts
        return not any(part[0] == "." or part in ("derivatives", "sourcedata") for part in parts)

    found = [f for f in folder.rglob("*_eeg.*") if _binary_format(f) and visible(f)]
    held = [file for file in folder.iterdir() if visible(file)]
    found = found or _sessions(held) or [file for file in held if _binary_format(file)]
    tables = (
        *sidecars.EVENTS,
        "channels.tsv",
        "participants.tsv",
        "scans.tsv",
        "_intervalMarker.csv",
    )
    texts = [f for f in held if f.suffix.lower() in _TEXT and not f.name.endswith(tables)]
    if found and not _sessions(held):
        _name_unread(folder, [*texts, *filter(_binary_format, held)], found)
    found = found or texts
    found = [f for f in found if not (f.suffix == ".dat" and f.with_suffix(".vhdr").exists())]
    found = found or _sessions(folder.rglob("raw*data.csv"))
    if not found:
        raise InputError(
            f"{folder} holds no recording; it has {listing(sorted(f.name for f in held))}. "
            f"Give a BIDS folder, or a file in {_FORMATS}."
        )
    # Run 2 comes before run 10.
    return sorted(found, key=lambda file: re.sub(r"\d+", lambda n: n[0].zfill(12), str(file)))


def _name_unread(folder: Path, files: Iterable[Path], read: list[Path]) -> None:
    """Warn of files that may be recordings too. One with the name of a recording belongs to it."""
    stems = {file.stem for file in read}
    others = [f.name for f in files if f.stem not in stems and f.stat().st_size > _SMALLEST_BYTES]
    if others:
        warn(f"{folder} also holds {listing(sorted(others))}. To have those read, name them too.")


def _sessions(files: Iterable[Path]) -> list[Path]:
    return list(filter(bcipy.is_session, files))


def _binary_format(path: Path) -> str | None:
    return next((kind for end, kind in _BINARY.items() if path.name.lower().endswith(end)), None)


def format_module(path: Path) -> str:
    """Return the name of the module that reads a file."""
    with path.open("rb") as file:
        head = file.read(512)
    if not head:
        raise InputError(f"{path} is empty. Copy it again.")
    if head.startswith(b"version https://git-lfs"):
        raise InputError(f"{path} only points to its data in Git LFS. Fetch them: git lfs pull.")
    if head.startswith((b"BCI2000V", b"HeaderLen")):
        return "bci2000"
    if head.startswith(b"PK\3\4"):
        raise InputError(
            f"{path} is a zip archive, a workbook or a model, not a recording. "
            "Unpack an archive; save a workbook as CSV."
        )
    if path.suffix.lower() in _TEXT or (path.suffix.lower() in ("", ".dat") and head.isascii()):
        return TEXT_READER
    if kind := _binary_format(path):
        return kind
    raise InputError(f"{path} is not in a format that can be read. Export it as {_FORMATS}.")
