"""Competitive learning, which finds response patterns without labels."""

import math
from typing import Self

import numpy as np
from scipy.special import softmax

from bci.base.arrays import Array
from bci.classifiers.parts.base import EpochClassifier
from bci.classifiers.parts.checks import as_epochs, require_between, require_count
from bci.processing.features import guarded

#: Outputs this close share an epoch's score, which makes it graded.
SOFTNESS = 0.1
#: Each unit counts as having won this many epochs of every class, so that no share is zero.
_PRIOR_COUNT = 0.5


def unit_rows(X: Array) -> Array:
    """Flatten each item and give it length 1."""
    rows = X.reshape(len(X), -1)
    return rows / (np.linalg.norm(rows, axis=1, keepdims=True) + 1e-30)


def compete(weights: Array, row: Array, learning_rate: float) -> int:
    """Move the unit that best matches `row` towards it, in place; return that unit."""
    winner = int((unit_rows(weights) @ row).argmax())
    weights[winner] += learning_rate * (row - weights[winner])
    return winner


class Competitive(EpochClassifier):
    """A layer of units that compete for normalised epochs (Lange et al.).

    The units converge to the patterns in the data. Labels only name them afterwards.

    Parameters
    ----------
    n_units
        How many units compete. None means one for each class, or 2 with no labels.
    learning_rate
        The share of the way, from 0 to 1, that the winner moves towards an epoch.
    n_iterations
        How many epochs `fit` presents for each unit, at least.
    random_state
        Seeds the random draws; None draws anew at each fit.

    Attributes
    ----------
    classes_
        The class labels, sorted; empty if none were given.
    weights_
        The patterns, which have no unit: units × channels × samples.
    counts_
        How many epochs each unit won: units × classes.

    References
    ----------
    Lange et al.
    """

    features = guarded(0.5, 16.0, 250.0)

    def __init__(
        self,
        n_units: int | None = None,
        learning_rate: float = 0.02,
        n_iterations: int = 300,
        random_state: int | None = 0,
    ) -> None:
        self.n_units = n_units
        self.learning_rate = learning_rate
        self.n_iterations = n_iterations
        self.random_state = random_state

    def fit(self, X: Array, y: Array | None = None) -> Self:
        """Learn from the epochs in random order, each at least once.

        Parameters
        ----------
        X
            Epochs × channels × samples, in µV.
        y
            The class of each epoch, shape (epochs,), or None to leave the units unnamed.

        Returns
        -------
        Self
            This estimator, fitted.
        """
        require_count("n_iterations", self.n_iterations)
        X = as_epochs(X)
        self._start(X, y)
        rng = np.random.default_rng(self.random_state)
        rows = unit_rows(X)
        n_passes = math.ceil(self.n_iterations * len(self.weights_) / len(X))
        for _ in range(n_passes):
            self._learn(rows[rng.permutation(len(X))])
        self._name_units(X, y)
        return self

    def partial_fit(self, X: Array, y: Array | None = None, classes: Array | None = None) -> Self:
        """Learn from each epoch once, in order.

        Parameters
        ----------
        X
            Epochs × channels × samples, in µV.
        y
            The class of each epoch, shape (epochs,), or None to leave the units unnamed.
        classes
            All the classes, if the first `y` lacks some.

        Returns
        -------
        Self
            This estimator, fitted.
        """
        X = as_epochs(X)
        if not hasattr(self, "weights_"):
            self._start(X, y if classes is None else classes)
        elif y is not None and not len(self.classes_):
            self._start_names(y if classes is None else classes, len(self.weights_))
        self._learn(unit_rows(X))
        self._name_units(X, y)
        return self

    def transform(self, X: Array) -> Array:
        """Return each unit's output.

        Parameters
        ----------
        X
            Epochs × channels × samples, in µV.

        Returns
        -------
        Array
            Epochs × units, from −1 to 1.
        """
        return unit_rows(as_epochs(X)) @ unit_rows(self.weights_).T

    def decision_function(self, X: Array) -> Array:
        if not len(self.classes_):
            raise ValueError("The units have no names. Fit with labels, or use transform.")
        shares = (self.counts_ + _PRIOR_COUNT) / (self.counts_ + _PRIOR_COUNT).sum(axis=0)
        scores = np.log(softmax(self.transform(X) / SOFTNESS, axis=1) @ shares)
        return scores[:, 1] - scores[:, 0] if len(self.classes_) == 2 else scores

    def predict(self, X: Array) -> Array:
        """Return each epoch's class or, if no labels were given, its winning unit.

        Parameters
        ----------
        X
            Epochs × channels × samples, in µV.

        Returns
        -------
        Array
            Shape (epochs,).
        """
        return super().predict(X) if len(self.classes_) else self.transform(X).argmax(axis=1)

    def _start(self, X: Array, labels: Array | None) -> None:
        require_between("learning_rate", self.learning_rate, 0, 1)
        n_units = self.n_units
        if n_units is None:
            n_units = 2 if labels is None else max(2, len(np.unique(labels)))
        require_count("n_units", n_units)
        self.weights_ = np.zeros((n_units, *X.shape[1:]))
        self._start_names(labels, n_units)

    def _start_names(self, labels: Array | None, n_units: int) -> None:
        self.classes_ = np.array([])
        if labels is not None:
            self._encode(labels)
        self.counts_ = np.zeros((n_units, len(self.classes_)))

    def _learn(self, rows: Array) -> None:
        weights = self.weights_.reshape(len(self.weights_), -1)
        # A unit that starts as an epoch lies among the data, where it can win.
        empty = np.flatnonzero(~weights.any(axis=1))[: len(rows)]
        weights[empty] = rows[: len(empty)]
        for row in rows[len(empty) :]:
            compete(weights, row, self.learning_rate)

    def _name_units(self, X: Array, y: Array | None) -> None:
        if y is None:
            return
        if not np.isin(y, self.classes_).all():
            raise ValueError(f"y holds a class that is not among {self.classes_}")
        winners = self.transform(X).argmax(axis=1)
        np.add.at(self.counts_, (winners, np.searchsorted(self.classes_, y)), 1)
