"""Markers from other programs, and the text form of our own."""

import json

import numpy as np
import pylsl

from bci.acquisition.inlets import Inlet, find_stream
from bci.base.arrays import Array
from bci.recording.events import Event

_FIELDS = ("trial_type", "selection", "symbols", "attended", "duration")


def encode(event: Event) -> str:
    """Return a stimulus as one line of JSON, with the columns of the events table."""
    fields = {name: getattr(event, name) for name in _FIELDS} | dict(event.extra)
    return json.dumps({k: v for k, v in fields.items() if v not in (None, ())}, ensure_ascii=False)


def decode(text: str) -> Event:
    """Read what `encode` wrote. Any other marker becomes the `trial_type` as it is."""
    try:
        fields = json.loads(text)
        if fields and not fields.keys() & set(_FIELDS):
            raise ValueError(text)
        kind, selection, symbols, attended, duration = (fields.pop(n, None) for n in _FIELDS)
        return Event(
            onset=0.0,
            sample=0,
            trial_type=None if kind is None else str(kind),
            selection=None if selection is None else int(selection),
            symbols=tuple(map(str, symbols or ())),
            attended=None if attended is None else str(attended),
            duration=None if duration is None else float(duration),
            extra={key: str(value) for key, value in fields.items()},
        )
    except (ValueError, TypeError, AttributeError, OverflowError, RecursionError):
        return Event(0.0, 0, text.strip() or None)


class MarkerInlet:
    """An LSL stream of text or whole numbers, picked by its name, id or type."""

    def __init__(self, wanted: str | pylsl.StreamInfo, timeout: float = 5.0) -> None:
        if isinstance(wanted, str):
            wanted = find_stream(
                lambda stream: wanted in (stream.name(), stream.source_id(), stream.type()),
                f"the markers '{wanted}'",
                "--set markers=NAME",
                timeout,
            )
        self._regular = wanted.nominal_srate() > 0 and wanted.channel_format() != pylsl.cf_string
        self._edges = TriggerEdges()
        self._inlet = Inlet(wanted)

    def pull(self, timeout: float = 0.0) -> list[tuple[float, Event]]:
        """Return the new markers with their times, which are never smoothed."""
        values, times = self._inlet.pull(timeout)
        if self._regular:
            return [(times[at], event) for at, event in self._edges(values[:, 0])]
        texts = [
            value.decode(errors="replace") if isinstance(value, bytes) else f"{value:.10g}"
            for value in values[:, 0]
        ]
        return [(time, decode(text)) for time, text in zip(times, texts, strict=True)]

    def close(self) -> None:
        self._inlet.close()


class TriggerEdges:
    """Finds where a trigger channel takes a new value other than 0."""

    def __init__(self) -> None:
        self._level = 0.0

    def __call__(self, values: Array) -> list[tuple[int, Event]]:
        known = np.flatnonzero(np.isfinite(values))
        levels = np.concatenate([[self._level], np.round(values[known])])
        self._level = levels[-1]
        changes = np.flatnonzero((levels[1:] != levels[:-1]) & (levels[1:] != 0))
        return [(int(known[i]), Event(0.0, 0, str(int(levels[i + 1])))) for i in changes]
