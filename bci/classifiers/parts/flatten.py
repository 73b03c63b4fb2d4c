"""Epochs as flat rows. Model files of users' own estimators refer to this class by its path."""

from typing import Self

from sklearn.base import BaseEstimator, TransformerMixin

from bci.base.arrays import Array


class Flatten(TransformerMixin, BaseEstimator):
    """Turns epochs × channels × samples into epochs × features."""

    def fit(self, X: Array, y: Array | None = None) -> Self:
        return self

    def transform(self, X: Array) -> Array:
        return X.reshape(len(X), -1)
