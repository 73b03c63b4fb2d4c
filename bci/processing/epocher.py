"""Samples and events in, epochs out. It knows no thread, clock or device."""

import bisect
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from bci.base import limits
from bci.base.arrays import Array
from bci.processing.features import Features
from bci.processing.filters import CausalFilter
from bci.processing.holes import HoleBridge
from bci.processing.montage import Montage
from bci.processing.rejection import rejection
from bci.processing.ring import Ring
from bci.recording.events import DOUBTFUL, REPEATED, TIMING, Event
from bci.recording.recording import Recording

#: How many seconds after its epoch's end a marker may arrive and still be epoched.
LATE_SECONDS = 8.0
#: How long the filter takes to forget a jump to the rail.
SETTLE_SECONDS = 2.0


@dataclass(frozen=True)
class Epoch:
    """The signal around one stimulus (channels × samples), or the reason why there is none."""

    event: Event
    data: Array | None
    rejected: str | None = None


class Epocher:
    """Applies the montage and the filter, and cuts an epoch for every event, exactly once.

    Decimation happens per epoch, on a grid that starts at the stimulus. So it adds no jitter,
    and epochs have the same shape at any sampling rate.
    """

    def __init__(
        self,
        features: Features,
        sfreq: float,
        available: Sequence[str],
        channels: Sequence[str],
        signal: str = "the signal",
    ) -> None:
        self.rejected: Counter[str] = Counter()
        self._sfreq = sfreq
        self._montage = Montage(available, channels, signal)
        self._bridge = HoleBridge(sfreq, len(channels), relevel=features.l_freq > 0)
        self._filter = CausalFilter(features, sfreq, len(channels))
        positions = np.round(features.times * sfreq, 6)
        self._below, self._above = np.floor(positions).astype(int), np.ceil(positions).astype(int)
        self._fraction = positions - self._below
        self._start, self._stop = int(self._below[0]), int(self._above[-1]) + 1
        self._before = self._start - np.linspace(1, SETTLE_SECONDS * sfreq, 16).astype(int)
        self._step = max(1, round(LATE_SECONDS * sfreq))
        size = self._stop - int(self._before[-1]) + self._step
        limits.require_at_most(size * len(channels), 2**27, "values to keep in memory", signal)
        self._raw, self._filtered = Ring(len(channels), size), Ring(len(channels), size)
        self._first = 0
        self._waiting: list[Event] = []

    def start_at(self, sample: int) -> None:
        """Say, before the first `push`, that the signal is joined at `sample`."""
        self._first = self._raw.count = self._filtered.count = sample

    @property
    def waiting(self) -> int:
        """How many events have no epoch yet."""
        return len(self._waiting)

    @property
    def reach(self) -> int:
        """How many samples from its stimulus on an epoch needs."""
        return self._stop

    def completes_within(self, seconds: float) -> bool:
        """Tell whether so much more signal would complete an epoch."""
        end = self._raw.count + seconds * self._sfreq
        return bool(self._waiting) and self._waiting[0].sample + self._stop <= end

    def push(self, data: Array) -> list[Epoch]:
        """Take the next samples (µV, channels × samples); return the epochs they complete."""
        epochs = []
        for start in range(0, data.shape[1], self._step):
            picked = self._montage(data[:, start : start + self._step])
            self._raw.append(picked)
            self._filtered.append(self._filter(self._bridge(picked)))
            epochs += self._complete()
        return epochs

    def mark(self, event: Event) -> list[Epoch]:
        """Take an event, before or after its samples; return its epoch if that is complete."""
        bisect.insort(self._waiting, event, key=lambda waiting: waiting.sample)
        return self._complete()

    def finish(self) -> list[Epoch]:
        """Give up on the events whose samples never came."""
        waiting, self._waiting = self._waiting, []
        return [self._reject(event, "outside the data") for event in waiting]

    def _complete(self) -> list[Epoch]:
        epochs = []
        while self._waiting and self._waiting[0].sample + self._stop <= self._raw.count:
            epochs.append(self._cut(self._waiting.pop(0)))
        return epochs

    def _cut(self, event: Event) -> Epoch:
        onset = event.sample
        if REPEATED in event.extra:
            return self._reject(event, "repeated")
        if event.extra.get(TIMING) == DOUBTFUL:
            return self._reject(event, "doubtful timing")
        if onset + self._start < self._first:
            return self._reject(event, "outside the data")
        if onset + self._before[-1] < self._raw.count - self._raw.size:
            return self._reject(event, "marker too late")
        raw = self._raw.span(onset + self._start, onset + self._stop)
        before = self._raw.take(np.maximum(onset + self._before, self._first))
        if reason := rejection(raw, before, self._sfreq):
            return self._reject(event, reason)
        below = self._filtered.take(onset + self._below)
        above = self._filtered.take(onset + self._above)
        return Epoch(event, below + (above - below) * self._fraction)

    def _reject(self, event: Event, reason: str) -> Epoch:
        self.rejected[reason] += 1
        return Epoch(event, None, reason)


def cut_epochs(
    recording: Recording, features: Features, channels: Sequence[str]
) -> Iterator[list[Epoch]]:
    """Run a recording through an `Epocher`; yield all its epochs in batches, in time order."""
    epocher = Epocher(features, recording.sfreq, recording.channels, channels, recording.name)
    early = [e for event in sorted(recording.events, key=_sample) for e in epocher.mark(event)]
    yield early
    for data in recording.chunks():
        yield epocher.push(data)
    yield epocher.finish()


def _sample(event: Event) -> int:
    return event.sample
