"""The line from sample number to time."""

import bisect
import math

import numpy as np

from bci.base.arrays import Array

#: Of each block of this many seconds, only the promptest sample is kept as evidence.
BLOCK_SECONDS = 0.2
#: The slope is fitted to this many seconds of evidence.
HISTORY_SECONDS = 60.0
#: Every stream has a prompt sample within this many seconds, unless it is stalled.
WINDOW_SECONDS = 0.6
#: No crystal is further off its nominal rate than this. Longer evidence may say otherwise.
USUAL_DRIFT = 0.006
#: Evidence of this many seconds counts as much as the nominal rate does: with every loss
#: counted, and without.
_PRIOR_SECONDS = {True: 1.0, False: 4.0}
#: After this many seconds of evidence the rate may fall below the usual range.
_SLOW_SECONDS = 4.0
#: After this many it may rise above it. This is longer than a backlog lasts.
_FAST_SECONDS = 15.0
#: Even then, the period stays within this factor of the nominal one.
_WIDEST_FACTOR = 4.0
#: How many windows the height may look back.
_WINDOWS = 10
#: The choices for the weight of a window, as a share of the weight of the next one.
_MEMORIES = (0.0, 0.5, 0.9)
#: The memory is chosen by at most this many of the last windows.
_MOST_MEMORY_WINDOWS = 50
#: It is not chosen by fewer than this.
_FEWEST_MEMORY_WINDOWS = 8
#: The line is fitted only to this many blocks or more.
_FEWEST_FIT_BLOCKS = 4
#: The apparent rate needs this many.
_FEWEST_RATE_BLOCKS = 10
#: The line is fitted again each time that the evidence has grown by one part in this many.
_REFIT_PARTS = 25


