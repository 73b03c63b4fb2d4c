"""What a calibration's EEG was like, and how far other EEG departs from it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from bci.base.arrays import Array
from bci.processing.arithmetic import (
    TINY,
    channel_covariance,
    lower_median,
    power,
    robust_spread,
    rows_with_signal,
)
from bci.processing.positions import position

#: A channel is flat below this share of its usual power.
FLAT_POWER = 0.01
#: A channel disagrees with the others when what they can't explain has this many times its usual
#: power.
_DISAGREEING = 6.0
#: Up to a quarter of the channels are set aside for disagreeing, but no more than this many.
_MOST_SET_ASIDE = 4
#: Samples count up to this many robust standard deviations, so that artefacts shape no norm.
_CLIP = 3.5
#: The norms come from at most so many epochs, evenly spread.
_MOST_EPOCHS = 2000
#: The power of EEG where none was measured, in µV².
_GUESSED_POWER = 64.0
#: The distance at which two electrodes' correlation falls to 1/e, on a head of radius 1.
_GUESSED_REACH = 0.9
#: The distance from the others of an electrode whose place is unknown.
_GUESSED_DISTANCE = 0.6
#: The share of its power that each electrode is guessed to have as noise of its own.
_GUESSED_NOISE = 0.05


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
        spread = robust_spread(X)
        rows = rows_with_signal(spread)
        X = X[:, rows]
        limit = _CLIP * spread[rows, None]
        precision = np.linalg.inv(channel_covariance(np.clip(X, -limit, limit)))
        # This is what is left of each channel after its regression on all the others.
        unexplained = precision @ X / precision.diagonal()[:, None]
        parts = (X, np.diff(X), unexplained)
        total, fast, unshared = (np.median(power(part), axis=0) + TINY for part in parts)
        return cls(rows, precision, total, fast, unshared)

    @classmethod
    def guessed(cls, channels: Sequence[str], rows: Array) -> Self:
        """Guess from the electrodes' places alone. That serves for bridging, not for judging."""
        places = np.array([position(channels[row]) or (np.nan, np.nan) for row in rows])
        distances = np.linalg.norm(places[:, None] - places, axis=2)
        correlation = np.exp(-np.nan_to_num(distances, nan=_GUESSED_DISTANCE) / _GUESSED_REACH)
        np.fill_diagonal(correlation, 1 + _GUESSED_NOISE)
        # Known and unknown places together need not make a valid covariance, so it is inverted
        # with a floor under its eigenvalues.
        values, vectors = np.linalg.eigh(correlation)
        precision = (vectors / np.maximum(values, _GUESSED_NOISE)) @ vectors.T / _GUESSED_POWER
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
        # The expected value of the bad channels given the good ones, for Gaussian signals.
        weights = self.precision[bad]
        signal[bad] = -np.linalg.solve(weights[:, bad], weights @ signal)
        return signal

    def departure(self, signal: Array) -> Departure:
        """Measure the channels of `rows` × samples. A few bad electrodes don't count."""
        by_channel = power(signal) / self.total
        bad = np.flatnonzero(by_channel < FLAT_POWER).tolist()
        if 2 * len(bad) > len(signal):
            bad = []
        most_set_aside = min(max(1, len(signal) // 4), _MOST_SET_ASIDE, len(signal) - len(bad) - 1)
        unshared = self._unshared(signal, bad)
        # One bad channel makes all disagree, so they are set aside one at a time.
        for _ in range(most_set_aside):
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
        """Return the power of each channel that the others can't explain, relative to its norm."""
        if bad:
            signal = self.bridged(signal, bad)
        return power(self.precision @ signal) / (self.unshared * self.precision.diagonal() ** 2)
