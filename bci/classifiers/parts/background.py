"""The background EEG as a stationary process, and the filters that best see through it."""

import numpy as np
from scipy import linalg
from scipy.sparse.linalg import LinearOperator, cg

from bci.base.arrays import Array
from bci.classifiers.parts.tangent import whitener


def lagged_sums(noise: Array) -> Array:
    """Sum over epochs the covariance at each lag, linearly tapered: lags × channels × channels."""
    n_times = noise.shape[2]
    spectra = np.ascontiguousarray(np.fft.rfft(noise, 2 * n_times).transpose(2, 1, 0))
    cross = spectra.conj() @ spectra.transpose(0, 2, 1)
    return np.fft.irfft(cross, axis=0)[:n_times] / n_times


class Background:
    """A block-Toeplitz covariance of epochs, from `lagged_sums` divided by their count.

    `spatial` and `temporal` whiten its nearest product of a channel and a time covariance.
    """

    def __init__(self, lagged: Array, shrinkage: float) -> None:
        n_times = len(lagged)
        variance = np.diag(lagged[0]) + 1e-9 * np.trace(lagged[0]) + 1e-30
        blocks = lagged * (1 - shrinkage)
        blocks[0] += shrinkage * np.diag(variance)
        self.spatial = whitener(blocks[0])
        course = np.einsum("lij,ij->l", blocks, self.spatial @ self.spatial) / len(variance)
        self.temporal = whitener(linalg.toeplitz(course) + 0.01 * np.eye(n_times))
        # Long lags are estimated worst, so they are tapered a second time.
        blocks *= (1 - np.arange(n_times) / n_times)[:, None, None]
        half = np.fft.rfft(blocks, 2 * n_times, axis=0)
        self._spectrum = half.conj() + half.transpose(0, 2, 1) - blocks[0]

    def times(self, pattern: Array) -> Array:
        """Multiply channels × samples by the covariance."""
        n_times = pattern.shape[1]
        product = self._spectrum @ np.fft.rfft(pattern, 2 * n_times).T[..., None]
        return np.fft.irfft(product[..., 0].T)[:, :n_times]

    def solve(self, pattern: Array) -> Array:
        """Divide channels × samples by the covariance, which gives LDA's weights.

        Conjugate gradients never form the matrix, which has millions of entries at 64 channels.
        """
        shape, size = pattern.shape, (pattern.size, pattern.size)
        left, right = self.spatial @ self.spatial, self.temporal @ self.temporal
        exact = LinearOperator(size, lambda v: self.times(v.reshape(shape)).ravel(), dtype=float)
        rough = LinearOperator(
            size, lambda v: (left @ v.reshape(shape) @ right).ravel(), dtype=float
        )
        return cg(exact, pattern.ravel(), rtol=1e-6, maxiter=200, M=rough)[0].reshape(shape)

    def denoised(self, response: Array) -> Array:
        """Keep the few spatial patterns of an average response that stand out from the noise."""
        white = self.spatial @ response
        patterns, sizes, _ = np.linalg.svd(white @ self.temporal, full_matrices=False)
        power = sizes**2
        # The median of the strongest few is about the strongest that noise alone gives.
        kept = power / (power + np.median(power[:8]) + 1e-30)
        return np.linalg.solve(self.spatial, (patterns * kept) @ patterns.T @ white)
