"""Giving every sample its true number and time, from its stamp, its arrival and its counter.

There is one model. Samples lie on a line in time, and each is seen some delay after it. A delay
passes and a loss stays, so samples that come late are held until it is clear which it was.
"""

from collections import deque
from dataclasses import dataclass

import numpy as np

from bci.acquisition.source import Chunk, StreamInfo
from bci.acquisition.timing.clock import ClockFit
from bci.acquisition.timing.counter import PacketCounter
from bci.acquisition.timing.stamps import StampJudge
from bci.base.arrays import Array

#: Samples are never held for longer than this.
HOLD_SECONDS = 5.0
#: The longest gap that is written out; the rest of a longer outage is left out.
LONGEST_GAP_SECONDS = 60.0
#: Where the line steps by more than this with no hole to explain it, onsets are no evidence.
DOUBT_SECONDS = 0.06
#: Lateness that changes by less than this has settled.
_SETTLED_SECONDS = 0.01
_STALL_SECONDS = 0.15
_ROUGH_SECONDS = 0.01
_LATEST_STAMP = 1e15
#: A counter misses only whole turns and restarts, which are longer than this.
_UNCOUNTED_SECONDS = 0.25


@dataclass(frozen=True)
class _Piece:
    """Samples that came together. The last is number `index` of those received or counted lost,
    and had been taken by `time`; `stamp` is the stream's own for it."""

    data: Array
    index: int
    time: float
    stamp: float


