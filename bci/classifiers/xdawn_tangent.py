"""pyRiemann's xDAWN, tangent space and linear SVM pipeline."""

from typing import Self

import numpy as np
from sklearn.svm import SVC

from bci.base.arrays import Array
from bci.classifiers.parts import tangent
from bci.classifiers.parts.base import EpochClassifier
from bci.processing.features import guarded


class XdawnTangent(EpochClassifier):
    """A linear SVM in the tangent space of xDAWN covariances (Barachant and Congedo 2014).

    pyRiemann fits it; scoring needs only the arrays that are kept. With more than two classes it
    fits each against the rest.

    Parameters
    ----------
    n_filters
        The number of xDAWN filters for each class, at most one for each channel.
    C
        The SVM's cost of an epoch on the wrong side of the margin.

    Attributes
    ----------
    classes_
        The class labels, sorted.
    filters_
        The spatial filters: filters × channels.
    prototypes_
        The filtered class averages: prototypes × samples.
    whitener_
        The inverse square root of the mean covariance, with a row for each filter and prototype.
    coef_
        The weights: outputs × tangent coordinates. Two classes have one output.
    intercept_
        Each output's offset, shape (outputs,).

    References
    ----------
    Barachant and Congedo (2014).
    """

    features = guarded(1.0, 24.0, 64.0)

    def __init__(self, n_filters: int = 3, C: float = 1.0) -> None:
        self.n_filters = n_filters
        self.C = C

    def fit(self, X: Array, y: Array) -> Self:
        from pyriemann.spatialfilters import Xdawn
        from pyriemann.tangentspace import TangentSpace

        indices = self._encode(y)
        outputs = [1] if len(self.classes_) == 2 else list(range(len(self.classes_)))
        count = min(self.n_filters, X.shape[1])
        if X.shape[1] > 1:
            # The ridge lets a flat or repeated channel through.
            noise = np.cov(np.concatenate(list(X), axis=1))
            noise += (1e-9 * np.trace(noise) + 1e-30) * np.eye(len(noise))
            xdawn = Xdawn(count, baseline_cov=noise).fit(X, indices)
            self.filters_ = xdawn.filters_
            self.prototypes_ = xdawn.evokeds_
        else:
            self.filters_ = np.ones((1, 1))
            self.prototypes_ = np.array([X[indices == k, 0].mean(axis=0) for k in outputs])
        matrices = tangent.covariances(X, self.filters_, self.prototypes_)
        space = TangentSpace()
        vectors = space.fit_transform(matrices)
        machines = [SVC(kernel="linear", C=self.C).fit(vectors, indices == k) for k in outputs]
        self.whitener_ = tangent.whitener(space.reference_)
        self.coef_ = np.concatenate([machine.coef_ for machine in machines])
        self.intercept_ = np.concatenate([machine.intercept_ for machine in machines])
        return self

    def decision_function(self, X: Array) -> Array:
        matrices = tangent.covariances(X, self.filters_, self.prototypes_)
        vectors = tangent.as_vectors(tangent.tangent_matrices(matrices, self.whitener_))
        scores = vectors @ self.coef_.T + self.intercept_
        return scores[:, 0] if len(self.coef_) == 1 else scores
