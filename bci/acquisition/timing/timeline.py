"""Giving every sample its true number and time, from its stamp, its arrival and its counter.

An amplifier takes its samples evenly, so their times lie on a line, which `ClockFit` estimates.
Samples that come later than the line says were either delayed, or follow some that were lost.
After a delay the stream catches up, and after a loss it stays late. So late samples are held until
it is clear which it was, and a loss is then filled with NaN.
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
#: Lateness that rises by more than this from one piece to the next shows a further stall.
_STALL_SECONDS = 0.15
#: Lateness that has been steady for this long is a loss, whatever stalls came since.
_SURELY_STEADY_SECONDS = 3
#: A stream whose clock scatters by more than this is rough.
_ROUGH_SECONDS = 0.01
#: A stream is not called rough before it has run for this long.
_WARM_UP_SECONDS = 10
#: A stamp that is larger than this is garbage.
_LATEST_STAMP = 1e15
#: Stamps that are more than this many periods apart have a step between them.
_STEP_PERIODS = 1.5

#: A counter misses only whole turns and restarts, which are longer than this.
_UNCOUNTED_SECONDS = 0.25
#: A loss that is within this of a whole number of the counter's turns is taken as that number.
_TURN_TOLERANCE_SECONDS = 0.1
#: Samples that are late by this share of a packet may follow a lost packet.
_LATE_PACKET_SHARE = 0.75
#: The loss of a packet shows in the arrival times if that share of it is longer than this.
_VISIBLE_PACKET_SECONDS = 0.03
#: With shorter packets, samples are held if they are late by this many times the clock's scatter.
_LATE_SCATTERS = 3.5
#: However small the scatter, they must be this late.
_LEAST_LATE_SECONDS = 0.035
#: How long lateness must last to be a loss, in a stream with a counter.
_PATIENCE_WITH_COUNTER = 0.4
#: The same, in a stream with exact stamps.
_PATIENCE_WITH_STAMPS = 0.1
#: The same, in a stream with neither.
_PATIENCE_BY_ARRIVAL = 0.8

#: After a loss, pieces that are at least this much later still are a backlog.
_BACKLOG_SECONDS = 0.05
#: A shorter loss than this does no harm if it is put in the wrong place.
_HARMLESS_LOSS_SECONDS = 0.04
#: The rate is questioned once there are this many holes whose length was guessed.
_GUESSED_HOLES = 12
#: The nominal rate is wrong if those holes make up more than this share of the samples.
_MOST_GUESSED_SHARE = 0.2
#: How many of the last prompt pieces are kept, to look up stamps in.
_KEPT_PIECES = 16
#: How many of the last doubtful spans are kept.
_KEPT_DOUBTS = 64


@dataclass(frozen=True)
class _Piece:
    """Samples that came together, with no step in their stamps."""

    data: Array
    #: The number of the last sample. While the piece is held, inserted holes are not counted.
    index: int
    #: The time by which the last sample had been taken, on our clock.
    time: float
    #: The stream's own stamp for the last sample.
    stamp: float


class Timeline:
    """Turns a source's chunks into evenly spaced samples, with NaN for those that were lost.

    It reads no clock itself: `now` is passed in, and may be None where the stamps are exact.
    """

    def __init__(self, info: StreamInfo) -> None:
        self.clock = ClockFit(info.sfreq)
        self.stamps = StampJudge(info.sfreq, believed=info.timed_by != "arrival")
        #: How many samples have been given out, with the lost ones.
        self.count = 0
        #: How many samples were lost.
        self.lost = 0
        self._info = info
        self._counter = PacketCounter(info)
        self._held: list[_Piece] = []
        #: How late each held piece is, in seconds, as far as that has been worked out.
        self._held_lateness: list[float] = []
        #: How many samples have arrived, with those that the counter showed to be lost.
        self._received = 0
        #: How many samples were inserted for the losses that only lateness showed.
        self._inserted = 0
        self._last_stamp = np.nan
        #: Whether the source has restarted, and the clock has had no sample from it since.
        self._restarted = False
        self._prompt_pieces: deque[_Piece] = deque(maxlen=_KEPT_PIECES)
        #: The first and last sample of each span whose timing is in doubt.
        self._doubts: deque[tuple[int, int]] = deque(maxlen=_KEPT_DOUBTS)
        #: The place and length of each hole whose length was guessed.
        self._guessed_holes: deque[tuple[int, int]] = deque(maxlen=_GUESSED_HOLES)

    @property
    def counted(self) -> bool:
        """Whether the stream shows every lost sample, by a counter or by exact stamps."""
        return self._counter.counts or self.stamps.exact

    @property
    def is_rough(self) -> bool:
        """Whether the stream is uneven enough, with no counter, for onsets to be 20 ms off."""
        long_enough = self.count > _WARM_UP_SECONDS * self._info.sfreq
        return long_enough and not self.counted and self.clock.scatter > _ROUGH_SECONDS

    def place(self, chunk: Chunk, now: float | None = None) -> Array:
        """Take a chunk that arrived at `now`; return the samples that are ready."""
        stamps = chunk.times
        period = self.clock.period
        if not len(stamps):
            return chunk.data
        if not abs(stamps).max() < _LATEST_STAMP:
            stamps = np.full(len(stamps), np.nan)
        ready = self._restart() if chunk.restarted else []
        self.stamps.observe(float(stamps[0]) - self._last_stamp, float(stamps[-1]), now)
        self._last_stamp = float(stamps[-1])
        self._hold(chunk, stamps, period, now)
        ready += self._release(patient=True)
        return _joined(ready, self._info)

    def flush(self) -> Array:
        """Return the samples held back, because no more are coming for now."""
        return _joined(self._release(patient=False), self._info)

    def is_doubtful(self, sample: float) -> bool:
        """Tell whether the time of a sample may be off by enough to blur a response."""
        within = any(start <= sample <= stop for start, stop in self._doubts)
        return within or self.clock.unexplained(sample) > DOUBT_SECONDS

    def position_of_stamp(self, stamp: float) -> float:
        """Return the sample that the stream itself would give this stamp, right or wrong."""
        period = 1 / self._info.sfreq
        # Held samples are left out: they have no number yet, since a loss may lie before them.
        return max(piece.index + (stamp - piece.stamp) / period for piece in self._prompt_pieces)

    def _restart(self) -> list[Array]:
        ready = self._release(patient=False)
        self._counter.restart()
        self._restarted = True
        return ready

    def _hold(self, chunk: Chunk, stamps: Array, period: float, now: float | None) -> None:
        """Cut a chunk into pieces at the steps in its stamps, time each, and hold them."""
        data, places = self._with_counted_holes(chunk, now)
        start = 0
        for last in _ends_of_runs(stamps, period):
            stop = (last if places is None else int(places[last])) + 1
            index = self._received + stop - 1
            stamp = float(stamps[last])
            arrival = None if now is None else now - (data.shape[1] - stop) * period
            expected = -np.inf
            if self.clock.started:
                expected = self.clock.origin + (index + self._inserted) * period
            time = self.stamps.latest(stamp, arrival, expected)
            is_within_packet = chunk.counter is not None and not self._counter.packet_is_whole
            if is_within_packet and arrival is not None:
                # BrainFlow's stamps within a Muse's packet can be earlier than its samples.
                time = arrival
            self._held.append(_Piece(data[:, start:stop], index, time, stamp))
            start = stop
        self._received += data.shape[1]

    def _with_counted_holes(self, chunk: Chunk, now: float | None) -> tuple[Array, Array | None]:
        """Return the samples with NaN where the counter skips, and where each of them went."""
        lost = None if chunk.counter is None else self._counter.lost_before(chunk.counter)
        if lost is None:
            return chunk.data, None
        # A counter that starts again seems to skip. Ignore a skip that there was no time for.
        last = self._received + self._inserted + len(lost) - 1
        late = self.clock.lateness(last, float(chunk.times[-1]) if now is None else now)
        room = min(max(late, 0), LONGEST_GAP_SECONDS) if self.clock.started else 0
        lost[lost > (room + _UNCOUNTED_SECONDS) * self._info.sfreq] = 0
        places = np.arange(len(lost)) + lost.cumsum()
        data = np.full((len(chunk.data), places[-1] + 1), np.nan, chunk.data.dtype)
        data[:, places] = chunk.data
        self.lost += int(lost.sum())
        return data, places

    def _hold_limits(self) -> tuple[float, float]:
        """Return how late a sample must be to be held, and how long lateness must last."""
        if self._counter.counts:
            return _UNCOUNTED_SECONDS, _PATIENCE_WITH_COUNTER
        most_of_packet = _LATE_PACKET_SHARE * self._info.packet_samples * self.clock.period
        if self.stamps.exact:
            return most_of_packet, _PATIENCE_WITH_STAMPS
        if most_of_packet > _VISIBLE_PACKET_SECONDS:
            return most_of_packet, _PATIENCE_BY_ARRIVAL
        # A loss that is smaller than the stream's scatter is left to the clock to follow.
        threshold = max(_LEAST_LATE_SECONDS, _LATE_SCATTERS * self.clock.scatter)
        return threshold, _PATIENCE_BY_ARRIVAL

    def _measure_held(self) -> list[float]:
        """Return how late each held piece is, in seconds."""
        baseline = 0.0
        if self.stamps.exact and not self._counter.counts and self._prompt_pieces:
            # Exact stamps are compared with the piece before, because a loss is a step in them.
            # If they were compared with the line, a slow rate would look like a loss.
            before = self._prompt_pieces[-1]
            baseline = self.clock.lateness(before.index, before.time)
        for piece in self._held[len(self._held_lateness) :]:
            lateness = self.clock.lateness(piece.index + self._inserted, piece.time)
            self._held_lateness.append(lateness - baseline)
        return self._held_lateness

    def _release(self, patient: bool) -> list[Array]:
        """Return the held samples whose place is clear. Unless `patient`, return all of them."""
        ready: list[Array] = []
        threshold, patience = self._hold_limits()
        self.clock.counted = self.counted
        while self._held:
            if not self.clock.started:
                ready += self._release_prompt()
                continue
            late = self._measure_held()
            least_late = min(late)
            limit = 0.0 if self._restarted else threshold
            if least_late < limit:
                # The stream has caught up, so the pieces before were only delayed.
                ready += self._release_delayed(_first_below(late, limit))
                ready += self._release_prompt()
            elif self._has_settled(np.array(late), patience):
                ready += self._mark_loss(least_late, list(late), threshold)
            elif not patient or self._held[-1].time - self._held[0].time > HOLD_SECONDS:
                self._doubt(self._held[-1])
                ready += self._release_delayed(len(self._held))
            else:
                break
        return ready

    def _has_settled(self, late: Array, patience: float) -> bool:
        """Tell whether the held samples have stopped catching up, also after a further stall."""

        def steady_seconds(start: int) -> float:
            """Return how long ago the pieces from `start` on reached their least lateness."""
            is_near_least = late[start:] < late[start:].min() + _SETTLED_SECONDS
            reached = start + int(is_near_least.argmax())
            return (self._held[-1].index - self._held[reached].index) * self.clock.period

        steady = steady_seconds(0)
        if steady < patience:
            return False
        stalls = (late[1:] - late[:-1] > _STALL_SECONDS).nonzero()[0]
        if steady > _SURELY_STEADY_SECONDS or not len(stalls):
            return True
        return steady_seconds(stalls[-1] + 1) >= patience

    def _release_delayed(self, count: int) -> list[Array]:
        """Release the first `count` held pieces, whose times tell the clock nothing."""
        pieces = self._held[:count]
        del self._held[:count]
        self._held_lateness.clear()
        if pieces:
            self.count = pieces[-1].index + self._inserted + 1
        return [piece.data for piece in pieces]

    def _release_prompt(self) -> list[Array]:
        """Release the first held piece, and fit the clock to its time."""
        piece = self._held.pop(0)
        self._held_lateness.clear()
        index = piece.index + self._inserted
        self.clock.add(index, piece.time)
        self._prompt_pieces.append(_Piece(piece.data, index, piece.time, piece.stamp))
        self._restarted = False
        self.count = index + 1
        return [piece.data]

    def _mark_loss(self, seconds: float, late: list[float], threshold: float) -> list[Array]:
        """Put a hole before the held samples, which have stayed `seconds` too late."""
        clock = self.clock
        restarted = self._restarted
        missing = self._whole_packets(seconds / clock.period)
        written = min(missing, round(LONGEST_GAP_SECONDS * self._info.sfreq))
        clock.step((missing - written) * clock.period)
        self._inserted += written
        self.lost += written
        self.count += written
        self._prompt_pieces.clear()
        ready = [np.full((len(self._held[0].data), written), np.nan, np.float32)]
        # Within a backlog, the loss could have been anywhere.
        backlog = _first_below(late, seconds + max(threshold, _BACKLOG_SECONDS))
        if backlog > 1 and seconds > _HARMLESS_LOSS_SECONDS:
            self._doubt(self._held[backlog - 1])
        ready += self._release_delayed(backlog)
        if restarted:
            # A restarted amplifier samples on a new grid.
            clock.step(seconds - missing * clock.period)
        if not self.stamps.exact and not restarted:
            clock.note_guess(self.count)
            self._correct_wrong_rate(written)
        return ready + self._release_prompt()

    def _whole_packets(self, samples: float) -> int:
        """Round an estimate of lost samples to a number that the device can have lost."""
        if self._restarted:
            return int(samples)
        wrap = self._counter.wrap_samples
        size = self._info.packet_samples
        wraps = round(samples / wrap) * wrap
        if (
            self._counter.counts
            and abs(samples - wraps) < _TURN_TOLERANCE_SECONDS * self._info.sfreq
        ):
            return wraps
        # Part of the lateness is delay, so it is rounded down rather than up.
        rounding = 0.5 if self.stamps.exact else 0.25
        return int(samples / size + rounding) * size

    def _correct_wrong_rate(self, missing: int) -> None:
        """Note a guessed hole. Many in a row show a wrong nominal rate, which is corrected."""
        self._guessed_holes.append((self.count, missing))
        span = self.count - self._guessed_holes[0][0]
        holes = sorted(size for _, size in list(self._guessed_holes)[1:])
        if len(self._guessed_holes) < _GUESSED_HOLES:
            return
        # The median keeps one long outage from counting as many holes.
        typical_total = holes[len(holes) // 2] * len(holes)
        if typical_total > _MOST_GUESSED_SHARE * span:
            self.clock.start_again(self.clock.period * span / (span - sum(holes)))
            self._doubts.append((self.count - span, self.count))
            self._guessed_holes.clear()

    def _doubt(self, until: _Piece) -> None:
        """Mark the samples from the next one to the end of a held piece as doubtful."""
        self._doubts.append((self.count, until.index + self._inserted))


def _joined(ready: list[Array], info: StreamInfo) -> Array:
    if len(ready) == 1:
        return ready[0]
    rows = len(info.channels) + len(info.aux)
    return np.concatenate([np.empty((rows, 0), np.float32), *ready], axis=1)


def _first_below(values: list[float], limit: float) -> int:
    return next(index for index, value in enumerate(values) if value < limit)


def _ends_of_runs(stamps: Array, period: float) -> list[int]:
    """Return the last sample before each step in the stamps, and the last of all."""
    ends = (stamps[1:] - stamps[:-1] > _STEP_PERIODS * period).nonzero()[0].tolist()
    # Three steps in a row are stamps that were stretched over a pause, and show no loss.
    steps = set(ends)
    stretched = {end + n for end in ends if {end + 1, end + 2} <= steps for n in range(3)}
    return [*(end for end in ends if end not in stretched), len(stamps) - 1]
