"""Recordings as MNE's `Raw` and `Epochs`."""

from collections.abc import Mapping, Sequence
from typing import Any

import mne
import numpy as np

from bci.base.arrays import Array
from bci.base.errors import InputError, warn
from bci.recording.events import MISSING, REPEATED, Event


def to_raw(
    microvolts: Array,
    sfreq: float,
    channels: Sequence[str],
    events: Sequence[Event],
    meta: Mapping[str, Any],
) -> mne.io.RawArray:
    """Return the parts of a recording as a `Raw`, with the events as annotations."""
    data = microvolts * np.float64(1e-6)
    lost = np.flatnonzero(np.diff(np.isnan(data).all(axis=0), prepend=0, append=0)).reshape(-1, 2)
    # NaN would spread through MNE's filters, so the last value is held under an annotation.
    for start, stop in lost:
        data[:, start:stop] = data[:, start - 1 : start] if start else 0
    info = mne.create_info(list(channels), sfreq, "eeg")
    info["line_freq"] = (meta.get("profile") or {}).get("mains")
    events = _inside(events, data.shape[1])
    notes = mne.Annotations(
        onset=[event.sample / sfreq for event in events] + list(lost[:, 0] / sfreq),
        duration=[event.duration or 0 for event in events] + list(np.diff(lost)[:, 0] / sfreq),
        description=[event.trial_type or MISSING for event in events] + ["BAD_gap"] * len(lost),
        extras=[*map(_columns, events), *({} for _ in lost)],
    )
    return mne.io.RawArray(data, info, verbose="error").set_annotations(notes, verbose="error")


def events_for_epochs(events: Sequence[Event], n_samples: int, where: str) -> list[Event]:
    """Return the events with a class, in order of time. MNE allows only one at a sample."""
    labelled = [event for event in _inside(events, n_samples) if event.trial_type]
    if not labelled:
        raise InputError(f"{where} has no stimulus with a class. Give it an events table.")
    first_at_sample = {event.sample: event for event in reversed(labelled)}
    if shared := len(labelled) - len(first_at_sample):
        warn(f"{where}: {shared} events share a sample with another and get no epoch.")
    return sorted(first_at_sample.values(), key=lambda event: event.sample)


def to_epochs(
    raw: mne.io.RawArray,
    events: Sequence[Event],
    tmin: float,
    tmax: float,
    options: Mapping[str, object],
) -> mne.Epochs:
    """Cut an epoch at each of the events. The `options` go to `mne.Epochs`."""
    import pandas as pd

    codes = {name: i for i, name in enumerate(sorted({str(e.trial_type) for e in events}), 1)}
    table = [{"onset": e.onset, "trial_type": e.trial_type, **_columns(e)} for e in events]
    return mne.Epochs(
        raw,
        np.array([[event.sample, 0, codes[str(event.trial_type)]] for event in events]),
        codes,
        tmin,
        tmax,
        metadata=pd.DataFrame(table),
        **{"baseline": None, "preload": True, "verbose": "error", **options},
    )


def _inside(events: Sequence[Event], n_samples: int) -> list[Event]:
    within = range(n_samples)
    return [e for e in events if e.sample in within and REPEATED not in e.extra]


def _columns(event: Event) -> dict[str, Any]:
    known = {"selection": event.selection, "symbols": " ".join(event.symbols)}
    cells = {**event.extra, **known, "attended": event.attended}
    # MNE keeps these two names for itself.
    cells = {k: v for k, v in cells.items() if k not in ("description", "ch_names")}
    return {key: value for key, value in cells.items() if value not in (None, "")}
