"""Opening a recording, whatever its format."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from bci.recording.brainvision import read_brainvision
from bci.recording.channels import is_eeg
from bci.recording.events import Event
from bci.recording.recording import Recording


def read_recording(source: Any, **options: Any) -> Recording:
    """Open one recording: a path, or a `Recording`, which is returned as it is."""
    if isinstance(source, Recording):
        return source
    path = Path(source)
    return {".csv": _read_muse, ".edf": _read_edf}.get(path.suffix, read_brainvision)(path)


def read_recordings(sources: Any, **options: Any) -> list[Recording]:
    """Open one source or several."""
    several = isinstance(sources, Iterable) and not isinstance(sources, str)
    return [read_recording(source, **options) for source in (sources if several else [sources])]


def _read_muse(path: Path) -> Recording:
    header, *lines = path.read_text().splitlines()
    names, table = header.split(","), np.loadtxt(lines, delimiter=",").T
    rows = [i for i, name in enumerate(names) if is_eeg(name)]
    events = [Event(i / 256, i, f"{table[-1, i]:g}") for i in np.flatnonzero(table[-1]).tolist()]
    return Recording.from_array(table[rows], 256.0, [names[i] for i in rows], events, path)


def _read_edf(path: Path) -> Recording:
    import mne

    raw = mne.io.read_raw_edf(path, verbose="error")
    sfreq = raw.info["sfreq"]
    events = [
        Event(float(a["onset"]), round(a["onset"] * sfreq), str(a["description"]))
        for a in raw.annotations
    ]
    return Recording.from_array(raw.get_data() * 1e6, sfreq, raw.ch_names, events, path)
