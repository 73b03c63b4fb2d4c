"""LDA with a block-Toeplitz covariance."""

from typing import Self

import numpy as np
from scipy import linalg
from sklearn.covariance import ledoit_wolf_shrinkage

from bci.base.arrays import Array
from bci.classifiers.parts.base import LinearClassifier, class_means
from bci.processing.features import guarded


def lagged_covariances(noise: Array) -> Array:
    """Return the shrunk, tapered covariance at each lag: lags × channels × channels.

    `noise` is epochs × channels × samples, with the class means removed.
    """
    n_epochs, n_channels, n_times = noise.shape
    by_time = np.ascontiguousarray(noise.transpose(2, 0, 1))
    blocks = np.empty((n_times, n_channels, n_channels))
    for lag in range(n_times):
        early = by_time[: n_times - lag]
        late = by_time[lag:]
        # Dividing by all samples, not by those summed, is the linear taper.
        blocks[lag] = early.reshape(-1, n_channels).T @ late.reshape(-1, n_channels)
    blocks /= n_epochs * n_times
    variance = np.diag(blocks[0]) + 1e-9 * np.trace(blocks[0]) + 1e-30
    standard = (noise / np.sqrt(variance)[:, None]).reshape(n_epochs, -1)
    shrinkage = max(ledoit_wolf_shrinkage(standard, assume_centered=True), 1e-6)
    blocks *= 1 - shrinkage
    blocks[0] += shrinkage * np.diag(variance)
    return blocks


def block_toeplitz(blocks: Array) -> Array:
    """Lay lagged covariances out as the covariance of epochs flattened channel by channel."""
    n_times, n_channels, _ = blocks.shape
    both_ways = np.concatenate([blocks[:0:-1].transpose(0, 2, 1), blocks])
    lags = np.arange(n_times) - np.arange(n_times)[:, None] + n_times - 1
    return both_ways[lags].transpose(2, 0, 3, 1).reshape(n_channels * n_times, -1)


class ToeplitzLDA(LinearClassifier):
    """LDA that takes the background EEG as stationary (Sosulski and Tangermann 2022).

    It needs equally spaced samples and no baseline correction.

    Attributes
    ----------
    classes_
        The class labels, sorted.
    coef_
        The weights per µV: outputs × channels × samples. Two classes have one output.
    intercept_
        Each output's offset, shape (outputs,).

    References
    ----------
    Sosulski and Tangermann (2022).
    """

    features = guarded(0.5, 16.0, 40.0)

    def fit(self, X: Array, y: Array) -> Self:
        indices = self._encode(y)
        means = class_means(X, indices)
        covariance = block_toeplitz(lagged_covariances(X - means[indices]))
        factor = linalg.cho_factor(covariance, overwrite_a=True)
        weights = linalg.cho_solve(factor, means.reshape(len(means), -1).T)
        self._set_discriminants(weights.T.reshape(means.shape), means)
        return self
