"""Small calculations on signals that several steps and classifiers share."""

import numpy as np

from bci.base.arrays import Array

#: Added to a divisor, so that a silent signal causes no division by zero.
TINY = 1e-30
#: Normal noise has a standard deviation of this many times its median absolute value.
_MEDIAN_TO_DEVIATION = 1.4826
#: A channel with less than this share of a large channel's spread is flat.
_FLAT_SPREAD = 1e-3
#: Each variance is raised by this share, so that a repeated channel leaves a covariance invertible.
_RIDGE = 1e-3


def power(signal: Array) -> Array:
    """Return the mean square along the last axis."""
    return np.vecdot(signal, signal) / max(signal.shape[-1], 1)


def lower_median(values: Array) -> Array:
    """Return the median along the first axis; of an even number, the lower of the middle two."""
    return np.sort(values, axis=0)[(len(values) - 1) // 2]


def run_lengths(mask: Array) -> Array:
    """Return the length of each unbroken run of true values."""
    edges = np.flatnonzero(np.diff(mask, prepend=0, append=0))
    return edges[1::2] - edges[::2]


def robust_spread(X: Array) -> Array:
    """Return each channel's standard deviation over epochs, in a way that ignores artefacts."""
    return _MEDIAN_TO_DEVIATION * np.median(np.abs(X), axis=(0, 2))


def rows_with_signal(spread: Array) -> Array:
    """Return the indices of the channels that are not flat, given their `robust_spread`."""
    upper_quartile = np.quantile(spread, 0.75)
    return np.flatnonzero(spread >= _FLAT_SPREAD * upper_quartile)


def channel_covariance(X: Array) -> Array:
    """Return the invertible covariance, channels × channels, of epochs whose mean is zero."""
    epochs_and_samples = (0, 2)
    covariance = np.tensordot(X, X, (epochs_and_samples, epochs_and_samples)) / X[:, 0].size
    return covariance + np.diag(_RIDGE * covariance.diagonal() + TINY)
