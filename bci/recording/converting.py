"""Turning any recording into our BIDS form."""

import contextlib
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from bci.base.arrays import Progress
from bci.base.errors import InputError, warn
from bci.base.locations import subject_label
from bci.recording.events import COLUMNS, NONTARGET, REPEATED, TARGET, Event, require_labels
from bci.recording.reading import RecordingLike, read_recording
from bci.recording.recording import Recording
from bci.recording.sidecars import SUBJECT_NAME
from bci.recording.writer import Recorder

#: BIDS requires the files that `stim_file` names to be in the dataset.
_RENAMED = {"stim_file": "stimulus_file"}


def convert(
    source: RecordingLike,
    root: str | Path,
    *,
    subject: str | None = None,
    task: str | None = None,
    labels: Mapping[str, str] | None = None,
    progress: Progress | None = None,
) -> Path:
    """Add a recording to a BIDS dataset, as a new run.

    Parameters
    ----------
    source
        Anything that `read_recording` opens.
    root
        The dataset's folder, which is made if need be.
    subject
        Whose EEG it is. The default is the one in a BIDS file name, or else ``anonymous``.
    task
        The task's name. The default is the one in a BIDS file name, or else ``speller`` or ``eeg``.
    labels
        The class of each marker, such as ``{"2": "target", "1": "nontarget"}``. The classes go to
        ``trial_type``, and the markers are kept in the column ``marker``.
    progress
        Called with the number of samples done and their total.

    Returns
    -------
    Path
        The new ``.vhdr`` file.
    """
    recording = read_recording(source)
    if not recording.n_samples:
        raise InputError(f"{recording.name} holds no samples, so there is nothing to convert.")
    meta = {
        **recording.meta,
        "converted_from": {"file": recording.name, "format": recording.format},
    }
    events = labelled(recording, labels) if labels else list(recording.events)
    if labels and not {TARGET, NONTARGET} & {event.trial_type for event in events}:
        # This tells `train` that the names are classes, and not markers still to be mapped.
        meta["training"] = meta.get("training") or {}
    names = dict.fromkeys(name for event in events for name in event.extra)
    columns = {name: _column(name, events) for name in names if name not in (*COLUMNS, REPEATED)}
    entities = dict(re.findall(r"(?:^|_)(sub|task)-([A-Za-z0-9]+)", recording.name))
    task = task or entities.get("task") or ("speller" if any(e.symbols for e in events) else "eeg")
    if subject is None:
        subject = _own_name(recording, entities.get("sub", "anonymous"))
    signal = (recording.sfreq, recording.channels)
    described = dict.fromkeys(columns.values(), "")
    recorder = Recorder(Path(root), subject, task, *signal, columns=described, meta=meta)
    try:
        with recorder:
            for data in recording.chunks():
                recorder.write(data)
                if progress:
                    progress(recorder.n_samples, recording.n_samples)
            for event in events:
                extra = {columns[k]: value for k, value in event.extra.items() if k in columns}
                recorder.add(replace(event, extra=extra))
    except BaseException:
        # The original is still there, and half a copy would pass for a whole recording.
        for file in recorder.path.parent.glob(recorder.path.name.replace("_eeg.vhdr", "_*")):
            file.unlink()
        raise
    return recorder.path


def labelled(recording: Recording, labels: Mapping[str, str]) -> list[Event]:
    """Return the events with the classes that `labels` gives them, keeping their markers."""
    named = require_labels(recording.events, labels, recording.name)
    if len({event.trial_type for event in named} - {None}) < len(set(labels.values())):
        warn(f"{recording.name} lacks some of the markers in --labels; bci info lists its own.")
    return [
        replace(new, extra={"marker": old.trial_type, **old.extra}) if old.trial_type else new
        for old, new in zip(recording.events, named, strict=True)
    ]


def _own_name(recording: Recording, label: str) -> str:
    """Return the name as it was typed, unless the file has since been given another label."""
    with contextlib.suppress(InputError):
        if subject_label(name := str(recording.meta.get(SUBJECT_NAME, label))) == label:
            return name
    return label


def _column(name: str, events: list[Event]) -> str:
    """Return a name under which BIDS allows a column's values."""
    if name == "response_time":
        cells = (event.extra.get(name, "0") for event in events)
        if not all(re.fullmatch(r"-?\d+(\.\d+)?([eE][+-]?\d+)?", cell) for cell in cells):
            return "response_time_text"
    return _RENAMED.get(name, name)
