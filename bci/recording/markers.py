"""Markers as events, and what follows from their order."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bci.base.arrays import Array
from bci.recording.events import NONTARGET, TARGET, Event, class_name, column_name

#: A stream with samples closer than this many seconds is a trigger line, which holds its values.
HELD_SECONDS = 0.04
_NAMES = re.compile(
    r"(dig_|digital_)?(marker|trigger|d?trig|trg|stim|stimulus|sti|event|label|class|annotation|"
    r"element|target|trial_type|condition)s?"
    r"(_?(channel|code|id|value|type))?(_?int)?_?\d*"
)
#: A step between onsets that is this many times the usual one is a pause between selections.
_PAUSE_FACTOR = 3


def is_marker_name(name: str) -> bool:
    return bool(_NAMES.fullmatch(column_name(name)))


def marker_event(sample: int, sfreq: float, label: object, duration: float = 0.0) -> Event:
    text = f"{label:.15g}" if isinstance(label, float | np.floating) else str(label)
    # Tabs and line breaks could not be kept in an events table.
    text = re.sub(r"[\t\r\n\0]", " ", text).strip()
    kind = class_name(text) or None
    return Event(int(sample) / sfreq, int(sample), kind, duration=float(duration) or None)


def changes(values: Array, rest: object = 0) -> Array:
    """Return where a marker begins. One that is held over several samples counts once."""
    changed = np.r_[True, values[1:] != values[:-1]][: len(values)]
    return np.flatnonzero(changed & (values != rest))


def number_selections(onsets: Array, beginnings: Array) -> Array:
    """Number each onset's selection: by the `beginnings` of the flashing, or else by the pauses."""
    if len(beginnings):
        sequence = np.searchsorted(beginnings, onsets, side="right")
    else:
        steps = np.diff(onsets, prepend=onsets[:1])
        sequence = np.cumsum(steps > _PAUSE_FACTOR * np.median(steps)) if len(steps) else steps
    return np.unique(sequence, return_inverse=True)[1]


def with_classes(events: Sequence[Event], targets: Sequence[bool]) -> list[Event]:
    """Name the targets and non-targets, and keep each marker in a column of its own.

    A selection with no target is free spelling, whose stimuli have no class.
    """
    cued = {event.selection for event, target in zip(events, targets, strict=True) if target}
    named = []
    for event, target in zip(events, targets, strict=True):
        kind = None
        if event.selection in cued:
            kind = TARGET if target else NONTARGET
        named.append(replace(event, trial_type=kind, extra={"marker": event.trial_type or "0"}))
    return named


def with_attended(events: list[Event]) -> list[Event]:
    """Name the symbol that was asked for, where all targets of a selection share just one."""
    common: dict[int | None, set[str]] = {}
    for event in events:
        if event.trial_type == TARGET and event.symbols:
            lit = set(event.symbols)
            common[event.selection] = common.get(event.selection, lit) & lit
    asked = {number: symbols.pop() for number, symbols in common.items() if len(symbols) == 1}
    if not asked:
        return events
    return [replace(e, attended=e.attended or asked.get(e.selection)) for e in events]
