"""What a file's timestamps and counters say: the rate, lost samples, and where a time falls."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from scipy.ndimage import median_filter, minimum_filter1d

from bci.base.advice import advise
from bci.base.arrays import Array
from bci.base.errors import warn

USUAL_RATES = (
    *(128 * 2**n for n in range(8)),
    *(125 * 2**n for n in range(8)),
    *(300 * 2**n for n in range(5)),
    *(100, 160, 200, 220, 240, 400, 5000, 10000),
)
#: After a longer break the parts are joined; a shorter one is a stretch of lost samples.
LONGEST_GAP_SECONDS = 60
#: A stamp that is this many seconds from those around it is wrong.
_WILD_SECONDS = 0.1
#: A measured rate within this share of a usual one is taken as that one.
_USUAL_RATE_TOLERANCE = 0.01
#: With exact stamps, a rate within this share of a whole number is taken as that number.
_WHOLE_RATE_TOLERANCE = 2e-4
#: By what share the stamps' rate may differ from the one that is stated.
_STATED_RATE_TOLERANCE = 0.02


def rough_period(stamps: Array) -> float:
    """Return the time between samples, whether they came in bursts or some were lost."""
    lag = min(max(len(stamps) // 8, 1), 512)
    return float(np.median(stamps[lag:] - stamps[:-lag])) / lag if len(stamps) > 1 else math.nan


class FileTimestamps:
    """The rows of a file on an even grid. `stamps` are in seconds and rise on the whole."""

    def __init__(self, stamps: Array, lost: Array | None = None, unit: float = 1.0) -> None:
        """Take what a counter says was `lost`, and the seconds in one `unit` of the file."""
        self.start = float(stamps[0])
        self._unit = unit
        # One wild stamp is a slip, not a break.
        usual = median_filter(stamps, 5, mode="nearest")
        stamps = np.where(np.abs(stamps - usual) > _WILD_SECONDS, usual, stamps) - stamps[0]
        period = rough_period(stamps)
        breaks = _breaks(stamps, period)
        self._restarts = breaks[stamps[breaks] < stamps[breaks - 1]]
        counted = np.zeros(len(stamps)) if lost is None else lost.copy()
        counted[breaks] = 0
        counted = np.minimum(counted, LONGEST_GAP_SECONDS / period)
        # One slope for all parts, and an offset for each, even out the jitter.
        part = np.searchsorted(breaks, np.arange(len(stamps)), side="right")
        rows = np.arange(len(stamps)) + np.cumsum(counted)
        sizes = np.bincount(part)
        centred = rows - (np.bincount(part, rows) / sizes)[part]
        slope = float(centred @ stamps / (centred @ centred or 1))
        self.period = slope if 0.5 * period < slope < 2 * period else period
        self._times = (np.bincount(part, stamps) / sizes)[part] + self.period * centred
        self._exact = bool(np.abs(self._times - stamps).max() <= 0.001 + self.period / 4)
        missing = np.maximum(np.round(np.diff(self._times, prepend=0) / self.period) - 1, 0)
        missing[0] = 0
        if lost is not None:
            # The counter is exact, but blind to whole turns.
            missing = np.where(np.abs(missing - lost) < 128, lost, missing)
        self._pauses = np.flatnonzero(missing * self.period > LONGEST_GAP_SECONDS)
        missing[self._pauses] = 0
        self.positions = np.arange(len(stamps)) + np.cumsum(missing).astype(int)
        self._times = np.maximum.accumulate(self._times)
        self.sfreq = self._nominal_rate()

    def _nominal_rate(self) -> float:
        rate = 1 / self.period
        if self._exact and abs(rate - round(rate)) < _WHOLE_RATE_TOLERANCE * rate:
            return float(round(rate))
        nearest = min(USUAL_RATES, key=lambda usual: abs(usual - rate))
        if abs(nearest - rate) < _USUAL_RATE_TOLERANCE * rate:
            return float(nearest)
        return round(rate, 3)

    def settle(self, sfreq: float, where: object) -> None:
        """Take the rate that a file or the user states, and say what is amiss."""
        if abs(sfreq * self.period - 1) > _STATED_RATE_TOLERANCE:
            # Timestamps that don't keep the rate can't count lost samples either.
            self.positions = np.arange(len(self.positions))
            warn(
                advise(
                    f"{where} is read at {sfreq:g} Hz, but its timestamps run at "
                    f"{1 / self.period:.1f} Hz.",
                    terminal="If they are right, give that rate with --sfreq.",
                )
            )
        self.sfreq = sfreq
        if len(self._restarts):
            first = self.positions[self._restarts[0]] / sfreq
            warn(
                f"The timestamps of {where} jump back at {first:.1f} s; its rows keep their order."
            )
        if len(self._pauses):
            first = self.positions[self._pauses[0]] / sfreq
            warn(f"{where} was paused for over a minute at {first:.1f} s; its parts are joined.")

    def samples(self, stamps: Array) -> Array:
        """Return the sample at each time; a time within a pause gets −1."""
        times = np.clip(stamps, -1e20, 1e20) - self.start
        positions = self.positions
        beyond = times - np.clip(times, self._times[0], self._times[-1])
        samples = np.interp(times, self._times, positions) + beyond / self.period
        for row in self._pauses:
            samples[
                (times > self._times[row - 1] + self.period)
                & (times < self._times[row] - self.period)
            ] = -1
        return samples

    def onsets(self, times: Sequence[float], unit: float, relative: bool) -> list[float]:
        """Turn a table's times into seconds on the grid, if they are on the signal's clock.

        Times that fit both ways count from the first sample if they are said to be `relative`.
        """
        given = np.clip(times, -1e20, 1e20)

        def fits(seconds: Array) -> int:
            return int(np.sum((seconds >= 0) & (seconds <= self._times[-1])))

        # A column that names no unit may have the unit of the signal's timestamps.
        clocked = max(given, given / unit * self._unit, key=lambda t: fits(t - self.start))
        on_clock = fits(clocked - self.start)
        from_start = fits(given)
        if from_start > on_clock or (relative and from_start == on_clock):
            if not len(self._pauses):
                return list(times)
            clocked = given + self.start
        return list((self.samples(clocked) / self.sfreq).tolist())


def _breaks(stamps: Array, period: float) -> Array:
    """Return the rows after which the timestamps stay later, or earlier, than they should."""
    excess = np.diff(stamps) - period
    jitter = np.percentile(np.abs(excess), 98, method="lower")
    # Loss never makes a stamp early, so early ones show how far these stamps can be off.
    jitter = max(jitter, -excess[excess > -0.1].min(initial=0))
    threshold = max(0.75 * period, 3 * jitter)
    rows = np.flatnonzero(np.abs(excess) > threshold) + 1
    # Delays only make a stamp later, so the earliest stamps on each side are compared.
    width = 2 * int(min(0.25 / period, len(stamps))) + 1
    lateness = np.pad(stamps - period * np.arange(len(stamps)), width, constant_values=np.inf)
    floor = minimum_filter1d(lateness, width)
    after = floor[rows + width + width // 2]
    step = after - floor[rows + width - 1 - width // 2]
    # After a stall of the link nothing is lost: the samples come faster until they are on time.
    catching_up = (lateness[rows + width] - after > 0.2) & (step < 10)
    ahead = (excess[rows - 1] > 0) & (step > threshold) & ~catching_up
    return rows[ahead | ((excess[rows - 1] < -1) & (step < -1))]


def spread(
    data: Array, positions: Array, sfreq: float, where: object
) -> Callable[[int, int], Array]:
    """Return a `Recording.read` with each row of the file at its position, and NaN between."""
    if lost := int(positions[-1]) + 1 - len(positions):
        first = positions[np.argmax(np.diff(positions) > 1)] / sfreq
        warn(f"{where} lacks {lost:,} samples, first at {first:.1f} s; epochs there are left out.")

    def read(start: int, stop: int) -> Array:
        first, last = np.searchsorted(positions, [start, stop])
        block = np.full((len(data), max(stop - start, 0)), np.nan, np.float32)
        block[:, positions[first:last] - start] = data[:, first:last]
        return block

    return read