class Timeline:
    """Turns a source's chunks into evenly spaced samples, with NaN for those that were lost.

    It reads no clock itself: `now` is passed in, and may be None where the stamps are exact.
    """

    def __init__(self, info: StreamInfo) -> None:
        self.clock = ClockFit(info.sfreq)
        self.stamps = StampJudge(info.sfreq, believed=info.timed_by != "arrival")
        self.count = self.lost = 0
        self._info, self._counter = info, PacketCounter(info)
        self._held: list[_Piece] = []
        self._late: list[float] = []
        self._received = self._inserted = 0
        self._last_stamp = np.nan
        self._restarted = False
        self._released: deque[_Piece] = deque(maxlen=16)
        self._doubts: deque[tuple[int, int]] = deque(maxlen=64)
        self._guesses: deque[tuple[int, int]] = deque(maxlen=12)

    @property
    def counted(self) -> bool:
        """Whether the stream shows every lost sample, by a counter or by exact stamps."""
        return self._counter.counts or self.stamps.exact

    @property
    def is_rough(self) -> bool:
        """Whether the stream is uneven enough, with no counter, for onsets to be 20 ms off."""
        long_enough = self.count > 10 * self._info.sfreq
        return long_enough and not self.counted and self.clock.scatter > _ROUGH_SECONDS

    def place(self, chunk: Chunk, now: float | None = None) -> Array:
        """Take a chunk that arrived at `now`; return the samples that are ready."""
        stamps, period = chunk.times, self.clock.period
        if not len(stamps):
            return chunk.data
        if not abs(stamps).max() < _LATEST_STAMP:
            stamps = np.full(len(stamps), np.nan)
        ready = self._restart() if chunk.restarted else []
        self.stamps.observe(float(stamps[0]) - self._last_stamp, float(stamps[-1]), now)
        self._last_stamp = float(stamps[-1])
        data, places = self._with_counted_holes(chunk, now)
        start = 0
        for last in _ends_of_runs(stamps, period):
            stop = (last if places is None else int(places[last])) + 1
            index, stamp = self._received + stop - 1, float(stamps[last])
            arrival = None if now is None else now - (data.shape[1] - stop) * period
            expected = self.clock.origin + (index + self._inserted) * period
            time = self.stamps.latest(stamp, arrival, expected if self.clock.started else -np.inf)
            if chunk.counter is not None and not self._counter.packet_is_whole:
                # BrainFlow's stamps within a Muse's packet can be earlier than its samples.
                time = time if arrival is None else arrival
            self._held.append(_Piece(data[:, start:stop], index, time, stamp))
            start = stop
        self._received += data.shape[1]
        return self._joined(ready + self._release(patient=True))

    def flush(self) -> Array:
        """Return the samples held back, because no more are coming for now."""
        return self._joined(self._release(patient=False))

    def is_doubtful(self, sample: float) -> bool:
        """Tell whether the time of a sample may be off by enough to blur a response."""
        within = any(start <= sample <= stop for start, stop in self._doubts)
        return within or self.clock.unexplained(sample) > DOUBT_SECONDS

    def position_of_stamp(self, stamp: float) -> float:
        """Return the sample that the stream itself would give this stamp, right or wrong."""
        period = 1 / self._info.sfreq
        # Held samples are not yet numbered, and a stamp of theirs would hide a loss.
        return max(piece.index + (stamp - piece.stamp) / period for piece in self._released)

    def _restart(self) -> list[Array]:
        ready = self._release(patient=False)
        self._counter.restart()
        self._restarted = True
        return ready

    def _with_counted_holes(self, chunk: Chunk, now: float | None) -> tuple[Array, Array | None]:
        """Return the samples with NaN where the counter skips, and where each of them went."""
        lost = None if chunk.counter is None else self._counter.lost_before(chunk.counter)
        if lost is None:
            return chunk.data, None
        # A counter that starts again claims more samples than there was time for.
        last = self._received + self._inserted + len(lost) - 1
        late = self.clock.lateness(last, float(chunk.times[-1]) if now is None else now)
        room = min(max(late, 0), LONGEST_GAP_SECONDS) if self.clock.started else 0
        lost[lost > (room + _UNCOUNTED_SECONDS) * self._info.sfreq] = 0
        places = np.arange(len(lost)) + lost.cumsum()
        data = np.full((len(chunk.data), places[-1] + 1), np.nan, chunk.data.dtype)
        data[:, places] = chunk.data
        self.lost += int(lost.sum())
        return data, places

    def _caution(self) -> tuple[float, float]:
        """Return how late a sample must be to be held, and how long lateness must last."""
        packet = 0.75 * self._info.packet_samples * self.clock.period
        if self._counter.counts:
            return _UNCOUNTED_SECONDS, 0.4
        if self.stamps.exact:
            return packet, 0.1
        # A loss that is smaller than the stream's scatter is left to the clock to follow.
        return packet if packet > 0.03 else max(0.035, 3.5 * self.clock.scatter), 0.8

    def _lateness(self, piece: _Piece) -> float:
        return self.clock.lateness(piece.index + self._inserted, piece.time)

    def _release(self, patient: bool) -> list[Array]:
        ready: list[Array] = []
        held, late, clock = self._held, self._late, self.clock
        threshold, patience = self._caution()
        clock.counted, exact = self.counted, self.stamps.exact and not self._counter.counts
        while held:
            if not clock.started:
                ready += self._let_go(1, evidence=True)
                continue
            # Exact stamps step at a loss. Against the line, a slow rate would look like one.
            before = self._released[-1] if exact and self._released else None
            level = clock.lateness(before.index, before.time) if before else 0.0
            late += [self._lateness(piece) - level for piece in held[len(late) :]]
            lowest, limit = min(late), 0.0 if self._restarted else threshold
            if lowest < limit:
                backlog = next(n for n, seconds in enumerate(late) if seconds < limit)
                ready += self._let_go(backlog, evidence=False) + self._let_go(1, evidence=True)
                continue
            if self._has_settled(np.array(late), patience):
                ready += self._mark_loss(lowest, list(late), threshold)
            elif not patient or held[-1].time - held[0].time > HOLD_SECONDS:
                self._doubt(held[-1])
                ready += self._let_go(len(held), evidence=False)
            else:
                break
        return ready

    def _has_settled(self, late: Array, patience: float) -> bool:
        """Tell whether the held samples have stopped catching up, also after a further stall."""

        def steady_seconds(start: int) -> float:
            lowest = start + int((late[start:] < late[start:].min() + _SETTLED_SECONDS).argmax())
            return (self._held[-1].index - self._held[lowest].index) * self.clock.period

        if (steady := steady_seconds(0)) < patience:
            return False
        stalls = (late[1:] - late[:-1] > _STALL_SECONDS).nonzero()[0]
        return steady > 3 or not len(stalls) or steady_seconds(stalls[-1] + 1) >= patience

    def _let_go(self, count: int, evidence: bool) -> list[Array]:
        pieces, self._held[:count] = self._held[:count], []
        self._late.clear()
        for piece in pieces:
            index = piece.index + self._inserted
            if evidence:
                self.clock.add(index, piece.time)
                self._released.append(_Piece(piece.data, index, piece.time, piece.stamp))
                self._restarted = False
            self.count = index + 1
        return [piece.data for piece in pieces]

    def _mark_loss(self, seconds: float, late: list[float], threshold: float) -> list[Array]:
        """Put a hole of `seconds` before the held samples, which have stayed so much too late."""
        clock, restarted = self.clock, self._restarted
        missing = self._whole_packets(seconds / clock.period)
        written = min(missing, round(LONGEST_GAP_SECONDS * self._info.sfreq))
        clock.step((missing - written) * clock.period)
        self._inserted += written
        self.lost += written
        self.count += written
        self._released.clear()
        ready = [np.full((len(self._held[0].data), written), np.nan, np.float32)]
        # Within a backlog, the loss could have been anywhere.
        backlog = next(n for n, each in enumerate(late) if each < seconds + max(threshold, 0.05))
        if backlog > 1 and seconds > 0.04:
            self._doubt(self._held[backlog - 1])
        ready += self._let_go(backlog, evidence=False)
        if restarted:
            # A restarted amplifier samples on a new grid.
            clock.step(seconds - missing * clock.period)
        if not self.stamps.exact and not restarted:
            clock.note_guess(self.count)
            self._question_rate(written)
        return ready + self._let_go(1, evidence=True)

    def _whole_packets(self, samples: float) -> int:
        if self._restarted:
            return int(samples)
        wrap, size = self._counter.wrap_samples, self._info.packet_samples
        wraps = round(samples / wrap) * wrap
        if self._counter.counts and abs(samples - wraps) < 0.1 * self._info.sfreq:
            return wraps
        # Part of the lateness is delay, so it is rounded down rather than up.
        return int(samples / size + (0.5 if self.stamps.exact else 0.25)) * size

    def _question_rate(self, missing: int) -> None:
        """Hole upon hole that no counter vouches for means that the nominal rate is wrong."""
        self._guesses.append((self.count, missing))
        span = self.count - self._guesses[0][0]
        holes = sorted(size for _, size in list(self._guesses)[1:])
        usual = holes[len(holes) // 2] * len(holes) if holes else 0
        if len(self._guesses) == self._guesses.maxlen and usual > 0.2 * span:
            self.clock.start_again(self.clock.period * span / (span - sum(holes)))
            self._doubts.append((self.count - span, self.count))
            self._guesses.clear()

    def _doubt(self, until: _Piece) -> None:
        self._doubts.append((self.count, until.index + self._inserted))

    def _joined(self, ready: list[Array]) -> Array:
        if len(ready) == 1:
            return ready[0]
        rows = len(self._info.channels) + len(self._info.aux)
        return np.concatenate([np.empty((rows, 0), np.float32), *ready], axis=1)


def _ends_of_runs(stamps: Array, period: float) -> list[int]:
    """Return the last sample before each step in the stamps, and the last of all."""
    ends = (stamps[1:] - stamps[:-1] > 1.5 * period).nonzero()[0].tolist()
    # Stamps that were stretched over a pause step one after the other, and say nothing.
    steps = set(ends)
    stretched = {end + n for end in ends if {end + 1, end + 2} <= steps for n in range(3)}
    return [*(end for end in ends if end not in stretched), len(stamps) - 1]
