"""xDAWN covariances and their tangent space, on plain arrays (Barachant and Congedo 2014)."""

from collections.abc import Callable

import numpy as np

from bci.base.arrays import Array

_TINY = 1e-30


def covariances(X: Array, filters: Array, prototypes: Array) -> Array:
    """Return the covariance of each filtered epoch stacked under the prototypes.

    It is shrunk by the oracle approximation of Chen et al. (2010), as scikit-learn's `oas`.
    """
    count = len(X)
    n_prototypes, n_times = prototypes.shape
    size = n_prototypes + len(filters)
    stacked = np.empty((count, size, n_times))
    stacked[:, :n_prototypes] = prototypes
    stacked[:, n_prototypes:] = filters @ X
    stacked -= stacked.sum(axis=2, keepdims=True) / n_times
    sample = stacked @ stacked.transpose(0, 2, 1) / n_times
    level = sample.trace(axis1=1, axis2=2) / size + _TINY
    power = np.einsum("nij,nij->n", sample, sample) / size**2
    spread = (n_times + 1) * np.maximum(power - level**2 / size, 0) + _TINY**2
    shrinkage = np.minimum((power + level**2) / spread, 1)
    sample *= (1 - shrinkage)[:, None, None]
    # In a flattened matrix, the diagonal is every (size + 1)th value.
    sample.reshape(count, size * size)[:, :: size + 1] += (shrinkage * level)[:, None]
    return sample


def on_eigenvalues(function: Callable[[Array], Array], matrices: Array) -> Array:
    """Apply a function, such as the logarithm, to positive definite matrices."""
    values, vectors = np.linalg.eigh(matrices)
    scaled = vectors * function(np.maximum(values, _TINY))[..., None, :]
    return scaled @ vectors.swapaxes(-1, -2)


def whitener(reference: Array) -> Array:
    return on_eigenvalues(lambda values: values**-0.5, reference)


def tangent_matrices(matrices: Array, whitening: Array) -> Array:
    """Map matrices to the tangent space at the reference whose `whitener` is given."""
    return on_eigenvalues(np.log, whitening @ matrices @ whitening)


def as_vectors(matrices: Array) -> Array:
    """Return the upper triangles, weighted so that lengths are kept."""
    rows, columns = np.triu_indices(matrices.shape[-1])
    return matrices[:, rows, columns] * np.where(rows == columns, 1, np.sqrt(2))
