"""The single-layer perceptron, trained by the batch delta rule."""

import numpy as np

from bci.base.arrays import Array
from bci.classifiers.parts.checks import require_between, require_count
from bci.classifiers.parts.slices import (
    MU_AND_BETA,
    Bands,
    SliceClassifier,
    append_ones,
    signed_targets,
    trial_weights,
)

#: The standard deviation of the first weights.
_INITIAL_SPREAD = 0.01


def gradient(weights: Array, inputs: Array, targets: Array, importance: Array) -> Array:
    """The gradient of half the weighted squared error, for all slices at once."""
    return inputs.mT @ (importance * (inputs @ weights - targets))


class Perceptron(SliceClassifier):
    """A linear unit per time slice, trained by ΔW = η(T − WX)Xᵀ (Chahine, section III).

    Parameters
    ----------
    learning_rate
        η, for a gradient summed over the paper's 160 trials. Where many channels would make it
        diverge, it is lowered to a stable one.
    n_passes
        How many steps are taken.
    bands
        The low and high edge of each band, in Hz. With none, a slice holds the mean voltage, which
        suits evoked responses.
    n_slices
        How many time slices an epoch has.
    sfreq
        The epochs' rate, in Hz. Training sets it.
    random_state
        Seeds the random draws; None draws anew at each fit.

    Attributes
    ----------
    classes_
        The class labels, sorted.
    mean_, scale_
        What standardises the inputs: slices × 1 × inputs. An input is one band of one channel.
    weights_
        Slices × (inputs + 1) × outputs. The last row is the bias.

    References
    ----------
    Chahine, section III.
    """

    def __init__(
        self,
        learning_rate: float = 0.001,
        n_passes: int = 40,
        bands: Bands = MU_AND_BETA,
        n_slices: int = 71,
        sfreq: float = 80.0,
        random_state: int | None = 0,
    ) -> None:
        self.learning_rate = learning_rate
        self.n_passes = n_passes
        self.bands = bands
        self.n_slices = n_slices
        self.sfreq = sfreq
        self.random_state = random_state

    def _fit_slices(self, inputs: Array, indices: Array) -> None:
        require_between("learning_rate", self.learning_rate, 0)
        require_count("n_passes", self.n_passes)
        inputs = append_ones(inputs)
        targets = signed_targets(indices)
        importance = trial_weights(indices)
        # The rate is capped by the loss's greatest curvature, so that descent can't diverge.
        curvature = np.linalg.eigvalsh(inputs.mT @ (importance * inputs))[:, -1:, None]
        rate = np.minimum(self.learning_rate, 1 / curvature)
        shape = (len(inputs), inputs.shape[2], targets.shape[1])
        self.weights_ = np.random.default_rng(self.random_state).normal(0, _INITIAL_SPREAD, shape)
        for _ in range(self.n_passes):
            self.weights_ -= rate * gradient(self.weights_, inputs, targets, importance)

    def _outputs(self, inputs: Array) -> Array:
        return append_ones(inputs) @ self.weights_
