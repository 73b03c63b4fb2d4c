"""The default classifier."""

from typing import Self

import numpy as np
from sklearn.linear_model import LogisticRegression

from bci.base.arrays import Array
from bci.models import tangent
from bci.models.base import EpochClassifier, class_means
from bci.models.toeplitz_lda import ToeplitzLDA
from bci.processing.features import Features


class Blend(EpochClassifier):
    """Block-Toeplitz LDA plus a tangent-space logistic regression; noisy epochs count less."""

    features = Features(0.5, 12.0, 40.0)

    def fit(self, X: Array, y: Array) -> Self:
        indices = self._encode(y)
        self.limit_ = 4 * 1.4826 * np.median(np.abs(X), axis=(0, 2))[:, None]
        X = np.clip(X, -self.limit_, self.limit_)
        lda = ToeplitzLDA().fit(X, indices)
        self.coef_, self.intercept_ = lda.coef_, lda.intercept_
        covariance = np.tensordot(X, X, ((0, 2), (0, 2))) / (len(X) * X.shape[2])
        covariance += (1e-6 * np.trace(covariance) + 1e-12) * np.eye(len(covariance))
        self.spatial_ = tangent.whitener(covariance)
        means = class_means(X, indices)
        count = max(1, 6 // len(means))
        self.filters_, self.prototypes_ = tangent.xdawn(means, covariance, count)
        matrices = tangent.covariances(X, self.filters_, self.prototypes_)
        self.whitener_ = tangent.whitener(matrices.mean(axis=0))
        vectors = tangent.as_vectors(tangent.tangent_matrices(matrices, self.whitener_))
        logistic = LogisticRegression(C=0.1, max_iter=1000).fit(vectors, indices)
        self.tangent_ = logistic.coef_
        parts = self._parts(X)
        self.centres_, self.scales_ = parts.mean(axis=1), parts.std(axis=1).mean(axis=1) + 1e-12
        return self

    def _parts(self, X: Array) -> Array:
        linear = X.reshape(len(X), -1) @ self.coef_.reshape(len(self.coef_), -1).T
        matrices = tangent.covariances(X, self.filters_, self.prototypes_)
        vectors = tangent.as_vectors(tangent.tangent_matrices(matrices, self.whitener_))
        parts = np.array([linear + self.intercept_, vectors @ self.tangent_.T])
        return parts if len(self.coef_) == 1 else parts - parts.mean(axis=2, keepdims=True)

    def decision_function(self, X: Array) -> Array:
        X = np.clip(X, -self.limit_, self.limit_)
        standard = (self._parts(X) - self.centres_[:, None]) / self.scales_[:, None, None]
        noise = np.sqrt(((self.spatial_ @ X) ** 2).mean(axis=(1, 2))) + 1e-3
        scores = standard.sum(axis=0) / noise[:, None]
        return scores[:, 0] if len(self.coef_) == 1 else scores
