"""Epochs that were cut before they were stored, as one recording."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from bci.base.arrays import Array
from bci.recording.events import DOUBTFUL, NONTARGET, TARGET, TIMING, Event
from bci.recording.recording import Recording

#: The widest epoch that classifiers take unless they are told otherwise, in seconds.
_USUAL_WINDOW = (-0.2, 0.8)
#: The causal filter gets this many seconds to forget an epoch, at the level of the next.
_LEAD_SECONDS = 2.0
#: A hole of this many seconds is too long to be bridged.
_HOLE_SECONDS = 0.12


def kept_apart(joined: Recording, length: int, zero: int) -> Recording:
    """Part the epochs of `joined` by lost samples, so that none is read into the next.

    Each is `length` samples long and has one event, `zero` samples after its start.
    """
    sfreq = joined.sfreq
    hole = math.ceil(_HOLE_SECONDS * joined.sfreq)
    lead = round(_LEAD_SECONDS * sfreq)
    slot = lead + length + hole
    count = len(joined.events)
    samples = [number * slot + lead + zero for number in range(count)]
    events = [
        replace(event, sample=sample, onset=sample / sfreq)
        for sample, event in zip(samples, joined.events, strict=True)
    ]
    usual = [
        max(-zero / sfreq, _USUAL_WINDOW[0]),
        min((length - 1 - zero) / sfreq, _USUAL_WINDOW[1]),
    ]
    training: dict[str, Any] = {"window": usual} if usual != list(_USUAL_WINDOW) else {}
    named = {TARGET, NONTARGET} == {event.trial_type for event in events}
    meta = {**joined.meta, "training": training} if training or not named else joined.meta
    read = _spaced(joined, length, lead, hole)
    return replace(joined, n_samples=count * slot, read=read, events=events, meta=meta)


def _spaced(joined: Recording, length: int, lead: int, hole: int) -> Callable[[int, int], Array]:
    slot = lead + length + hole

    def read(start: int, stop: int) -> Array:
        epoch, at = np.divmod(np.arange(start, min(stop, len(joined.events) * slot)), slot)
        if not len(at):
            return joined.read(0, 0)
        stored = joined.read(epoch[0] * length, (epoch[-1] + 1) * length)
        block = stored[:, (epoch - epoch[0]) * length + np.clip(at - lead, 0, length - 1)]
        block[:, ((at >= lead - hole) & (at < lead)) | (at >= lead + length)] = np.nan
        return block

    return read


def away_from_cuts(events: Sequence[Event], cuts: Sequence[int], sfreq: float) -> list[Event]:
    """Mark the events whose usual epoch spans a cut, so that they are no evidence."""
    samples = np.array([event.sample for event in events])
    places = np.sort(cuts)
    first, last = (
        np.searchsorted(places, samples + edge * sfreq, "right") for edge in _USUAL_WINDOW
    )
    return [
        replace(event, extra={**event.extra, TIMING: DOUBTFUL}) if crosses else event
        for event, crosses in zip(events, last > first, strict=True)
    ]
