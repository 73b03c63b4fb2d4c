"""Bridging lost samples, so that a wireless link's small losses cost no epoch."""

import numpy as np

from bci.base.arrays import Array
from bci.processing.arithmetic import run_lengths
from bci.processing.ring import Ring

#: An epoch with a longer hole than this many seconds is rejected. Two of a Muse's packets fit.
LONGEST_HOLE_SECONDS = 0.1
#: An epoch that has lost more than this share of its samples is rejected.
MOST_LOST = 0.25
#: Mains hum is measured over this many seconds before a hole.
_HUM_SECONDS = 0.2
_MAINS_FREQUENCIES = (50, 60)
#: Hum is continued only below this share of the sampling rate.
_HIGHEST_HUM = 0.49


def lost_samples(data: Array) -> Array:
    """Tell for each sample whether it was lost, which makes it NaN on every channel."""
    return np.asarray(np.isnan(data).all(axis=0))


def is_too_broken(lost: Array, sfreq: float) -> bool:
    """Tell from a mask of an epoch's lost samples whether too much of it is missing."""
    lengths = run_lengths(lost)
    return lengths.max() > LONGEST_HOLE_SECONDS * sfreq or lengths.sum() > MOST_LOST * len(lost)


class HoleBridge:
    """Fills samples that are NaN on every channel, from earlier ones alone.

    A hole gets the last level, with the mains hum going on around it: hum that broke off would
    pass through the notch as a spike. The output does not depend on the chunks.

    With `relevel`, the signal goes on after a long hole from the level at which it stopped. A
    restarted amplifier has other offsets, on which a high-pass filter would ring for seconds.
    """

    def __init__(self, sfreq: float, n_channels: int, relevel: bool) -> None:
        self._longest = max(1, int(LONGEST_HOLE_SECONDS * sfreq))
        self._relevel = relevel
        self._past = Ring(n_channels, max(1, round(_HUM_SECONDS * sfreq)))
        self._past.append(np.full((n_channels, self._past.size), np.nan))
        self._forecast = _forecaster(sfreq, self._past.size, self._longest)
        #: What is subtracted from each channel since the last long hole.
        self._offset: Array | None = None
        #: The forecast for the present hole, and how many samples of the hole have passed.
        self._fill = np.empty(0)
        self._missing = 0

    def __call__(self, data: Array) -> Array:
        if not self._missing and not np.isnan(data[0]).any():
            return self._keep(data)
        lost = lost_samples(data)
        runs = np.split(np.arange(len(lost)), np.flatnonzero(lost[1:] != lost[:-1]) + 1)
        parts = []
        for run in runs:
            if lost[run[0]]:
                parts.append(self._bridge(len(run)))
            else:
                parts.append(self._resume(data[:, run]))
        return np.concatenate(parts, axis=1)

    def _keep(self, data: Array) -> Array:
        if self._offset is not None:
            data = data - self._offset
        self._past.append(data)
        return data

    def _bridge(self, count: int) -> Array:
        if not self._missing:
            past = self._past.span(self._past.count - self._past.size, self._past.count)
            with np.errstate(all="ignore"):
                self._fill = past @ self._forecast
            # Where the past is broken too, the last sample is held.
            self._fill = np.where(np.isfinite(self._fill), self._fill, past[:, -1:])
        fill = self._fill[:, np.minimum(self._missing + np.arange(count), self._longest - 1)]
        self._missing += count
        self._past.append(fill)
        return fill

    def _resume(self, data: Array) -> Array:
        if self._relevel and self._missing > self._longest:
            with np.errstate(invalid="ignore"):
                self._offset = np.nan_to_num(data[:, :1] - self._fill[:, -1:], posinf=0, neginf=0)
        self._missing = 0
        return self._keep(data)


def _forecaster(sfreq: float, past: int, future: int) -> Array:
    """Return the matrix that turns `past` samples into the `future` ones after them."""
    times = np.arange(1 - past, future + 1) / sfreq
    frequencies = [mains for mains in _MAINS_FREQUENCIES if mains < _HIGHEST_HUM * sfreq]
    phases = 2 * np.pi * np.outer(frequencies, times)
    hum = np.concatenate([np.cos(phases), np.sin(phases)])
    # Least squares fits the past with a level, a slope and the hum. Only the hum is continued.
    trend = [np.ones_like(times), times]
    past_to_hum = np.linalg.pinv(np.vstack([*trend, hum])[:, :past])[:, len(trend) :]
    # The forecast is the hum's change since the last sample, plus that sample.
    matrix = past_to_hum @ (hum[:, past:] - hum[:, [past - 1]])
    matrix[-1] += 1
    return matrix
