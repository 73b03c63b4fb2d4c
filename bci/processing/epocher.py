"""Samples and events in, epochs out. It knows no thread, clock or device."""

import bisect
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from bci.base import limits
from bci.base.arrays import Array
from bci.processing.features import Features
from bci.processing.filters import CausalFilter
from bci.processing.guard import LOOK_SECONDS, SignalGuard
from bci.processing.holes import MOST_LOST, HoleBridge, lost_samples
from bci.processing.montage import Montage
from bci.processing.rejection import broken_rows, rejection
from bci.processing.ring import Ring
from bci.recording.events import DOUBTFUL, REPEATED, TIMING, Event
from bci.recording.recording import Recording

#: How many seconds after its epoch's end a marker may arrive and still be epoched.
LATE_SECONDS = 8.0
#: How long the filter takes to forget a jump to the rail.
SETTLE_SECONDS = 2.0
#: With a guard, a signal may lack so many of the channels.
MOST_LACKING = 1


@dataclass(frozen=True)
class Epoch:
    """The signal around one stimulus (channels × samples), or the reason why there is none.

    A `partial` one is only the start, and the whole epoch follows later.

    A model's epocher also judges it. With a `doubt` it is unlike the calibration: it has a score,
    but that is no evidence. If such a fault lasts, it is `rejected`. The channels named in
    `bridged` were predicted from the others, and `measured` is the signal before all that.
    """

    event: Event
    data: Array | None
    rejected: str | None = None
    partial: bool = False
    doubt: str | None = None
    bridged: tuple[str, ...] = ()
    measured: Array | None = field(default=None, repr=False)


class Epocher:
    """Applies the montage and the filter, and cuts an epoch for every event, exactly once.

    Decimation happens per epoch, on a grid that starts at the stimulus. So it adds no jitter,
    and epochs have the same shape at any sampling rate.

    With a `guard`, epochs are judged against a calibration, and bad channels are bridged.
    """

    def __init__(
        self,
        features: Features,
        sfreq: float,
        available: Sequence[str],
        channels: Sequence[str],
        signal: str = "the signal",
        guard: SignalGuard | None = None,
    ) -> None:
        self.channels = tuple(channels)
        self.guard = guard
        self.rejected: Counter[str] = Counter()
        self._sfreq = sfreq
        self._montage = Montage(available, channels, signal, may_lack=MOST_LACKING if guard else 0)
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
        #: For each cut to come: the sample that completes it, its length, and its event.
        self._waiting: list[tuple[int, int, Event]] = []
        self._lengths = [len(positions)]
        self._look_step = max(1, round(LOOK_SECONDS * sfreq))
        self._next_look = self._stop - self._start + self._look_step

    def start_at(self, sample: int) -> None:
        """Say, before the first `push`, that the signal is joined at `sample`."""
        self._next_look += sample - self._first
        self._first = self._raw.count = self._filtered.count = sample

    def cut_early(self, n_times: int) -> None:
        """From now on, also cut each epoch's first `n_times` samples as soon as they are there."""
        self._lengths = [n_times, self._lengths[-1]]

    @property
    def waiting(self) -> int:
        """How many epochs are still to be cut."""
        return len(self._waiting)

    @property
    def reach(self) -> int:
        """How many samples from its stimulus on an epoch needs."""
        return self._stop

    @property
    def shortest_reach(self) -> int:
        """The same for the first cut of an epoch, which may be a partial one."""
        return self._reach(self._lengths[0])

    def completes_within(self, seconds: float) -> bool:
        """Tell whether so much more signal would complete an epoch."""
        end = self._raw.count + seconds * self._sfreq
        return bool(self._waiting) and self._waiting[0][0] <= end

    def push(self, data: Array) -> list[Epoch]:
        """Take the next samples (µV, channels × samples); return the epochs they complete."""
        epochs = []
        for start in range(0, data.shape[1], self._step):
            picked = self._montage(data[:, start : start + self._step])
            self._raw.append(picked)
            self._filtered.append(self._filter(self._bridge(picked)))
            if self.guard:
                self._let_look(self.guard)
            epochs += self._complete()
        return epochs

    def mark(self, event: Event) -> list[Epoch]:
        """Take an event, before or after its samples; return its epoch if that is complete."""
        for length in self._lengths:
            cut = (event.sample + self._reach(length), length, event)
            bisect.insort(self._waiting, cut, key=lambda waiting: waiting[:2])
        return self._complete()

    def finish(self) -> list[Epoch]:
        """Give up on the events whose samples never came."""
        waiting, self._waiting = self._waiting, []
        whole = [cut for cut in waiting if cut[1] == self._lengths[-1]]
        return [self._reject(event, length, "outside the data") for _, length, event in whole]

    def _reach(self, length: int) -> int:
        return int(self._above[length - 1]) + 1

    def _let_look(self, guard: SignalGuard) -> None:
        """Show the guard the signal at fixed samples, leaving out the stretches that were lost."""
        while self._next_look <= self._raw.count:
            stop = self._next_look
            self._next_look += self._look_step
            onset = stop - self._stop
            if lost_samples(self._raw.take(onset + self._below)).mean() > MOST_LOST:
                continue
            count = guard.epochs_per_look
            onsets = [onset - index * self._look_step // count for index in range(count)]
            guard.look(stop, np.array([self._decimated(at, len(self._below)) for at in onsets]))

    def _decimated(self, onset: int, length: int) -> Array:
        below = self._filtered.take(onset + self._below[:length])
        above = self._filtered.take(onset + self._above[:length])
        return below + (above - below) * self._fraction[:length]

    def _complete(self) -> list[Epoch]:
        count = bisect.bisect_right(self._waiting, self._raw.count, key=lambda cut: cut[0])
        due = self._waiting[:count]
        del self._waiting[:count]
        return [self._cut(*cut) for cut in due]

    def _cut(self, stop: int, length: int, event: Event) -> Epoch:
        onset = event.sample
        if REPEATED in event.extra:
            return self._reject(event, length, "repeated")
        if event.extra.get(TIMING) == DOUBTFUL:
            return self._reject(event, length, "doubtful timing")
        if onset + self._start < self._first:
            return self._reject(event, length, "outside the data")
        if onset + self._before[-1] < self._raw.count - self._raw.size:
            return self._reject(event, length, "marker too late")
        raw = self._raw.span(onset + self._start, stop)
        before = self._raw.take(np.maximum(onset + self._before, self._first))
        reason = rejection(raw, before, self._sfreq)
        broken: list[int] = []
        if self.guard and reason in ("not finite", "railed"):
            broken = broken_rows(raw, self._sfreq)
            if 2 * len(broken) <= len(raw):
                reason = rejection(
                    np.delete(raw, broken, axis=0), np.delete(before, broken, axis=0), self._sfreq
                )
        if reason:
            return self._reject(event, length, reason)
        data = self._decimated(onset, length)
        partial = length < self._lengths[-1]
        if not self.guard:
            return Epoch(event, data, partial=partial)
        judged = self.guard.judge(data, stop, broken)
        if judged.fault and judged.is_lasting:
            return replace(self._reject(event, length, judged.fault), measured=data)
        bridged = tuple(self.channels[row] for row in judged.bridged)
        return Epoch(event, judged.data, None, partial, judged.fault, bridged, measured=data)

    def _reject(self, event: Event, length: int, reason: str) -> Epoch:
        if not (partial := length < self._lengths[-1]):
            self.rejected[reason] += 1
        return Epoch(event, None, reason, partial)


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
