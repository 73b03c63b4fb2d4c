"""What a recording holds, and what is amiss in it."""

import itertools
from collections import Counter
from typing import Any

import numpy as np

from bci.base import limits
from bci.base.errors import listing
from bci.recording.channels import is_eeg
from bci.recording.events import MISSING, REPEATED
from bci.recording.recording import Recording


def summarise(recording: Recording) -> dict[str, Any]:
    """Return plain data about a recording. It reads all the samples, piece by piece."""
    events = recording.events
    asked = {event.selection: event.attended for event in events if event.attended}
    lost, notes = _survey(recording)
    if repeated := sum(REPEATED in event.extra for event in events):
        notes.append(f"{repeated} events repeat an earlier one, and count once as evidence.")
    if late := sum(b.sample < a.sample for a, b in itertools.pairwise(events)):
        notes.append(f"{late} events are out of order, and are taken in order of time.")
    if odd := [name for name in recording.channels if not is_eeg(name)]:
        notes.append(f"{listing(odd)} may not be EEG; choose the channels with --eeg.")
    return {
        "kind": "recording",
        "path": recording.path,
        "format": recording.format,
        "sfreq": recording.sfreq,
        "channels": list(recording.channels),
        "other_channels": list(recording.other_channels),
        "columns": dict.fromkeys(recording.channels, "EEG")
        | dict.fromkeys(recording.other_channels, "not used")
        | recording.roles,
        "n_samples": recording.n_samples,
        "lost_samples": lost,
        "seconds": recording.n_samples / recording.sfreq,
        "events": dict(Counter(event.trial_type or MISSING for event in events).most_common()),
        "selections": len({event.selection for event in events} - {None}),
        "symbols": sorted({symbol for event in events for symbol in event.symbols}),
        "attended": list(asked.values()),
        "notes": notes,
    }


def _survey(recording: Recording) -> tuple[int, list[str]]:
    names = np.array(recording.channels)
    lost = 0
    unusable = np.zeros(len(names), int)
    low = np.full(len(names), np.inf)
    high = np.full(len(names), -np.inf)
    for data in recording.chunks():
        gap = np.isnan(data).all(axis=0)
        lost += int(gap.sum())
        unusable += (~(np.abs(data) < limits.MICROVOLTS) & ~gap).sum(axis=1)
        low = np.fmin(low, np.fmin.reduce(data, 1))
        high = np.fmax(high, np.fmax.reduce(data, 1))
    notes = []
    if recording.format.lower().endswith("epochs"):
        lost = 0
        notes.append("Its epochs are laid end to end with gaps between, so it seems longer.")
    if lost:
        notes.append(f"{lost:,} samples were lost (NaN); epochs there are left out.")
    if unusable.any():
        notes.append(
            f"{unusable.sum():,} values in {listing(names[unusable > 0])} are NaN or too large "
            "to be µV; epochs there are left out."
        )
    if recording.n_samples > 1 and (low == high).any():
        notes.append(f"Flat throughout: {listing(names[low == high])}.")
    return lost, notes