class ClockFit:
    """A line that runs below the times by which samples had been taken, and touches them.

    Transport can only delay a sample, so the promptest ones are the evidence, and a backlog bends
    nothing. The slope comes from the last minute, and the height from the seconds around a sample.
    Unless every loss is `counted`, the height forgets as fast as predicts the stream best, and so
    follows the losses that are too small to be marked.
    """

    def __init__(self, sfreq: float) -> None:
        self.origin = 0.0
        self.counted = False
        #: The typical error with which the next window's height is predicted, in seconds.
        self.scatter = 0.012
        self._block = max(1, round(BLOCK_SECONDS * sfreq))
        self._window = WINDOW_SECONDS * sfreq
        self._memory = 0.5
        self.start_again(1 / sfreq)

    @property
    def started(self) -> bool:
        return bool(self._indices)

    def start_again(self, period: float) -> None:
        """Forget all evidence, and take `period` for the nominal one."""
        self.period = period
        self._nominal = period
        self._indices: list[int] = []
        self._times: list[float] = []
        self._next_fit = 0
        self._last_guess = -math.inf

    def apparent_rate(self) -> float:
        """Return the rate that the evidence alone shows, however short it is."""
        if len(self._indices) < _FEWEST_RATE_BLOCKS:
            return 1 / self.period
        return 1 / max(_supporting_slope(np.array(self._indices), np.array(self._times)), 1e-9)

    def lateness(self, index: float, time: float) -> float:
        """Return how much later than the line a time is."""
        return time - self.origin - index * self.period

    def position(self, time: float) -> float:
        """Return the sample number, with its fraction, that belongs to a time."""
        rough = (time - self.origin) / self.period
        edges = rough + self._window * np.arange(1, -_WINDOWS, -1)
        heights = np.array(list(map(self._lowest, edges[1:], edges[:-1])))
        if self._indices and self._indices[-1] < rough + self._window / 2:
            # The newest samples may not yet include a prompt one.
            heights[0] = np.fmin(heights[0], heights[1])
        heights = heights[np.isfinite(heights)]
        if not len(heights):
            return rough
        if self.counted:
            return rough - heights[: _WINDOWS // 2 + 1].min() / self.period
        # A loss can only make samples later, so a later height limits the earlier ones.
        heights = np.minimum(heights, np.minimum.accumulate(heights) + 3 * self.scatter)
        weights = self._memory ** np.arange(-1, len(heights) - 1).clip(0)
        return rough - float(heights @ weights / weights.sum()) / self.period

    def unexplained(self, index: float) -> float:
        """Return by how many seconds the evidence before a sample and after it disagree."""
        reach = self._window * (3 if self.counted else 1)
        step = self._lowest(index, index + reach) - self._lowest(index - reach, index)
        return 0.0 if math.isnan(step) or (self.counted and step > 0) else abs(step)

    def add(self, index: int, time: float) -> None:
        """Take the time by which a sample had been taken; samples come in order."""
        indices = self._indices
        times = self._times
        late = self.lateness(index, time)
        if indices and index // self._block == indices[-1] // self._block:
            if late < self.lateness(indices[-1], times[-1]):
                indices[-1] = index
                times[-1] = time
                self.origin += min(0.0, late)
            return
        if index >= self._next_fit:
            self._refit()
            self._next_fit = index + self._block * (len(indices) // _REFIT_PARTS)
        indices.append(index)
        times.append(time)
        windows = _WINDOWS if self.counted else 2
        self.origin += self._lowest(index - self._window * windows, index)

    def step(self, seconds: float) -> None:
        """Move the line, and all that it has learned, to later times."""
        self.origin += seconds
        self._times = [time + seconds for time in self._times]

    def note_guess(self, index: int) -> None:
        """Say that a hole's length was guessed. One too long would pass for a fast rate."""
        self._last_guess = index

    def _lowest(self, start: float, stop: float) -> float:
        span = slice(bisect.bisect_left(self._indices, start), bisect.bisect(self._indices, stop))
        return min(map(self.lateness, self._indices[span], self._times[span]), default=math.nan)

    def _refit(self) -> None:
        kept = round(HISTORY_SECONDS / BLOCK_SECONDS)
        del self._indices[:-kept], self._times[:-kept]
        if len(self._indices) >= _FEWEST_FIT_BLOCKS:
            indices = np.array(self._indices)
            times = np.array(self._times)
            self._fit_period(indices * self._nominal, times)
            if not self.counted:
                self._fit_memory(indices // self._window, times - indices * self.period)

    def _fit_period(self, nominal: Array, times: Array) -> None:
        slope = _supporting_slope(nominal, times)
        seconds = times[-1] - times[0]
        was = self.period / self._nominal
        fastest = min(was, 1 - USUAL_DRIFT)
        slowest = max(was, 1 + USUAL_DRIFT)
        needed_seconds = _SLOW_SECONDS if slope > 1 else _FAST_SECONDS
        if seconds > needed_seconds and not fastest <= slope <= slowest:
            # A backlog comes at another rate too, but not for long, and not throughout.
            halves = np.array_split(np.arange(len(times)), 2)
            slopes = [_supporting_slope(nominal[half], times[half]) for half in halves]
            if np.ptp(slopes) < abs(slope - 1) / 2:
                if self._last_guess < self._indices[0]:
                    fastest = 1 / _WIDEST_FACTOR
                slowest = _WIDEST_FACTOR
        weight = 1 / (1 + (_PRIOR_SECONDS[self.counted] / max(seconds, 0.01)) ** 4)
        self.period = self._nominal * (1 + (min(max(slope, fastest), slowest) - 1) * weight)

    def _fit_memory(self, windows: Array, heights: Array) -> None:
        starts = np.flatnonzero(np.diff(windows, prepend=-1))
        lowest = np.minimum.reduceat(heights, starts)[-_MOST_MEMORY_WINDOWS:]
        if len(lowest) < _FEWEST_MEMORY_WINDOWS:
            return
        lags = np.arange(1, len(lowest))[:, None] - np.arange(1, _WINDOWS)
        errors = {}
        for memory in _MEMORIES:
            weights = memory ** np.arange(_WINDOWS - 1) * (lags >= 0)
            predicted = (lowest[lags.clip(0)] * weights).sum(axis=1) / weights.sum(axis=1)
            errors[memory] = np.sort(np.abs(lowest[1:] - predicted))
        self._memory = min(errors, key=lambda memory: errors[memory].mean())
        self.scatter = float(errors[self._memory][2 * len(lags) // 3])


def _supporting_slope(x: Array, y: Array) -> float:
    """Return the slope of the line below all points that is highest at their middle."""
    half = len(x) // 2
    x = x - x[0]
    y = y - y[0]
    left = 0
    # The line touches one point of each half; each guess at one gives a better other.
    for _ in range(8):
        right = half + ((y[half:] - y[left]) / (x[half:] - x[left])).argmin()
        slopes = (y[right] - y[:half]) / (x[right] - x[:half])
        previous = left
        left = slopes.argmax()
        if left == previous:
            break
    return float(slopes[left])
