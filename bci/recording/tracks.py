"""Stimuli from the columns, channels or streams that say when they came and what they were."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from bci.base import limits
from bci.base.advice import advise
from bci.base.arrays import Array
from bci.base.errors import listing, warn
from bci.recording.events import Event, column_name
from bci.recording.markers import (
    is_marker_name,
    marker_event,
    number_selections,
    with_attended,
    with_classes,
)
from bci.recording.options import ReadingOptions, find_row

#: BCI2000's states and their like: those that rise with each stimulus, or say that it is a target.
_ONSETS = ("stimulus_begin", "flashing", "flash", "stimulus_onset", "stim_onset", "stim_on")
_TARGET_FLAGS = ("stimulus_type", "target", "is_target", "targets", "targetness")
_PHASE = "phase_in_sequence"
#: A speller's export has a channel for each key, named by its symbol, row and column.
_KEY = re.compile(r"(.+)_\d{1,2}_\d{1,2}")
_SYMBOLS = {"Sp": "_", "Space": "_", "Bs": "<back>"}
_YES = {"1", "True", "true", "TRUE"}
_NO = {"0", "False", "false", "FALSE"}
#: No paradigm shows more stimuli a second than this for long.
_FASTEST = 30
#: A track with fewer stimuli than this is never called too fast.
_FEWEST_TO_JUDGE = 100


@dataclass(frozen=True, eq=False)
class Track:
    """Each label holds from its start to its end, in samples.

    A `sampled` one has a value at every sample, and 0 between its labels.
    """

    name: str
    starts: Array
    ends: Array
    labels: Sequence[str]
    sampled: bool = True

    @classmethod
    def of_markers(cls, name: str, samples: Array, labels: Sequence[str]) -> Self:
        order = np.argsort(samples, kind="stable")
        ends = np.r_[samples[order][1:], np.iinfo(np.int64).max][: len(order)]
        return cls(name, samples[order], ends, [labels[row] for row in order], sampled=False)

    @classmethod
    def of_signal(cls, name: str, values: Array, positions: Array | None = None) -> Self:
        """Take numbers, or texts in which "" is no marker. A marker that is held counts once."""
        numeric = values.dtype != object
        if numeric:
            values = np.where(np.isfinite(values), values, 0)
            # An amplifier's trigger input may idle above zero.
            if not _is_state(name) and len(values) and np.mean(values == values[0]) > 0.5:
                values = np.where(values == values[0], 0, values)
        edges = np.flatnonzero(np.r_[True, values[1:] != values[:-1], True][: 2 * len(values)])
        marked = values[edges[:-1]] != (0 if numeric else "")
        starts = edges[:-1][marked]
        ends = edges[1:][marked]
        limits.require_at_most(len(starts), limits.EVENTS, "events", f"The column {name}")
        labels = [f"{value:.15g}" if numeric else value for value in values[starts]]
        kept = _without_ramps(starts, ends, labels)
        starts = starts[kept]
        ends = ends[kept]
        if positions is not None:
            starts = positions[starts]
            ends = positions[ends - 1] + 1
        return cls(name, starts, ends, [labels[row] for row in kept])

    def at(self, samples: Array) -> list[str]:
        """Return the label in force at each sample, or "0". It may come one sample late."""
        rows = np.searchsorted(self.starts, samples + 1, side="right") - 1
        return [
            self.labels[row] if row >= 0 and self.ends[row] > sample else "0"
            for row, sample in zip(rows, samples, strict=True)
        ]

    def covers(self, other: "Track") -> bool:
        """Tell whether this has an onset at each of `other`'s, and more."""
        near = np.concatenate([self.starts + shift for shift in (-1, 0, 1)])
        return len(self.starts) > len(other.starts) and bool(np.isin(other.starts, near).all())


def _without_ramps(starts: Array, ends: Array, labels: Sequence[str]) -> Array:
    """Return the rows that are no passing state of a port whose bits rise or fall one by one."""
    kept = np.ones(len(starts), bool)
    lengths = ends - starts
    for row in np.flatnonzero(ends[:-1] == starts[1:]):
        brief, held = (row, row + 1) if lengths[row] == 1 else (row + 1, row)
        numbers = labels[brief].isdecimal() and labels[held].isdecimal()
        if numbers and lengths[brief] == 1 < lengths[held]:
            kept[brief] &= bool(int(labels[brief]) & ~int(labels[held]))
    return np.flatnonzero(kept)


def _is_state(name: str) -> bool:
    return column_name(name) in (*_ONSETS, *_TARGET_FLAGS, _PHASE) or bool(_KEY.fullmatch(name))


