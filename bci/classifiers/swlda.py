"""Stepwise linear discriminant analysis."""

from typing import Self

import numpy as np
from scipy import stats

from bci.base.arrays import Array
from bci.classifiers.parts.base import LinearClassifier
from bci.processing.features import guarded

#: A feature of which the chosen ones leave less than this share unexplained adds nothing.
_COLLINEAR = 1e-9


def partial_p_values(X: Array, y: Array, chosen: list[int]) -> Array:
    """Return each feature's p-value in the regression of `y` on it and the `chosen` ones.

    `X` (rows × features) and `y` have their means removed.
    """
    # For a feature that is not chosen, the gain is the squared error that adding it would remove.
    basis, triangle = np.linalg.qr(X[:, chosen])
    explained = basis.T @ X
    rest = y - basis @ (basis.T @ y)
    error = rest @ rest
    total = np.einsum("ij,ij->j", X, X)
    unexplained = total - np.einsum("ij,ij->j", explained, explained)
    gain = (rest @ X) ** 2 / np.where(unexplained > _COLLINEAR * total, unexplained, np.inf)
    errors = np.maximum(error - gain, 0)
    freedom = np.full(X.shape[1], len(y) - len(chosen) - 2)
    # For a chosen feature, it is the squared error that dropping it would add.
    inverse = np.linalg.inv(triangle)
    gain[chosen] = (inverse @ (basis.T @ y)) ** 2 / (inverse**2).sum(axis=1)
    errors[chosen] = error
    freedom[chosen] = len(y) - len(chosen) - 1
    # The F-test sets the gain against the error that is left for each degree of freedom.
    return stats.f.sf(gain * freedom / (errors + _COLLINEAR * (y @ y)), 1, freedom)


def select(X: Array, y: Array, p_enter: float, p_remove: float, most: int) -> list[int]:
    """Add the most telling feature, and drop any that has ceased to tell, until none is left."""
    chosen: list[int] = []
    seen = {frozenset(chosen)}
    most = min(most, len(y) - 3)
    while True:
        p_values = partial_p_values(X, y, chosen)
        inside = p_values[chosen]
        outside = p_values.copy()
        outside[chosen] = np.inf
        if chosen and inside.max() > p_remove:
            del chosen[inside.argmax()]
        elif len(chosen) < most and outside.min() < p_enter:
            chosen.append(int(outside.argmin()))
        else:
            return chosen
        if frozenset(chosen) in seen:
            return chosen
        seen.add(frozenset(chosen))


class StepwiseLDA(LinearClassifier):
    """Least squares on features chosen by F-tests, set as in BCI2000 (Krusienski et al. 2008).

    With more than two classes it fits each against the rest.

    Parameters
    ----------
    p_enter
        A feature, which is one sample of one channel, enters if its p-value is below this.
    p_remove
        A feature leaves if its p-value rises above this.
    max_features
        The most features for each output. All others get the weight 0.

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
    Krusienski et al. (2008); Onishi and Natsume use the same p-values.
    """

    features = guarded(1.0, 10.0, 20.0)

    def __init__(
        self, p_enter: float = 0.10, p_remove: float = 0.15, max_features: int = 60
    ) -> None:
        self.p_enter = p_enter
        self.p_remove = p_remove
        self.max_features = max_features

    def fit(self, X: Array, y: Array) -> Self:
        if not (0 < self.p_enter <= self.p_remove <= 1 and self.max_features >= 1):
            raise ValueError("it needs 0 < p_enter ≤ p_remove ≤ 1 and max_features ≥ 1")
        indices = self._encode(y)
        rows = X.reshape(len(X), -1)
        centre = rows.mean(axis=0)
        rows = rows - centre
        outputs = [1] if len(self.classes_) == 2 else range(len(self.classes_))
        goals = np.array([np.where(indices == output, 1.0, -1.0) for output in outputs])
        weights = np.zeros((len(goals), rows.shape[1]))
        for row, goal in zip(weights, goals - goals.mean(axis=1, keepdims=True), strict=True):
            chosen = select(rows, goal, self.p_enter, self.p_remove, self.max_features)
            row[chosen] = np.linalg.lstsq(rows[:, chosen], goal)[0]
        self.coef_ = weights.reshape(-1, *X.shape[1:])
        self.intercept_ = goals.mean(axis=1) - weights @ centre
        return self
