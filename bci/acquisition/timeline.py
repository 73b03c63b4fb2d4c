"""Giving every sample its true number: lost samples become gaps, and clock jumps are undone."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from bci.acquisition.clock import ClockFit
from bci.acquisition.source import Chunk, StreamInfo
from bci.base.arrays import Array

#: Stamps further than this from our clock are on another clock.
FOREIGN_SECONDS = 2.0
#: A sudden change of the stamps by more than this, which no delay explains, is a clock jump.
JUMP_SECONDS = 0.05
#: How long late samples are held back to see whether the stream catches up.
HOLD_SECONDS = 0.3
#: The longest gap that is written out; the rest of a longer outage is left out.
LONGEST_GAP_SECONDS = 60.0


@dataclass(frozen=True)
class _Piece:
    """Samples with no jump in their stamps, and the promptest of those stamps."""

    data: Array
    index: int
    stamp: float
    first_stamp: float
    last_stamp: float


class Timeline:
    """Turns a source's chunks into evenly spaced samples, with NaN for those that were lost.

    It reads no clock itself: `now` is passed in, and may be None for a replay.
    """

    def __init__(self, info: StreamInfo) -> None:
        self.clock = ClockFit(info.sfreq)
        self.count = self.lost = self.jumps = 0
        #: What is added to the source's stamps to put them on our clock.
        self.shift = 0.0
        self._info = info
        self._held: list[_Piece] = []
        self._received = self._inserted = 0
        self._last_stamp: float | None = None
        self._last_counter: float | None = None
        self._freshest = -np.inf
        self._delays: deque[float] = deque([0.0], maxlen=400)

    def place(self, chunk: Chunk, now: float | None = None) -> Array:
        """Take a chunk that arrived at `now`; return the samples that are ready."""
        stamps = chunk.times
        if not len(stamps):
            return chunk.data
        if self._last_stamp is None:
            self._connect(stamps, now)
        steps = np.empty(len(stamps))
        steps[0], steps[1:] = stamps[0] - (self._last_stamp or 0), stamps[1:] - stamps[:-1]
        self._last_stamp = float(stamps[-1])
        lost = self._counted_loss(chunk.counter, steps)
        cuts = (np.abs(steps[1:] - self.clock.period) > 0.008).nonzero()[0] + 1
        for start, stop in zip([0, *cuts], [*cuts, len(stamps)], strict=True):
            arrival = None if now is None else now - (len(stamps) - stop) * self.clock.period
            part = slice(start, stop)
            missing = None if lost is None else lost[part]
            self._take(chunk.data[:, part], stamps[part], missing, steps[start], arrival)
        return self._release(chunk.counter is not None, patient=True)

    def flush(self) -> Array:
        """Return the samples held back, because no more are coming for now."""
        return self._release(self._last_counter is not None, patient=False)

    def _connect(self, stamps: Array, now: float | None) -> None:
        if now is not None and abs(now - stamps[-1]) > FOREIGN_SECONDS:
            self.shift = now - stamps[-1]
        self._last_stamp = stamps[0] - self.clock.period
        self.clock.origin = stamps[-1] + self.shift - (len(stamps) - 1) * self.clock.period

    def _counted_loss(self, counter: Array | None, steps: Array) -> Array | None:
        """Return how many samples are missing before each one, or None if none is."""
        if counter is None:
            return None
        previous = counter[0] if self._last_counter is None else self._last_counter
        self._last_counter = counter[-1]
        rises = np.diff(counter, prepend=previous) % self._info.counter_period
        lost = rises // self._info.counter_step - 1
        if not (lost > 0).any():
            return None
        # A counter that restarts claims more samples than there was time for.
        possible = (np.clip(steps, 0, LONGEST_GAP_SECONDS) + 0.25) * self._info.sfreq
        return np.where((lost > 0) & (lost <= possible), lost, 0).astype(int)

    def _take(
        self, data: Array, stamps: Array, lost: Array | None, step: float, now: float | None
    ) -> None:
        places = np.arange(len(stamps))
        if lost is not None and lost.any():
            places += lost.cumsum()
            spread = np.full((len(data), places[-1] + 1), np.nan, data.dtype)
            spread[:, places], data = data, spread
            self.lost += int(lost.sum())
        best = (stamps - places * self.clock.period).argmin()
        index = self._received + int(places[best])
        self._received += data.shape[1]
        late = self.clock.lateness(index + self._inserted, stamps[best] + self.shift)
        ahead = -np.inf if now is None else stamps[-1] + self.shift - now
        jump = JUMP_SECONDS if self.clock.settled else 0.5
        if (step < 0 and late < -jump) or (step > jump and ahead > self._freshest + jump):
            # The stamps are no guide now. Only arrival can tell if samples were lost as well.
            by_arrival = np.inf if now is None else ahead - self._freshest
            self.shift -= by_arrival if late - by_arrival > 0.5 else late
            self.shift *= abs(self.shift) > JUMP_SECONDS
            self.jumps += 1
        else:
            self._freshest = max(self._freshest, ahead)
        first, stamp, last = (float(stamps[i]) + self.shift for i in (0, best, -1))
        self._held.append(_Piece(data, index, stamp, first, last))

    def _release(self, counted: bool, patient: bool) -> Array:
        ready = []
        while self._held:
            late = min(self.clock.lateness(p.index + self._inserted, p.stamp) for p in self._held)
            if self._is_suspect(late, counted):
                if patient and self._held[-1].last_stamp - self._held[0].first_stamp < HOLD_SECONDS:
                    break
                ready.append(self._gap(late))
            piece = self._held.pop(0)
            index = piece.index + self._inserted
            self._delays.append(self.clock.lateness(index, piece.stamp))
            self.clock.add(index, piece.stamp)
            ready.append(piece.data)
        if len(ready) != 1:
            rows = len(self._info.channels) + len(self._info.aux)
            ready = [np.concatenate([np.empty((rows, 0), np.float32), *ready], axis=1)]
        self.count += ready[0].shape[1]
        return ready[0]

    def _is_suspect(self, late: float, counted: bool) -> bool:
        """Tell whether samples this late mean a loss, unless the stream catches up."""
        if late < max(0.01, 0.75 * self.clock.period):
            return False
        if counted or not self.clock.settled:
            return late > 0.25
        return late > min(0.04, 1.5 * max(self._delays))

    def _gap(self, seconds: float) -> Array:
        missing = round(seconds / self.clock.period)
        written = min(missing, round(LONGEST_GAP_SECONDS * self._info.sfreq))
        if written < missing:
            self.clock.step((missing - written) * self.clock.period)
        self._inserted += written
        self.lost += written
        return np.full((len(self._held[0].data), written), np.nan, np.float32)
