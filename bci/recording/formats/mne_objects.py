"""MNE's `Raw` and `Epochs` as recordings."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import mne
import numpy as np

from bci.base import limits
from bci.base.arrays import Array
from bci.base.errors import InputError
from bci.recording.channels import is_eeg
from bci.recording.events import MISSING, Event
from bci.recording.markers import marker_event
from bci.recording.options import ReadingOptions
from bci.recording.recording import Recording
from bci.recording.segments import kept_apart
from bci.recording.tracks import Track, stimuli, track_rows

#: Annotations of stretches that hold no measurement.
GAPS = ("BAD_ACQ_SKIP", "BAD_gap", "Bad Interval/gap")


def from_raw(
    raw: Any, options: ReadingOptions, path: Path | None = None, *, by_name: bool = True
) -> Recording:
    """Wrap a `Raw`, whose samples are read when they are asked for.

    With `by_name`, a channel of type EEG is left out if its name says that it is something else.
    """
    where = path or "The Raw"
    sfreq = float(raw.info["sfreq"])
    names = raw.ch_names
    named, options = options.named_rows(names, where)
    marking = track_rows(names, [kind == "stim" for kind in raw.get_channel_types()])
    rows = _eeg_rows(raw, options, where, by_name, marking if by_name else [])
    count = int(raw.n_times)

    def volts(picks: list[int], start: int, stop: int) -> Array:
        try:
            with np.errstate(all="ignore"):
                return np.asarray(raw.get_data(picks, start, stop, verbose="error"))
        except Exception as error:  # Damage can surface as nearly any type of exception.
            raise InputError(
                f"Can't read {where} from {start / sfreq:.1f} s on ({error}). It is damaged."
            ) from error

    events, gaps, cuts = _read_annotations(raw, sfreq, count)

    def track(row: int) -> Track:
        blocks = [volts([row], at, at + 2**17)[0] for at in range(0, count, 2**17)]
        values = np.nan_to_num(np.concatenate(blocks))
        # MNE scales a trigger channel that it takes for EEG, as if it held µV.
        values = np.round(values * (1e6 if np.abs(values).max() < 0.5 else 1))
        # Above its 16 trigger bits, BioSemi keeps the amplifier's status.
        return Track.of_signal(names[row], values % 2**16 if names[row] == "Status" else values)

    # A trigger that is annotated as well, as in MOABB's data, is one stimulus.
    if named:
        events = []
    known = {event.sample + shift for event in events for shift in (-1, 0, 1)}
    tracks = [track(row) for row in dict.fromkeys([*named, *marking])]
    found, roles = stimuli(tracks, sfreq, options, where)
    if any(event.symbols for event in found):
        events = []
        known = set()
    events += [event for event in found if event.sample not in known]
    events.sort(key=lambda event: event.sample)
    lost = np.array(gaps, int).reshape(-1, 2)

    def samples(start: int, stop: int) -> Array:
        if min(stop, count) <= start:
            return np.zeros((len(rows), 0), np.float32)
        with np.errstate(all="ignore"):
            data = (volts(rows, start, stop) * 1e6).astype(np.float32)
        for first, last in np.maximum(lost[(lost[:, 0] < stop) & (lost[:, 1] > start)] - start, 0):
            data[:, first:last] = np.nan
        return data

    channels = tuple(names[row] for row in rows)
    others = tuple(name for name in names if name not in channels)
    return Recording(
        sfreq, channels, count, samples, events, path, {}, "MNE Raw", others, roles, tuple(cuts)
    )


def _read_annotations(
    raw: Any, sfreq: float, n_samples: int
) -> tuple[list[Event], list[tuple[int, int]], list[int]]:
    """Return the events, each lost stretch's start and end, and the cuts."""
    notes = raw.annotations
    onsets = np.round((notes.onset - raw.first_time) * sfreq).astype(int).tolist()
    events = []
    gaps = []
    cuts = []
    for onset, note in zip(onsets, notes, strict=True):
        if note["description"] in GAPS:
            gaps.append((onset, onset + round(note["duration"] * sfreq)))
        elif note["description"].startswith(("New Segment/", "boundary")):
            if 0 < onset < n_samples - 1:
                cuts.append(onset)
        else:
            label = note["description"].removeprefix("Stimulus/").removeprefix("Comment/")
            event = marker_event(onset, sfreq, label, note["duration"])
            events.append(_with_columns(event, note.get("extras") or {}))
    return events, gaps, cuts


def from_epochs(epochs: Any, options: ReadingOptions, path: Path | None = None) -> Recording:
    """Lay `Epochs` end to end, with lost samples between so that no epoch reads into the next."""
    where = path or "The Epochs"
    sfreq = float(epochs.info["sfreq"])
    rows = _eeg_rows(epochs, options, where, by_name=True)
    with mne.use_log_level("error"):
        if not len(epochs := epochs.copy().load_data()):
            raise InputError(f"{where} holds no epochs. Check what was rejected from it.")
        data = (epochs.get_data(rows) * 1e6).astype(np.float32)
    labels = {code: name for name, code in epochs.event_id.items()}
    table = [{}] * len(data) if epochs.metadata is None else epochs.metadata.to_dict("records")
    events = [
        _with_columns(marker_event(0, sfreq, labels[code]), row)
        for code, row in zip(epochs.events[:, 2], table, strict=True)
    ]
    channels = tuple(epochs.ch_names[row] for row in rows)
    joined = Recording.from_array(np.hstack(list(data)), sfreq, channels, events, path)
    others = tuple(name for name in epochs.ch_names if name not in channels)
    joined = replace(joined, format="MNE Epochs", other_channels=others)
    return kept_apart(joined, data.shape[2], round(-epochs.tmin * sfreq))


def _eeg_rows(
    signal: Any, options: ReadingOptions, where: object, by_name: bool, marking: Sequence[int] = ()
) -> list[int]:
    limits.require_signal(len(signal.ch_names), signal.info["sfreq"], where)
    likely = []
    kinds = signal.get_channel_types()
    for row, (name, kind) in enumerate(zip(signal.ch_names, kinds, strict=True)):
        is_left_out = by_name and (name in signal.info["bads"] or not is_eeg(name))
        likely.append(kind == "eeg" and row not in marking and not is_left_out)
    return options.eeg_rows(signal.ch_names, likely, where)


def _with_columns(event: Event, row: Mapping[str, Any]) -> Event:
    """Add what an annotation's extras or an epoch's metadata say of a stimulus."""
    # NaN, which pandas puts in empty cells, is the only value that differs from itself.
    cells = {
        str(k): str(v)
        for k, v in row.items()
        if v is not None and str(v) not in ("", "<NA>") and v == v
    }
    selection = cells.pop("selection", "").removesuffix(".0")
    return replace(
        event,
        trial_type=None if event.trial_type == MISSING else event.trial_type,
        selection=int(selection) if selection.isdecimal() else None,
        symbols=tuple(cells.pop("symbols", "").split()),
        attended=cells.pop("attended", None),
        extra={
            k: v for k, v in cells.items() if k not in ("onset", "duration", "sample", "trial_type")
        },
    )
