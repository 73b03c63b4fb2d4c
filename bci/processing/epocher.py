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
#: With a guard, a signal may lack this many of the channels.
MOST_LACKING = 1
#: The `SETTLE_SECONDS` before an epoch are checked at this many samples.
_SETTLE_SAMPLES = 16
#: A buffer may hold this many values, over all channels.
_MOST_BUFFERED = 2**27
#: Positions are rounded to this many decimals, so that rounding errors add no sample to an epoch.
_POSITION_DECIMALS = 6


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


@dataclass(frozen=True)
class _PendingCut:
    """An epoch of `length` samples, which can be cut once the signal has reached sample `stop`."""

    stop: int
    length: int
    event: Event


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

        # Each of an epoch's samples is interpolated between the signal's samples `_below` and
        # `_above` it. These and the next offsets count the signal's samples from the stimulus.
        positions = np.round(features.times * sfreq, _POSITION_DECIMALS)
        self._below = np.floor(positions).astype(int)
        self._above = np.ceil(positions).astype(int)
        self._fraction = positions - self._below
        self._start = int(self._below[0])
        self._stop = int(self._above[-1]) + 1
        settling = np.linspace(1, SETTLE_SECONDS * sfreq, _SETTLE_SAMPLES).astype(int)
        self._before = self._start - settling

        self._late_samples = max(1, round(LATE_SECONDS * sfreq))
        size = self._stop - int(self._before[-1]) + self._late_samples
        limits.require_at_most(
            size * len(channels), _MOST_BUFFERED, "values to keep in memory", signal
        )
        self._raw = Ring(len(channels), size)
        self._filtered = Ring(len(channels), size)
        self._first_sample = 0

        #: The cuts to come, the earliest first.
        self._waiting: list[_PendingCut] = []
        #: The lengths at which each epoch is cut. The last is the whole epoch.
        self._lengths = [len(positions)]
        self._look_step = max(1, round(LOOK_SECONDS * sfreq))
        self._next_look = self._stop - self._start + self._look_step

    def start_at(self, sample: int) -> None:
        """Say, before the first `push`, that the signal is joined at `sample`."""
        self._next_look += sample - self._first_sample
        self._first_sample = sample
        self._raw.count = sample
        self._filtered.count = sample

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
        """The `reach` of an epoch's first cut, which may be a partial one."""
        return self._reach(self._lengths[0])

    def completes_within(self, seconds: float) -> bool:
        """Tell whether so much more signal would complete an epoch."""
        end = self._raw.count + seconds * self._sfreq
        return bool(self._waiting) and self._waiting[0].stop <= end

    def push(self, data: Array) -> list[Epoch]:
        """Take the next samples (µV, channels × samples); return the epochs they complete."""
        epochs = []
        # A longer piece would overwrite samples in the buffers before their epochs are cut.
        for start in range(0, data.shape[1], self._late_samples):
            picked = self._montage(data[:, start : start + self._late_samples])
            self._raw.append(picked)
            self._filtered.append(self._filter(self._bridge(picked)))
            if self.guard:
                self._show_to_guard(self.guard)
            epochs += self._cut_completed()
        return epochs

    def mark(self, event: Event) -> list[Epoch]:
        """Take an event, before or after its samples; return its epoch if that is complete."""
        for length in self._lengths:
            cut = _PendingCut(event.sample + self._reach(length), length, event)
            bisect.insort(self._waiting, cut, key=lambda each: (each.stop, each.length))
        return self._cut_completed()

    def finish(self) -> list[Epoch]:
        """Give up on the events whose samples never came."""
        whole = [cut for cut in self._waiting if not self._is_partial(cut)]
        self._waiting = []
        return [self._reject(cut, "outside the data") for cut in whole]

    def _is_partial(self, cut: _PendingCut) -> bool:
        return cut.length < self._lengths[-1]

    def _reach(self, length: int) -> int:
        return int(self._above[length - 1]) + 1

    def _show_to_guard(self, guard: SignalGuard) -> None:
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

    def _cut_completed(self) -> list[Epoch]:
        count = bisect.bisect_right(self._waiting, self._raw.count, key=lambda cut: cut.stop)
        due = self._waiting[:count]
        del self._waiting[:count]
        return [self._cut(cut) for cut in due]

    def _cut(self, cut: _PendingCut) -> Epoch:
        if reason := self._timing_fault(cut.event):
            return self._reject(cut, reason)
        reason, broken = self._raw_fault(cut)
        if reason:
            return self._reject(cut, reason)
        data = self._decimated(cut.event.sample, cut.length)
        if not self.guard:
            return Epoch(cut.event, data, partial=self._is_partial(cut))
        judgement = self.guard.judge(data, cut.stop, broken)
        if judgement.fault and judgement.is_lasting:
            return replace(self._reject(cut, judgement.fault), measured=data)
        return Epoch(
            cut.event,
            judgement.data,
            partial=self._is_partial(cut),
            doubt=judgement.fault,
            bridged=tuple(self.channels[row] for row in judgement.bridged),
            measured=data,
        )

    def _timing_fault(self, event: Event) -> str | None:
        """Return why an event can't be matched to samples, if it can't."""
        if REPEATED in event.extra:
            return "repeated"
        if event.extra.get(TIMING) == DOUBTFUL:
            return "doubtful timing"
        if event.sample + self._start < self._first_sample:
            return "outside the data"
        oldest_held = self._raw.count - self._raw.size
        if event.sample + self._before[-1] < oldest_held:
            return "marker too late"
        return None

    def _raw_fault(self, cut: _PendingCut) -> tuple[str | None, list[int]]:
        """Return why the raw samples are unusable, if they are, and the rows to be bridged."""
        onset = cut.event.sample
        raw = self._raw.span(onset + self._start, cut.stop)
        before = self._raw.take(np.maximum(onset + self._before, self._first_sample))
        reason = rejection(raw, before, self._sfreq)
        if not self.guard or reason not in ("not finite", "railed"):
            return reason, []
        # The guard can bridge up to half of the channels, so the others decide.
        broken = broken_rows(raw, self._sfreq)
        if 2 * len(broken) <= len(raw):
            raw = np.delete(raw, broken, axis=0)
            before = np.delete(before, broken, axis=0)
            reason = rejection(raw, before, self._sfreq)
        return reason, broken

    def _reject(self, cut: _PendingCut, reason: str) -> Epoch:
        partial = self._is_partial(cut)
        if not partial:
            self.rejected[reason] += 1
        return Epoch(cut.event, None, reason, partial)


def cut_epochs(
    recording: Recording, features: Features, channels: Sequence[str]
) -> Iterator[list[Epoch]]:
    """Run a recording through an `Epocher`; yield all its epochs in batches, in time order."""
    epocher = Epocher(features, recording.sfreq, recording.channels, channels, recording.name)
    rejected_at_once = []
    for event in sorted(recording.events, key=lambda event: event.sample):
        rejected_at_once += epocher.mark(event)
    yield rejected_at_once
    for data in recording.chunks():
        yield epocher.push(data)
    yield epocher.finish()
