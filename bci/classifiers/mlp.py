"""The multilayer perceptron."""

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
_INITIAL_SPREAD = 0.1


def forward(first: Array, second: Array, inputs: Array) -> tuple[Array, Array]:
    """Return the hidden and output activities. Each layer's last row of weights is its bias."""
    # The paper's 2 / (1 + exp(−x)) − 1 is tanh(x / 2).
    hidden = np.tanh(inputs @ (first / 2))
    return hidden, np.tanh((hidden @ second[..., :-1, :] + second[..., -1:, :]) / 2)


def gradients(
    first: Array, second: Array, inputs: Array, targets: Array, importance: Array
) -> tuple[Array, Array]:
    """Backpropagate half the weighted squared error of one slice to both layers."""
    hidden, outputs = forward(first, second, inputs)
    at_output = importance * (outputs - targets) * (1 - outputs**2) / 2
    at_hidden = np.dot(at_output / 2, second[:-1].T) * (1 - hidden**2)
    return inputs.T @ at_hidden, np.vstack([hidden.T @ at_output, at_output.sum(axis=0)])


class MultilayerPerceptron(SliceClassifier):
    """One hidden layer per time slice, trained in batch with momentum (Chahine, section IV).

    Parameters
    ----------
    n_hidden
        The number of hidden units in each slice.
    learning_rate
        The step size, for a gradient summed over the paper's 160 trials.
    momentum
        The share of the last step that is kept, from 0 to 1.
    n_passes
        How many steps are taken. The paper's text gives 40 and its program 80.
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
    first_, second_
        The weights: slices × (inputs + 1) × hidden units, and slices × (hidden units + 1) ×
        outputs. Each layer's last row is its bias.

    References
    ----------
    Chahine, section IV.
    """

    def __init__(
        self,
        n_hidden: int = 40,
        learning_rate: float = 0.001,
        momentum: float = 0.9,
        n_passes: int = 80,
        bands: Bands = MU_AND_BETA,
        n_slices: int = 71,
        sfreq: float = 80.0,
        random_state: int | None = 0,
    ) -> None:
        self.n_hidden = n_hidden
        self.learning_rate = learning_rate
        self.momentum = momentum
        self.n_passes = n_passes
        self.bands = bands
        self.n_slices = n_slices
        self.sfreq = sfreq
        self.random_state = random_state

    def _fit_slices(self, inputs: Array, indices: Array) -> None:
        require_count("n_hidden", self.n_hidden)
        require_count("n_passes", self.n_passes)
        require_between("learning_rate", self.learning_rate, 0)
        require_between("momentum", self.momentum, 0, 1)
        rng = np.random.default_rng(self.random_state)
        inputs = append_ones(inputs).astype(np.float32)
        targets = signed_targets(indices).astype(np.float32)
        importance = trial_weights(indices).astype(np.float32)
        shapes = (inputs.shape[2], self.n_hidden), (self.n_hidden + 1, targets.shape[1])
        self.first_, self.second_ = (
            _INITIAL_SPREAD * rng.standard_normal((len(inputs), *shape), np.float32)
            for shape in shapes
        )
        for first, second, rows in zip(self.first_, self.second_, inputs, strict=True):
            steps = np.zeros_like(first), np.zeros_like(second)
            for _ in range(self.n_passes):
                slopes = gradients(first, second, rows, targets, importance)
                for layer, step, slope in zip((first, second), steps, slopes, strict=True):
                    step *= self.momentum
                    step -= (1 - self.momentum) * slope
                    layer += self.learning_rate * step

    def _outputs(self, inputs: Array) -> Array:
        return forward(self.first_, self.second_, append_ones(inputs))[1]
