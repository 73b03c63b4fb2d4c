"""The background EEG as a stationary process, and the filters that best see through it."""

import numpy as np
from scipy import linalg
from scipy.sparse.linalg import LinearOperator, cg

from bci.base.arrays import Array
from bci.classifiers.parts.tangent import whitener
from bci.processing.arithmetic import TINY

#: Each channel's variance is raised by this share of the total, so that a flat one has some.
_VARIANCE_FLOOR = 1e-9
#: White noise of this power is added to the covariance over time, which filters leave singular.
_TEMPORAL_RIDGE = 0.01
#: Conjugate gradients stop at this relative error.
_TOLERANCE = 1e-6
_MOST_ITERATIONS = 200
#: The noise in an average response is estimated from this many of its strongest patterns.
_STRONGEST_PATTERNS = 8


def lagged_sums(noise: Array) -> Array:
    """Sum over epochs the covariance at each lag, linearly tapered: lags × channels × channels."""
    n_times = noise.shape[2]
    # Products of spectra give all lags at once. The padding keeps lags from wrapping around.
    spectra = np.ascontiguousarray(np.fft.rfft(noise, 2 * n_times).transpose(2, 1, 0))
    cross = spectra.conj() @ spectra.transpose(0, 2, 1)
    return np.fft.irfft(cross, axis=0)[:n_times] / n_times


class Background:
    """A block-Toeplitz covariance of epochs, from `lagged_sums` divided by their count.

    `spatial` and `temporal` whiten its nearest product of a channel and a time covariance.
    """

    def __init__(self, lagged: Array, shrinkage: float) -> None:
        n_times = len(lagged)
        variance = np.diag(lagged[0]) + _VARIANCE_FLOOR * np.trace(lagged[0]) + TINY
        blocks = lagged * (1 - shrinkage)
        blocks[0] += shrinkage * np.diag(variance)
        self.spatial = whitener(blocks[0])
        # The mean over the whitened channels of each one's covariance with itself, by lag.
        autocorrelation = np.einsum("lij,ij->l", blocks, self.spatial @ self.spatial) / len(
            variance
        )
        self.temporal = whitener(
            linalg.toeplitz(autocorrelation) + _TEMPORAL_RIDGE * np.eye(n_times)
        )
        # Long lags are estimated worst, so they are tapered a second time.
        blocks *= (1 - np.arange(n_times) / n_times)[:, None, None]
        # The spectrum over all lags. Negative lags are the transposes, and lag 0 counts once.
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
        shape = pattern.shape
        spatial_inverse = self.spatial @ self.spatial
        temporal_inverse = self.temporal @ self.temporal

        def multiply(flat: Array) -> Array:
            return self.times(flat.reshape(shape)).ravel()

        def divide_roughly(flat: Array) -> Array:
            return (spatial_inverse @ flat.reshape(shape) @ temporal_inverse).ravel()

        size = (pattern.size, pattern.size)
        covariance = LinearOperator(size, multiply, dtype=float)
        preconditioner = LinearOperator(size, divide_roughly, dtype=float)
        solution, _ = cg(
            covariance, pattern.ravel(), rtol=_TOLERANCE, maxiter=_MOST_ITERATIONS, M=preconditioner
        )
        return solution.reshape(shape)

    def denoised(self, response: Array) -> Array:
        """Keep the few spatial patterns of an average response that stand out from the noise."""
        white = self.spatial @ response
        patterns, sizes, _ = np.linalg.svd(white @ self.temporal, full_matrices=False)
        power = sizes**2
        # The median of the strongest few is about the strongest that noise alone gives.
        kept = power / (power + np.median(power[:_STRONGEST_PATTERNS]) + TINY)
        # Scale each pattern by the share that is kept of it, and undo the whitening.
        return np.linalg.solve(self.spatial, (patterns * kept) @ patterns.T @ white)
