"""Correlation maps between two sets of prototypes (Wong et al. 2006, section 2.3)."""

from typing import NamedTuple

import numpy as np

from bci.base.arrays import Array


class Similarity(NamedTuple):
    """How strong a map's diagonal is.

    `rho` is its mean, and `kappa` the share of rows and columns in which it is the greatest.
    `gamma` is its lead over the mean size of the other cells, `gamma_w` over each row's largest.
    """

    rho: float
    kappa: float
    gamma: float
    gamma_w: float


def correlation_map(first: Array, second: Array) -> Array:
    """Correlate each prototype of `first` (rows) with each of `second`; a flat one gives 0."""
    return _standard(first) @ _standard(second).T


def similarity(correlations: Array) -> Similarity:
    diagonal, same = np.diag(correlations), np.eye(len(correlations), dtype=bool)
    others, sizes = np.where(same, -np.inf, correlations), np.where(same, 0, np.abs(correlations))
    return Similarity(
        rho=float(diagonal.mean()),
        kappa=float(np.mean([diagonal > others.max(axis=1), diagonal > others.max(axis=0)])),
        gamma=float(diagonal.mean() - sizes[~same].mean()),
        gamma_w=float((diagonal - sizes.max(axis=1)).mean()),
    )


def _standard(prototypes: Array) -> Array:
    rows = prototypes.reshape(len(prototypes), -1)
    rows = rows - rows.mean(axis=1, keepdims=True)
    return rows / (np.linalg.norm(rows, axis=1, keepdims=True) + 1e-300)