def track_rows(names: Sequence[str], likely: Sequence[bool] = ()) -> list[int]:
    """Return the columns whose names, or whose being `likely`, say that they tell of stimuli."""
    has_keys = bool({*map(column_name, names)} & {*_ONSETS})
    return [
        row
        for row, name in enumerate(names)
        if (likely and likely[row])
        or is_marker_name(name)
        or (_is_state(name) and (has_keys or not _KEY.fullmatch(name)))
    ]


def stimuli(
    tracks: Sequence[Track], sfreq: float, options: ReadingOptions, where: object
) -> tuple[list[Event], dict[str, str]]:
    """Return the events, and what each track that was used was taken for."""
    names = [track.name for track in tracks]
    chosen, onsets, symbols = (
        None if name is None else tracks[find_row(name, names, flag, where)]
        for flag, name in options.track_flags.items()
    )
    keys = [t for t in tracks if _KEY.fullmatch(t.name) and set(t.labels) <= _YES]
    others = [t for t in tracks if t not in (*keys, symbols) and column_name(t.name) != _PHASE]
    filled = [
        t for t in others if len(t.starts) and (t in (chosen, onsets) or _is_paced(t, sfreq, where))
    ]
    # Beside a marker's value, some programs keep its type or its number.
    filled.sort(key=lambda track: "value" not in column_name(track.name))
    flags = [t for t in others if column_name(t.name) in _TARGET_FLAGS and _is_binary(t)]
    classes = chosen or next(iter(flags), None)
    if classes and not onsets:
        onsets = _onsets_of(classes, filled)
    # A flag that is alone marks the targets, and says nothing of other stimuli.
    flagged = bool(classes and not chosen and onsets)
    if not (chosen or flagged):
        classes = next((track for track in filled if track is not onsets), onsets)
    if classes is None:
        return [], {}
    onsets = onsets or classes
    labels = classes.labels if onsets is classes else classes.at(onsets.starts)
    events = [marker_event(at, sfreq, text) for at, text in zip(onsets.starts, labels, strict=True)]
    roles = {onsets.name: "onsets", classes.name: "markers" if onsets is classes else "classes"}
    phase = next((track for track in tracks if column_name(track.name) == _PHASE), None)
    if keys or symbols:
        events = _with_symbols(events, onsets.starts, keys, symbols, phase)
        roles |= {track.name: "symbols" for track in [*keys, *filter(None, [symbols])]}
    if flagged:
        events = with_classes(events, [event.trial_type in _YES for event in events])
    unused = [track for track in filled if track.name not in roles]
    for track in unused:
        if np.array_equal(track.starts, onsets.starts):
            roles[track.name] = "kept with each event"
            column = column_name(track.name)
            pairs = zip(events, track.labels, strict=True)
            events = [replace(e, extra={column: label, **e.extra}) for e, label in pairs]
    if unused and not (chosen or flagged or options.onset_column):
        warn(
            advise(
                f"{where} has markers in {listing(t.name for t in [classes, *unused])}; those of "
                f"{classes.name} are used.",
                terminal="Choose with --marker-column and --onset-column.",
            )
        )
    return with_attended(events), roles


def _is_binary(track: Track) -> bool:
    return set(track.labels) <= _YES | _NO


def _is_paced(track: Track, sfreq: float, where: object) -> bool:
    count = len(track.starts)
    seconds = np.ptp(track.starts) / sfreq
    if not track.sampled or count < _FEWEST_TO_JUDGE or count <= _FASTEST * seconds:
        return True
    warn(
        advise(
            f"{where}: {track.name} changes {count:,} times in {seconds:.1f} s, too often for "
            "stimuli, so it is left out.",
            terminal="If it does hold the markers, name it with --marker-column.",
        )
    )
    return False


def _onsets_of(classes: Track, filled: Sequence[Track]) -> Track | None:
    """Find the track with all stimuli, where `classes` marks only the targets among them."""
    if not classes.sampled:
        return classes
    if not _is_binary(classes):
        return None
    others = [track for track in filled if track is not classes and track.sampled]
    known = (track for track in others if column_name(track.name) in _ONSETS)
    covering = (track for track in others if len(classes.starts) and track.covers(classes))
    return next(known, None) or next(covering, None)


def _with_symbols(
    events: list[Event], at: Array, keys: Sequence[Track], named: Track | None, phase: Track | None
) -> list[Event]:
    if named:
        lit = [() if text == "0" else tuple(re.split(r"[ ,;]+", text)) for text in named.at(at)]
    else:
        names = [key.name.rsplit("_", 2)[0] for key in keys]
        names = [_SYMBOLS.get(name, name) for name in names]
        states = zip(*(key.at(at) for key in keys), strict=True)
        lit = [tuple(n for n, on in zip(names, row, strict=True) if on != "0") for row in states]
    flashing = phase.starts[[label == "2" for label in phase.labels]] if phase else at[:0]
    numbered = zip(events, lit, number_selections(at, flashing), strict=True)
    return [replace(event, symbols=own, selection=int(number)) for event, own, number in numbered]
