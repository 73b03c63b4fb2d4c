"""Bridging lost samples, so that a wireless link's small losses cost no epoch."""

import numpy as np

from bci.base.arrays import Array
from bci.processing.ring import Ring

#: An epoch with a longer hole than this many seconds is rejected. Two of a Muse's packets fit.
LONGEST_HOLE_SECONDS = 0.1
#: So is an epoch that has lost more than this share of its samples.
MOST_LOST = 0.25
#: Mains hum is measured over this many seconds before a hole.
_HUM_SECONDS = 0.2


def lost_samples(data: Array) -> Array:
    """Tell for each sample whether it was lost, which makes it NaN on every channel."""
    return np.asarray(np.isnan(data).all(axis=0))


def is_too_broken(lost: Array, sfreq: float) -> bool:
    """Tell from a mask of an epoch's lost samples whether too much of it is missing."""
    edges = np.flatnonzero(np.diff(lost, prepend=0, append=0))
    lengths = edges[1::2] - edges[::2]
    return lengths.max() > LONGEST_HOLE_SECONDS * sfreq or lengths.sum() > MOST_LOST * len(lost)


class HoleBridge:
    """Fills samples that are NaN on every channel, from earlier ones alone.

    A hole gets the last level, with the mains hum going on around it: hum that broke off would
    pass through the notch as a spike. The output does not depend on the chunks.

    With `relevel`, the signal goes on after a long hole from the level at which it stopped. A
    restarted amplifier has other offsets, on which a high-pass filter would ring for seconds.
    """

    def __init__(self, sfreq: float, n_channels: int, relevel: bool) -> None:
        self._longest, self._relevel = max(1, int(LONGEST_HOLE_SECONDS * sfreq)), relevel
        self._past = Ring(n_channels, max(1, round(_HUM_SECONDS * sfreq)))
        self._past.append(np.full((n_channels, self._past.size), np.nan))
        self._forecast = _forecaster(sfreq, self._past.size, self._longest)
        self._offset: Array | None = None
        self._fill, self._missing = np.empty(0), 0

    def __call__(self, data: Array) -> Array:
        if not self._missing and not np.isnan(data[0]).any():
            return self._keep(data)
        lost = lost_samples(data)
        runs = np.split(np.arange(len(lost)), np.flatnonzero(lost[1:] != lost[:-1]) + 1)
        parts = [self._bridge(len(r)) if lost[r[0]] else self._resume(data[:, r]) for r in runs]
        return np.concatenate(parts, axis=1)

    def _keep(self, data: Array) -> Array:
        self._past.append(data := data if self._offset is None else data - self._offset)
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
    phases = 2 * np.pi * np.outer([mains for mains in (50, 60) if mains < 0.49 * sfreq], times)
    hum = np.concatenate([np.cos(phases), np.sin(phases)])
    fit = np.linalg.pinv(np.vstack([np.ones_like(times), times, hum])[:, :past])[:, 2:]
    matrix = fit @ (hum[:, past:] - hum[:, [past - 1]])
    matrix[-1] += 1
    return matrix
