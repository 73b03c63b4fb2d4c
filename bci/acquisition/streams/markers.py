"""Markers from other programs, as they arrive."""

import contextlib
import queue
import re
import threading
import weakref
from functools import partial

import numpy as np
import pylsl

from bci.acquisition.streams.inlets import Inlet, Streams, find_stream
from bci.acquisition.workers import Worker
from bci.base.arrays import Array
from bci.recording.conventions import from_json
from bci.recording.events import Event
from bci.recording.markers import HELD_SECONDS

# BrainVision's RDA connector numbers its markers: `mk25=S  2`.
_RDA_NUMBER = re.compile(r"^mk\d+=")
_Arrivals = queue.SimpleQueue[tuple[Array, Array]]


def decode(text: str) -> Event:
    """Read one of our own markers. Any other becomes the `trial_type` as it is."""
    return from_json(Event(0.0, 0, _RDA_NUMBER.sub("", text).strip() or None))


class MarkerInlet:
    """An LSL stream of text or whole numbers, picked by its name, id or type.

    A worker takes each marker as it comes, because liblsl drops those that are still unread
    when their program ends.
    """

    def __init__(self, wanted: str | pylsl.StreamInfo, timeout: float = 5.0) -> None:
        present: Streams = ()
        if isinstance(wanted, str):
            wanted, present = find_stream(
                lambda found: [s for s in found if wanted in (s.name(), s.source_id(), s.type())],
                f"the markers '{wanted}'",
                "--set markers=NAME",
                timeout,
            )
        self._regular = wanted.nominal_srate() > 0 and wanted.channel_format() != pylsl.cf_string
        self._edges = TriggerEdges()
        self._latest = 0.0
        self._arrived: _Arrivals = queue.SimpleQueue()
        inlet = Inlet(wanted, present)
        self._worker = Worker("receiving markers", partial(_receive, inlet, self._arrived))
        weakref.finalize(self, self._worker.stop)

    def pull(self, timeout: float = 0.0) -> list[tuple[float, Event]]:
        """Return the new markers with their times, which are never smoothed."""
        markers = []
        with contextlib.suppress(queue.Empty):
            while timeout or not self._arrived.empty():
                markers += self._events(*self._arrived.get(timeout=timeout))
                timeout = 0.0
        return markers

    def close(self) -> None:
        self._worker.stop()

    def _events(self, values: Array, times: Array) -> list[tuple[float, Event]]:
        if self._regular:
            # A script may declare a rate, and still send just one sample for each stimulus.
            apart = np.flatnonzero(np.diff(times, prepend=self._latest) > HELD_SECONDS)
            self._latest = times[-1]
            levels = np.insert(values[:, 0], apart, 0)
            times = np.insert(times, apart, times[apart])
            return [(times[at], event) for at, event in self._edges(levels)]
        texts = [
            value.decode(errors="replace") if isinstance(value, bytes) else f"{value:.10g}"
            for value in values[:, 0]
        ]
        return [(time, decode(text)) for time, text in zip(times, texts, strict=True)]


def _receive(inlet: Inlet, arrived: _Arrivals, stop: threading.Event) -> None:
    with contextlib.closing(inlet):
        while not stop.is_set():
            values, times = inlet.pull(0.1)
            if len(times):
                arrived.put((values.copy(), times))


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
