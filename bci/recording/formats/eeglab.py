"""EEGLAB sets through MNE, after a trial run of the MATLAB reader in another process."""

import subprocess
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

import mne
import numpy as np

from bci.base.errors import InputError
from bci.recording.events import MISSING
from bci.recording.formats.faults import CutShort

_TRIAL = """
import contextlib, sys
from scipy.io import loadmat
with contextlib.suppress(Exception):
    loadmat(sys.argv[1], appendmat=False)
"""


def open_set(path: Path) -> Any:
    """Return an MNE `Raw` or `Epochs`."""
    if _check_head(path):
        return _open_hdf5(path)
    # SciPy's reader trusts the file's sizes and types, and crashes on wrong ones.
    if subprocess.run([sys.executable, "-P", "-c", _TRIAL, path], capture_output=True).returncode:
        raise ValueError("the MATLAB reader crashes on it")
    try:
        return mne.io.read_raw_eeglab(path)
    except TypeError as error:
        if "trials" not in str(error):
            raise
    labels = _labels_at_zero(path)
    codes = {label: code for code, label in enumerate(dict.fromkeys(labels), 1)}
    events = np.array([[number + 1, 0, codes[label]] for number, label in enumerate(labels)])
    return mne.read_epochs_eeglab(path, events, codes)


def _check_head(path: Path) -> bool:
    """Follow the sizes of the file's variables to its end; return whether it is in HDF5."""
    with path.open("rb") as file:
        head, size = file.read(128), path.stat().st_size
        if head.startswith(b"MATLAB 7.3"):
            return True
        while head.startswith(b"MATLAB") and head.endswith(b"IM") and (tag := file.read(8)):
            # 14 and 15 are a plain and a compressed variable.
            sound = tag[0] in (14, 15)
            if file.seek(int.from_bytes(tag[4:], "little"), 1) > size and sound:
                raise CutShort("it ends inside a variable")
    return False


def _open_hdf5(path: Path) -> Any:
    try:
        return mne.io.read_raw_eeglab(path)
    except (NotImplementedError, ImportError, TypeError):
        raise InputError(
            f"{path} is in MATLAB's format 7.3, which is not supported. Save it again in EEGLAB "
            "with the option for files over 2 GB turned off."
        ) from None


def _labels_at_zero(path: Path) -> list[str]:
    """Name each epoch by the events at its time 0. MNE would join all that lie in it."""
    from scipy.io import loadmat

    stored = loadmat(path, appendmat=False, simplify_cells=True)
    eeg, found = stored.get("EEG", stored), defaultdict(list)
    zero, length = -float(eeg["xmin"]) * float(eeg["srate"]), int(eeg["pnts"])
    events = eeg.get("event", [])
    for event in [events] if isinstance(events, dict) else events:
        place = float(event["latency"]) - 1 - zero
        if abs(place - length * (epoch := round(place / length))) <= 1:
            kind = event["type"]
            found[epoch].append(kind if isinstance(kind, str) else f"{float(kind):.15g}")
    return [":".join(dict.fromkeys(found[n])) or MISSING for n in range(int(eeg["trials"]))]
