"""Recordings as MNE's `Raw` and `Epochs`."""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol

import mne
import numpy as np

from bci.base.arrays import Array
from bci.base.errors import InputError, warn
from bci.recording.events import MISSING, REPEATED, Event


class Exportable(Protocol):
    """What is read of a `Recording`."""

    @property
    def name(self) -> str: ...

    @property
    def sfreq(self) -> float: ...

    @property
    def channels(self) -> Sequence[str]: ...

    @property
    def n_samples(self) -> int: ...

    @property
    def data(self) -> Array: ...

    @property
    def events(self) -> Sequence[Event]: ...

    @property
    def meta(self) -> Mapping[str, Any]: ...


def to_raw(recording: Exportable) -> mne.io.RawArray:
    data, sfreq = recording.data * np.float64(1e-6), recording.sfreq
    lost = np.flatnonzero(np.diff(np.isnan(data).all(axis=0), prepend=0, append=0)).reshape(-1, 2)
    # NaN would spread through MNE's filters, so the last value is held under an annotation.
    for start, stop in lost:
        data[:, start:stop] = data[:, start - 1 : start] if start else 0
    info = mne.create_info(list(recording.channels), sfreq, "eeg")
    info["line_freq"] = (recording.meta.get("profile") or {}).get("mains")
    events = _inside(recording)
    notes = mne.Annotations(
        onset=[event.sample / sfreq for event in events] + list(lost[:, 0] / sfreq),
        duration=[event.duration or 0 for event in events] + list(np.diff(lost)[:, 0] / sfreq),
        description=[event.trial_type or MISSING for event in events] + ["BAD_gap"] * len(lost),
        extras=[*map(_columns, events), *({} for _ in lost)],
    )
    return mne.io.RawArray(data, info, verbose="error").set_annotations(notes, verbose="error")


def to_epochs(recording: Exportable, tmin: float, tmax: float, **options: object) -> mne.Epochs:
    import pandas as pd

    labelled = [event for event in _inside(recording) if event.trial_type]
    if not labelled:
        raise InputError(f"{recording.name} has no stimulus with a class. Give it an events table.")
    # MNE allows one epoch at a sample.
    events = sorted({e.sample: e for e in reversed(labelled)}.values(), key=lambda e: e.sample)
    if shared := len(labelled) - len(events):
        warn(f"{recording.name}: {shared} events share a sample with another and get no epoch.")
    codes = {name: i for i, name in enumerate(sorted({str(e.trial_type) for e in events}), 1)}
    table = [{"onset": e.onset, "trial_type": e.trial_type, **_columns(e)} for e in events]
    return mne.Epochs(
        to_raw(recording),
        np.array([[event.sample, 0, codes[str(event.trial_type)]] for event in events]),
        codes,
        tmin,
        tmax,
        metadata=pd.DataFrame(table),
        **{"baseline": None, "preload": True, "verbose": "error", **options},
    )


def _inside(recording: Exportable) -> list[Event]:
    within = range(recording.n_samples)
    return [e for e in recording.events if e.sample in within and REPEATED not in e.extra]


def _columns(event: Event) -> dict[str, Any]:
    known = {"selection": event.selection, "symbols": " ".join(event.symbols)}
    cells = {**event.extra, **known, "attended": event.attended}
    # MNE keeps these two names for itself.
    cells = {k: v for k, v in cells.items() if k not in ("description", "ch_names")}
    return {key: value for key, value in cells.items() if value not in (None, "")}
