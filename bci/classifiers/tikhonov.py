"""The Tikhonov-regularised linear model."""

from collections.abc import Sequence

import numpy as np
from scipy import linalg

from bci.base.arrays import Array
from bci.classifiers.parts.checks import require_between
from bci.classifiers.parts.prototypes import PrototypeClassifier, scale_trials, with_bias


def tikhonov_weights(rows: Array, targets: Array, lambda2: float) -> Array:
    """Return (XᵀX + λ²I)⁻¹Xᵀy, or for λ² = 0 the pseudoinverse's solution."""
    if not lambda2:
        return np.linalg.lstsq(rows, targets)[0]
    wide = rows.shape[1] > len(rows)
    gram = rows @ rows.T if wide else rows.T @ rows
    factor = linalg.cho_factor(gram + lambda2 * np.eye(len(gram)))
    if wide:
        return rows.T @ linalg.cho_solve(factor, targets)
    return linalg.cho_solve(factor, rows.T @ targets)


class Tikhonov(PrototypeClassifier):
    """Regularised least squares with one output per class (Wong et al. 2006, equation 1).

    Parameters
    ----------
    lambda2
        The regularisation λ². With 0, the pseudoinverse is used.
    codes
        An output's targets for the other classes and for its own. If the second is the lower, the
        least output wins.
    scale
        Whether to stretch each channel of each epoch to ±1.
    n_channels
        How many channels to join, of those that classify best alone. None joins all.
    random_state
        Seeds the random draws; None draws anew at each fit.

    Attributes
    ----------
    classes_
        The class labels, sorted.
    channels_
        The indices of the channels used, best first if they were ranked.
    weights_
        One time series for each class: classes × channels used × samples.
    bias_
        Each class's offset, shape (classes,).

    References
    ----------
    Wong et al. (2006), equation 1.
    """

    def __init__(
        self,
        lambda2: float = 40.0,
        codes: Sequence[float] = (0.0, 1.0),
        scale: bool = True,
        n_channels: int | None = None,
        random_state: int | None = 0,
    ) -> None:
        self.lambda2 = lambda2
        self.codes = codes
        self.scale = scale
        self.n_channels = n_channels
        self.random_state = random_state

    def _prepare(self, X: Array) -> Array:
        return scale_trials(X) if self.scale else X

    def _solve(self, X: Array, indices: Array) -> tuple[Array, Array]:
        require_between("lambda2", self.lambda2, 0)
        if np.shape(self.codes) != (2,) or self.codes[0] == self.codes[1]:
            raise ValueError(f"codes is {self.codes!r}, but must be two different numbers")
        own = np.eye(indices.max() + 1, dtype=int)[indices]
        weights = tikhonov_weights(with_bias(X), np.array(self.codes, float)[own], self.lambda2).T
        return weights[:, :-1].reshape(-1, *X.shape[1:]), weights[:, -1]

    def _outputs(self, X: Array, weights: Array, bias: Array) -> Array:
        return np.sign(self.codes[1] - self.codes[0]) * super()._outputs(X, weights, bias)
