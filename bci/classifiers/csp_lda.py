"""Common spatial patterns and LDA, the usual reference for motor imagery."""

from typing import Self

import numpy as np
from scipy import linalg
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from bci.base.arrays import Array
from bci.classifiers.parts.base import EpochClassifier
from bci.classifiers.parts.checks import as_epochs, require_between, require_count
from bci.processing.features import Features


class CspLDA(EpochClassifier):
    """Shrinkage LDA on the log variance behind the spatial filters `filters_`.

    Parameters
    ----------
    n_filters
        How many filters to keep, of those whose variance differs most between two classes. With
        more classes, that many for each against the rest.
    shrinkage
        How far the covariances are pulled towards a sphere, from 0 to 1.

    Attributes
    ----------
    classes_
        The class labels, sorted.
    filters_
        The spatial filters: filters × channels.
    coef_
        The weights of the log variances: outputs × filters. Two classes have one output.
    intercept_
        Each output's offset, shape (outputs,).

    References
    ----------
    Koles et al. (1990); Blankertz et al. (2008).
    """

    features = Features(8.0, 30.0, 80.0, 0.5, 4.0, order=4)

    def __init__(self, n_filters: int = 6, shrinkage: float = 1e-3) -> None:
        self.n_filters = n_filters
        self.shrinkage = shrinkage

    def fit(self, X: Array, y: Array) -> Self:
        require_count("n_filters", self.n_filters)
        require_between("shrinkage", self.shrinkage, 0, 1)
        X = as_epochs(X)
        indices = self._encode(y)
        n_classes = len(self.classes_)
        by_epoch = X @ X.mT
        covariances = np.stack(
            [by_epoch[indices == label].mean(axis=0) for label in range(n_classes)]
        )
        sphere = np.eye(X.shape[1]) * (np.einsum("kcc->kc", covariances).mean() + 1e-12)
        covariances = (1 - self.shrinkage) * covariances + (self.shrinkage + 1e-10) * sphere
        filters = []
        for own in covariances[1:] if n_classes == 2 else covariances:
            rest = (covariances.sum(axis=0) - own) / (n_classes - 1)
            # Each filter's share of variance that is this class's. The most lopsided tell most.
            shares, vectors = linalg.eigh(own, own + rest)
            filters.append(vectors.T[np.argsort(-np.abs(shares - 0.5))[: self.n_filters]])
        self.filters_ = np.concatenate(filters)
        priors = np.full(n_classes, 1 / n_classes)
        lda = LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto", priors=priors)
        lda.fit(self._log_variance(X), indices)
        self.coef_ = lda.coef_
        self.intercept_ = lda.intercept_
        return self

    def decision_function(self, X: Array) -> Array:
        scores = self._log_variance(as_epochs(X)) @ self.coef_.T + self.intercept_
        return scores[:, 0] if len(self.classes_) == 2 else scores

    def _log_variance(self, X: Array) -> Array:
        return np.log((self.filters_ @ X).var(axis=2) + 1e-30)
