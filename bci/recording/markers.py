"""Events from a column or channel that holds a marker at every sample."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from bci.base import limits
from bci.base.arrays import Array
from bci.base.errors import listing, warn
from bci.recording.events import Event, class_name, column_name

_NAMES = re.compile(
    r"(marker|trigger|trig|trg|stim|stimulus|sti|event|label|class|annotation|element|target|"
    r"trial_type|condition)s?"
    r"(_?(channel|code|id|value|type))?(_int)?_?\d*"
)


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


def trigger_events(values: Array, sfreq: float, positions: Array | None = None) -> list[Event]:
    """Return the events of an amplifier's trigger input, which may idle above zero."""
    values = np.where(np.isfinite(values), values, 0)
    if len(values) and np.mean(values == values[0]) > 0.5:
        values = np.where(values == values[0], 0, values)
    rows = changes(values)
    limits.require_at_most(len(rows), limits.EVENTS, "events", "The trigger channel")
    samples = rows if positions is None else positions[rows]
    return [marker_event(at, sfreq, v) for at, v in zip(samples, values[rows], strict=True)]


def first_with_events(found: Iterable[tuple[str, Sequence[Event]]], where: object) -> list[Event]:
    """Return the events of the first column that has any, and name the others."""
    used = [(name, events) for name, events in found if events]
    if len(used) > 1:
        warn(
            f"{where} has markers in {listing(name for name, _ in used)}; those of {used[0][0]} "
            "are used. Choose with --marker-column."
        )
    return list(used[0][1]) if used else []
