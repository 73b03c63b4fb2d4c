"""Correlation maps between two sets of prototypes (Wong et al. 2006, section 2.3)."""

from typing import NamedTuple

import numpy as np

from bci.base.arrays import Array


class Similarity(NamedTuple):
    """How strong the diagonal of a correlation map is.

    Attributes
    ----------
    rho
        The diagonal's mean, ρ̄.
    kappa
        The share of rows and columns in which the diagonal is the greatest, κ.
    gamma
        The diagonal's lead over the mean size of the other cells, γ.
    gamma_w
        Its mean lead over the largest size among each row's other cells, γ_w.
    """

    rho: float
    kappa: float
    gamma: float
    gamma_w: float


def correlation_map(first: Array, second: Array) -> Array:
    """Correlate each prototype of one set with each of another.

    Parameters
    ----------
    first, second
        Prototypes × samples, or prototypes × channels × samples.

    Returns
    -------
    Array
        Pearson's correlations, with `first` as rows. A flat prototype gives 0.

    References
    ----------
    Wong, Uy, Perreau Guimaraes, Yang and Suppes (2006). Interpretation of perceptron weights as
    constructed time series for EEG classification.
    """
    return _standard(first) @ _standard(second).T


def similarity(correlations: Array) -> Similarity:
    """Measure how strong the diagonal of a correlation map is.

    Parameters
    ----------
    correlations
        Classes × classes, as from `correlation_map` or `Weights.against_average`.

    Returns
    -------
    Similarity
        The four measures of the paper's section 2.3.

    References
    ----------
    Wong, Uy, Perreau Guimaraes, Yang and Suppes (2006). Interpretation of perceptron weights as
    constructed time series for EEG classification.
    """
    diagonal = np.diag(correlations)
    same = np.eye(len(correlations), dtype=bool)
    others = np.where(same, -np.inf, correlations)
    sizes = np.where(same, 0, np.abs(correlations))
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
