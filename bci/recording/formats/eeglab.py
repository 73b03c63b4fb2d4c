"""EEGLAB sets through MNE, after a trial run of the MATLAB reader in another process."""

import subprocess
import sys
import warnings
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import mne
import numpy as np

from bci.recording.events import MISSING
from bci.recording.formats.faults import CutShort

_TRIAL = """
import contextlib, sys
from pymatreader import read_mat
with contextlib.suppress(Exception):
    read_mat(sys.argv[1])
"""


def open_set(path: Path) -> Any:
    """Return an MNE `Raw` or `Epochs`."""
    _require_whole(path)
    # SciPy's reader trusts the file's sizes and types, and crashes on wrong ones.
    if subprocess.run([sys.executable, "-P", "-c", _TRIAL, path], capture_output=True).returncode:
        raise ValueError("the MATLAB reader crashes on it")
    with warnings.catch_warnings():
        # Plug-ins leave MATLAB objects in a set, and none of them is read.
        warnings.filterwarnings("ignore", "Complex objects")
        return _raw_or_epochs(path)


def _raw_or_epochs(path: Path) -> Any:
    try:
        return mne.io.read_raw_eeglab(path)
    except TypeError as error:
        if "trials" not in str(error):
            raise
    labels = _labels_at_zero(path)
    codes = {label: code for code, label in enumerate(dict.fromkeys(labels), 1)}
    events = np.array([[number + 1, 0, codes[label]] for number, label in enumerate(labels)])
    return mne.read_epochs_eeglab(path, events, codes)


def _require_whole(path: Path) -> None:
    """Follow the sizes of the file's variables to its end. Format 7.3 is HDF5, and has none."""
    with path.open("rb") as file:
        head = file.read(128)
        size = path.stat().st_size
        while head.startswith(b"MATLAB 5") and head.endswith(b"IM") and (tag := file.read(8)):
            # 14 and 15 are a plain and a compressed variable.
            sound = tag[0] in (14, 15)
            if file.seek(int.from_bytes(tag[4:], "little"), 1) > size and sound:
                raise CutShort("it ends inside a variable")


def _labels_at_zero(path: Path) -> list[str]:
    """Name each epoch by the events at its time 0. MNE would join all that lie in it."""
    from pymatreader import read_mat

    stored = read_mat(path, ["EEG", "event", "xmin", "srate", "pnts", "trials"])
    eeg = stored.get("EEG", stored)
    found = defaultdict(list)
    zero = -float(eeg["xmin"]) * float(eeg["srate"])
    length = int(eeg["pnts"])
    for kind, latency in _events(eeg.get("event")):
        place = float(latency) - 1 - zero
        epoch = round(place / length)
        if abs(place - length * epoch) <= 1:
            found[epoch].append(kind if isinstance(kind, str) else f"{float(kind):.15g}")
    return [":".join(dict.fromkeys(found[n])) or MISSING for n in range(int(eeg["trials"]))]


def _events(table: Any) -> Iterable[tuple[Any, Any]]:
    """Return each event's type and latency. A table of one row holds bare values."""
    if not isinstance(table, dict):
        return []
    if np.ndim(table["latency"]) == 0:
        return [(table["type"], table["latency"])]
    return zip(table["type"], table["latency"], strict=True)
