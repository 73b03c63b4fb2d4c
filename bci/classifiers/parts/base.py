"""What the built-in classifiers share."""

from typing import ClassVar, Self

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin

from bci.base.arrays import Array
from bci.processing.features import Features


class EpochClassifier(ClassifierMixin, BaseEstimator):
    """A classifier over epochs × channels × samples.

    `features` is the preprocessing it is meant for. Training sets the parameters `sfreq` and
    `tmin`, where a subclass has them, to those of the epochs. What `fit` learns goes in
    attributes that end in `_` and hold only arrays, numbers, text, and lists and dicts of them:
    the model file stores exactly those, so their names and meanings are part of its format.
    """

    features: ClassVar[Features] = Features()
    classes_: Array

    def fit(self, X: Array, y: Array) -> Self:
        """Learn from labelled epochs.

        Parameters
        ----------
        X
            Epochs × channels × samples, in µV.
        y
            The class of each epoch, shape (epochs,).

        Returns
        -------
        Self
            This estimator, fitted.
        """
        raise NotImplementedError

    def decision_function(self, X: Array) -> Array:
        """Score each epoch.

        Parameters
        ----------
        X
            Epochs × channels × samples, in µV.

        Returns
        -------
        Array
            With two classes, shape (epochs,), in favour of the second; with more, epochs × classes.
        """
        raise NotImplementedError

    def predict(self, X: Array) -> Array:
        """Return the class with the best score.

        Parameters
        ----------
        X
            Epochs × channels × samples, in µV.

        Returns
        -------
        Array
            One of `classes_` for each epoch, shape (epochs,).
        """
        scores = self.decision_function(X)
        if scores.ndim == 1:
            return self.classes_[(scores > 0).astype(int)]
        return self.classes_[scores.argmax(axis=1)]

    def _encode(self, y: Array) -> Array:
        """Set `classes_` and return each label's index in it."""
        self.classes_, indices = np.unique(y, return_inverse=True)
        if len(self.classes_) < 2:
            raise ValueError(f"y holds only the class {self.classes_}; two are needed.")
        return indices


class LinearClassifier(EpochClassifier):
    """Scores by `coef_` (outputs × channels × samples) and `intercept_` (outputs)."""

    coef_: Array
    intercept_: Array

    def decision_function(self, X: Array) -> Array:
        scores = X.reshape(len(X), -1) @ self.coef_.reshape(len(self.coef_), -1).T + self.intercept_
        return scores[:, 0] if len(self.coef_) == 1 else scores

    def _set_discriminants(self, weights: Array, means: Array) -> None:
        """Set LDA's outputs from Σ⁻¹μ and μ, both classes × channels × samples."""
        offsets = -0.5 * (weights * means).sum(axis=(1, 2))
        is_binary = len(means) == 2
        self.coef_ = np.diff(weights, axis=0) if is_binary else weights
        self.intercept_ = np.diff(offsets) if is_binary else offsets


def class_means(X: Array, indices: Array) -> Array:
    return np.stack([X[indices == index].mean(axis=0) for index in range(indices.max() + 1)])
