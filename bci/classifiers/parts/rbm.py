"""Restricted Boltzmann machines, trained by one step of contrastive divergence."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.linalg import get_blas_funcs

from bci.base.arrays import Array

#: The momentum of the first passes.
EARLY_MOMENTUM = 0.5
#: How many passes have that momentum.
EARLY_PASSES = 5
#: The standard deviation of the first weights.
_INITIAL_SPREAD = 0.01


def sigmoid(x: Array) -> Array:
    # Unlike an exponential, this never yields subnormal numbers, which slow every later product.
    return 0.5 + 0.5 * np.tanh(0.5 * x)


def accumulate(total: Array, left: Array, right: Array, step: float, keep: float = 1.0) -> None:
    """Set `total` to keep · total + step · leftᵀ right, in one sweep through memory."""
    gemm = get_blas_funcs("gemm", dtype=total.dtype)
    gemm(step, right.T, left.T, beta=keep, c=total.T, trans_b=True, overwrite_c=True)


def batches(n_rows: int, size: int, rng: np.random.Generator) -> Iterator[Array]:
    """Yield batches of row numbers without end, reshuffled for each pass."""
    while True:
        order = rng.permutation(n_rows)
        for start in range(0, n_rows, size):
            yield order[start : start + size]


@dataclass
class RBM:
    """Binary hidden units over visible ones that are binary, or Gaussian of variance 1."""

    weights: Array
    visible_bias: Array
    hidden_bias: Array
    gaussian: bool

    @classmethod
    def random(
        cls, n_visible: int, n_hidden: int, gaussian: bool, rng: np.random.Generator
    ) -> "RBM":
        weights = _INITIAL_SPREAD * rng.standard_normal((n_visible, n_hidden), np.float32)
        biases = np.zeros(n_visible, np.float32), np.zeros(n_hidden, np.float32)
        return cls(weights, *biases, gaussian)

    def hidden(self, visible: Array) -> Array:
        """The probability that each hidden unit is on."""
        return sigmoid(visible @ self.weights + self.hidden_bias)

    def visible(self, hidden: Array) -> Array:
        """The mean of each visible unit."""
        drive = hidden @ self.weights.T + self.visible_bias
        return drive if self.gaussian else sigmoid(drive)

    def train(
        self,
        rows: Array,
        rng: np.random.Generator,
        *,
        n_passes: int,
        pass_length: int,
        batch_size: int,
        learning_rate: float,
        momentum: float,
        weight_decay: float,
    ) -> None:
        """Follow ⟨vh⟩ of the data minus ⟨vh⟩ of its reconstruction; a pass is so many batches."""
        velocity = np.zeros_like(self.weights)
        visible_velocity = np.zeros_like(self.visible_bias)
        hidden_velocity = np.zeros_like(self.hidden_bias)
        axpy = get_blas_funcs("axpy", dtype=velocity.dtype)
        stream = batches(len(rows), batch_size, rng)
        for update in range(n_passes * pass_length):
            keep = (
                min(momentum, EARLY_MOMENTUM) if update < EARLY_PASSES * pass_length else momentum
            )
            data = rows[next(stream)]
            on = self.hidden(data)
            reconstruction = self.visible((rng.random(on.shape, np.float32) < on).astype(on.dtype))
            signed = np.concatenate([on, -self.hidden(reconstruction)])
            step = learning_rate / len(data)
            accumulate(velocity, np.concatenate([data, reconstruction]), signed, step, keep)
            axpy(self.weights.ravel(), velocity.ravel(), a=-learning_rate * weight_decay)
            visible_velocity = keep * visible_velocity + step * (data - reconstruction).sum(axis=0)
            hidden_velocity = keep * hidden_velocity + step * signed.sum(axis=0)
            self.weights += velocity
            self.visible_bias += visible_velocity
            self.hidden_bias += hidden_velocity
