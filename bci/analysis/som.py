"""A batch self-organising map on a hexagonal lattice (Onishi and Natsume, equations 1 to 5)."""

from typing import Self

import numpy as np
from scipy.spatial.distance import cdist
from sklearn.base import BaseEstimator

from bci.base.arrays import Array
from bci.classifiers.parts.checks import require_between, require_count

#: A neighbour's weight never falls below e to this power, since tinier numbers slow products.
_LEAST_EXPONENT = -60


def hexagons(rows: int, columns: int) -> Array:
    """Return x and y of each unit, row by row, with neighbours 1 apart."""
    row, column = np.divmod(np.arange(rows * columns), columns)
    return np.column_stack([column + row % 2 / 2, row * np.sqrt(3) / 2])


def principal_plane(rows: Array, positions: Array) -> Array:
    """Spread the units over the plane of the first two principal components of `rows`."""
    centre = rows.mean(axis=0)
    _, sizes, axes = np.linalg.svd(rows - centre, full_matrices=False)
    span = positions - positions.mean(axis=0)
    span = (span / (np.abs(span).max() or 1))[:, : len(axes)]
    return centre + span * sizes[:2] / np.sqrt(len(rows)) @ axes[:2]


class SelfOrganisingMap(BaseEstimator):
    """A batch self-organising map on a hexagonal lattice.

    The codebook starts on the plane of the first two principal components, so no seed is needed.

    Parameters
    ----------
    shape
        The lattice's rows and columns.
    sigma_max, sigma_min
        The Gaussian neighbourhood's width shrinks linearly from the first to the second.
        Neighbouring units are 1 apart.
    n_steps
        The number of passes over the data.

    Attributes
    ----------
    codebook_
        Units × features, in the units of the data.
    positions_
        The units' places on the lattice, units × 2.

    References
    ----------
    Onishi and Natsume. Multi-class ERP-based BCI data analysis using a discriminant space
    self-organizing map.
    """

    def __init__(
        self,
        shape: tuple[int, int] = (20, 20),
        sigma_max: float = 15.0,
        sigma_min: float = 3.0,
        n_steps: int = 1000,
    ) -> None:
        self.shape = shape
        self.sigma_max = sigma_max
        self.sigma_min = sigma_min
        self.n_steps = n_steps

    def fit(self, X: Array, y: Array | None = None) -> Self:
        """Fit the codebook to `X`.

        Parameters
        ----------
        X
            Rows × features, or epochs × channels × samples, which are flattened.
        y
            Not used.
        """
        require_count("n_steps", self.n_steps)
        require_between("sigma_min", self.sigma_min, 0.01)
        require_between("sigma_max", self.sigma_max, self.sigma_min)
        rows = np.asarray(X, float).reshape(len(X), -1)
        centre = rows.mean(axis=0)
        rows = rows - centre
        self.positions_ = hexagons(*self.shape)
        distances = cdist(self.positions_, self.positions_, "sqeuclidean")
        codebook = principal_plane(rows, self.positions_)
        for step in range(1, self.n_steps + 1):
            sigma = self.sigma_max + step / self.n_steps * (self.sigma_min - self.sigma_max)
            winners = _nearest(rows, codebook)
            # Rows with the same winner weigh alike, so they are summed first.
            order = np.argsort(winners, kind="stable")
            units, starts, counts = np.unique(winners[order], return_index=True, return_counts=True)
            sums = np.add.reduceat(rows[order], starts)
            # Each unit becomes the mean of all rows, weighted by a Gaussian of the distance on the
            # lattice to their winners. The weights are relative to that of the nearest winner.
            to_winners = distances[units]
            exponents = (to_winners.min(axis=0) - to_winners) / (2 * sigma**2)
            weights = np.exp(np.maximum(exponents, _LEAST_EXPONENT))
            codebook = (weights.T @ sums) / (counts @ weights)[:, None]
        self.codebook_ = codebook + centre
        return self

    def predict(self, X: Array) -> Array:
        """Return each row's best matching unit.

        Parameters
        ----------
        X
            Rows × features, or epochs × channels × samples, which are flattened.
        """
        centre = self.codebook_.mean(axis=0)
        return _nearest(np.reshape(X, (len(X), -1)) - centre, self.codebook_ - centre)

    def quantisation_error(self, X: Array) -> float:
        """Return the mean distance from a row to its best matching unit.

        Parameters
        ----------
        X
            Rows × features, or epochs × channels × samples, which are flattened.
        """
        errors = np.reshape(X, (len(X), -1)) - self.codebook_[self.predict(X)]
        return float(np.linalg.norm(errors, axis=1).mean())

    def u_matrix(self) -> Array:
        """Return each unit's mean distance to its neighbours; ridges part clusters."""
        neighbours = np.isclose(cdist(self.positions_, self.positions_), 1)
        distances = cdist(self.codebook_, self.codebook_) * neighbours
        return distances.sum(axis=1) / np.maximum(neighbours.sum(axis=1), 1)

    def vote(self, X: Array, labels: Array) -> Array:
        """Return the commonest of the `labels` (indices) that each unit wins, or −1 for none.

        Parameters
        ----------
        X
            Rows × features, or epochs × channels × samples, which are flattened.
        labels
            Each row's class, as an index.
        """
        votes = np.zeros((len(self.codebook_), labels.max() + 1))
        np.add.at(votes, (self.predict(X), labels), 1)
        return np.where(votes.any(axis=1), votes.argmax(axis=1), -1)


def _nearest(rows: Array, codebook: Array) -> Array:
    # This is minus half the squared distance, but for a term that is the same for all units.
    closeness = rows @ codebook.T
    closeness -= 0.5 * np.einsum("ij,ij->i", codebook, codebook)
    return closeness.argmax(axis=1)
