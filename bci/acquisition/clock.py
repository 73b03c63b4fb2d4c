"""Fitting time to sample number, for devices that stamp in bursts and run off their rate."""

from collections import deque

import numpy as np

BIN_SECONDS, HISTORY_SECONDS = 0.5, 90.0


class ClockFit:
    """A line from sample number to time, through the promptest stamp of each half second.

    Transport can only delay a stamp, so the earliest ones are the truest.
    """

    def __init__(self, sfreq: float) -> None:
        self.period = self._nominal = 1 / sfreq
        self.origin = 0.0
        self._bin = max(1, round(BIN_SECONDS * sfreq))
        self._points: deque[tuple[int, float]] = deque(maxlen=round(HISTORY_SECONDS / BIN_SECONDS))
        self._best: tuple[int, float] | None = None
        self._scatter = 0.0

    @property
    def settled(self) -> bool:
        return len(self._points) >= 6

    def lateness(self, index: int, stamp: float) -> float:
        """Return how much later than the line a stamp is."""
        return stamp - self.origin - index * self.period

    def position(self, time: float) -> float:
        """Return the sample number, with its fraction, that belongs to a time."""
        return (time - self.origin) / self.period

    def add(self, index: int, stamp: float) -> None:
        if self._best and index // self._bin != self._best[0] // self._bin:
            self._points.append(self._best)
            self._best = None
            self._refit()
        late = self.lateness(index, stamp)
        first = not self._points and not self._best
        if not self._best or late < self.lateness(*self._best):
            self._best = (index, stamp)
        if first or (len(self._points) < 4 and late < 0):
            self.origin += late

    def step(self, seconds: float) -> None:
        """Move the line, and all it has learned, to later times."""
        self.origin += seconds
        self._points = deque(((i, t + seconds) for i, t in self._points), self._points.maxlen)
        self._best = None

    def _refit(self) -> None:
        if len(self._points) < 4:
            return
        if len(self._points) > 12:
            self._follow_step()
        indices, stamps = np.array(self._points).T
        # Medians, as in Theil and Sen's fit, so that a stall of the computer bends nothing.
        half = len(indices) // 2
        slopes = (stamps[half:] - stamps[:-half]) / (indices[half:] - indices[:-half])
        self.period = min(max(_median(slopes), self._nominal / 4), self._nominal * 4)
        origins = stamps - indices * self.period
        self.origin = _median(origins)
        self._scatter = _median(np.abs(origins - self.origin))

    def _follow_step(self) -> None:
        """A few uncounted lost samples shift all later stamps: that is no change of rate."""
        latest = [self._points[-i] for i in (3, 2, 1)]
        errors = sorted(self.lateness(*point) for point in latest)
        threshold = max(0.003, 6 * self._scatter)
        if errors[0] > threshold or errors[2] < -threshold:
            for _ in latest:
                self._points.pop()
            self.step(errors[1])
            self._points.extend(latest)


def _median(values: np.ndarray) -> float:
    # np.median takes ten times as long, and this runs between a sample and its score.
    return float(np.sort(values)[len(values) // 2])
