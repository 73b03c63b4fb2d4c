"""What a calibration's EEG was like, and how far other EEG departs from it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from bci.base.arrays import Array
from bci.processing.positions import position

#: A channel is flat below this share of its usual power.
FLAT_POWER = 0.01
#: A channel disagrees with the others when what they can't explain has this many times its usual
#: power. Up to a quarter of the channels, and at most so many, are set aside for that.
_DISAGREEING, _MOST_SET_ASIDE = 6.0, 4
#: Samples count up to this many robust standard deviations, so that artefacts shape no norm.
_CLIP = 3.5
#: The norms come from at most so many epochs, evenly spread.
_MOST_EPOCHS = 2000
#: For guessing: the µV² of EEG, the distance at which correlation falls to 1/e on a head of
#: radius 1, and the distance taken for an electrode whose place is unknown.
_GUESSED_POWER, _GUESSED_REACH, _GUESSED_DISTANCE = 64.0, 0.9, 0.6


@dataclass(frozen=True)
class Departure:
    """Powers of a stretch of EEG, each as a multiple of the calibration's.

    Attributes
    ----------
    total
        The typical channel's power, most of which is slow.
    fast
        That of its changes from sample to sample.
    unshared
        That of its part which the other channels can't explain.
    by_channel
        Each channel's power.
    """

    total: float
    fast: float
    unshared: float
    by_channel: Array


@dataclass(frozen=True)
class SignalNorms:
    """The usual powers of a calibration's filtered epochs, and how its channels go together.

    Attributes
    ----------
    rows
        The rows of an epoch that were not flat. The other arrays are about these alone.
    precision
        The inverse of the channels' covariance.
    total, fast, unshared
        Each channel's median power, in µV², as `Departure` explains them.
    """

    rows: Array
    precision: Array
    total: Array
    fast: Array
    unshared: Array

    @classmethod
    def of_epochs(cls, X: Array) -> Self:
        """Measure epochs × channels × samples, in µV."""
        X = X[:: 1 + len(X) // _MOST_EPOCHS]
        spread = 1.4826 * np.median(np.abs(X), axis=(0, 2))
        rows = np.flatnonzero(spread >= 1e-3 * np.quantile(spread, 0.75))
        X = X[:, rows]
        limit = _CLIP * spread[rows, None]
        clipped = np.clip(X, -limit, limit)
        covariance = np.tensordot(clipped, clipped, ((0, 2), (0, 2))) / clipped[:, 0].size
        precision = np.linalg.inv(covariance + np.diag(1e-3 * np.diag(covariance) + 1e-30))
        parts = (X, np.diff(X), precision @ X / precision.diagonal()[:, None])
        total, fast, unshared = (np.median(power(part), axis=0) + 1e-30 for part in parts)
        return cls(rows, precision, total, fast, unshared)

    @classmethod
    def guessed(cls, channels: Sequence[str], rows: Array) -> Self:
        """Guess from the electrodes' places alone. That serves for bridging, not for judging."""
        places = np.array([position(channels[row]) or (np.nan, np.nan) for row in rows])
        distances = np.linalg.norm(places[:, None] - places, axis=2)
        correlation = np.exp(-np.nan_to_num(distances, nan=_GUESSED_DISTANCE) / _GUESSED_REACH)
        np.fill_diagonal(correlation, 1.05)
        # Known and unknown places together need not make a valid covariance.
        values, vectors = np.linalg.eigh(correlation)
        precision = (vectors / np.maximum(values, 0.05)) @ vectors.T / _GUESSED_POWER
        powers = np.full(len(rows), _GUESSED_POWER)
        return cls(rows, precision, powers, powers, 1 / precision.diagonal())

    def fits(self, n_channels: int) -> bool:
        """Tell whether these norms are whole, and can be those of so many channels."""
        count = len(self.rows)
        powers = np.array([self.total, self.fast, self.unshared, self.precision.diagonal()])
        return bool(
            count > 0
            and self.rows.dtype.kind == "i"
            and np.array_equal(self.rows, np.intersect1d(self.rows, np.arange(n_channels)))
            and self.precision.shape == (count, count)
            and powers.shape == (4, count)
            and np.isfinite(powers).all()
            and (powers > 0).all()
            and np.isfinite(np.linalg.cholesky(self.precision)).all()
        )

    def bridged(self, signal: Array, bad: Sequence[int]) -> Array:
        """Return the channels of `rows` × samples, with the `bad` ones as the rest predict them."""
        bad = list(bad)
        signal = signal.copy()
        signal[bad] = 0
        weights = self.precision[bad]
        signal[bad] = -np.linalg.solve(weights[:, bad], weights @ signal)
        return signal

    def departure(self, signal: Array) -> Departure:
        """Measure the channels of `rows` × samples. A few bad electrodes don't count."""
        by_channel = power(signal) / self.total
        bad = np.flatnonzero(by_channel < FLAT_POWER).tolist()
        if 2 * len(bad) > len(signal):
            bad = []
        more = min(max(1, len(signal) // 4), _MOST_SET_ASIDE, len(signal) - len(bad) - 1)
        unshared = self._unshared(signal, bad)
        # One bad channel makes all disagree, so they are set aside one at a time.
        for _ in range(more):
            worst = int(unshared.argmax())
            if unshared[worst] < _DISAGREEING:
                break
            bad.append(worst)
            unshared = self._unshared(signal, bad)
        powers = np.array([by_channel, power(np.diff(signal)) / self.fast, unshared])
        if bad:
            powers = np.delete(powers, bad, axis=1)
        total, fast, typical_unshared = lower_median(powers.T).tolist()
        return Departure(total, fast, typical_unshared, by_channel)

    def _unshared(self, signal: Array, bad: Sequence[int]) -> Array:
        if bad:
            signal = self.bridged(signal, bad)
        return power(self.precision @ signal) / (self.unshared * self.precision.diagonal() ** 2)


def power(signal: Array) -> Array:
    """Return the mean square along the last axis."""
    return np.vecdot(signal, signal) / max(signal.shape[-1], 1)


def lower_median(values: Array) -> Array:
    """Return the median along the first axis; of an even number, the lower of the middle two."""
    return np.sort(values, axis=0)[(len(values) - 1) // 2]
