"""What the three classifiers of Chahine share: one small model for each time slice."""

import math
from collections.abc import Sequence
from typing import Self

import numpy as np

from bci.base.arrays import Array
from bci.classifiers.parts.bands import band_power, slice_windows
from bci.classifiers.parts.base import EpochClassifier
from bci.classifiers.parts.checks import as_epochs, require_bands, require_count
from bci.processing.features import Features

Bands = Sequence[Sequence[float]]

MU_AND_BETA = ((8.0, 13.0), (13.0, 30.0))
#: Power is averaged over this many seconds, or over half of a shorter window.
SLICE_SECONDS = 1.0
#: The paper's learning rates are for gradients summed over this many trials.
PAPER_TRIALS = 160
#: Inputs are clipped at this many standard deviations.
_CLIP = 6
#: Added to each input's standard deviation, so that a constant one can be standardised.
_LEAST_SCALE = 1e-6
#: At most this many epochs are filtered at once, which bounds the memory.
_BATCH_EPOCHS = 64


def append_ones(inputs: Array) -> Array:
    return np.concatenate([inputs, np.ones_like(inputs[..., :1])], axis=-1)


def trial_weights(indices: Array) -> Array:
    """Weigh epochs (as a column) so that any training set acts as the paper's balanced one."""
    counts = np.bincount(indices)
    return (PAPER_TRIALS / len(counts) / counts)[indices, None]


def signed_targets(indices: Array) -> Array:
    """Code classes as ±1: one output for two classes, else one for each against the rest."""
    targets = 2 * np.eye(indices.max() + 1)[indices] - 1
    return targets[:, 1:] if targets.shape[1] == 2 else targets


class SliceClassifier(EpochClassifier):
    """Classifies each of `n_slices` time slices by its standardised log power in `bands`.

    An epoch's score is the mean of its slices' outputs. With no `bands`, a slice holds the mean
    voltage instead, which suits evoked responses.
    """

    features = Features(0.5, 30.0, 80.0, 0.5, 4.0, order=4)
    bands: Bands
    n_slices: int
    sfreq: float

    def fit(self, X: Array, y: Array) -> Self:
        require_count("n_slices", self.n_slices)
        require_bands("bands", self.bands)
        indices = self._encode(y)
        inputs = self._inputs(X)
        self.mean_ = inputs.mean(axis=1, keepdims=True)
        self.scale_ = inputs.std(axis=1, keepdims=True) + _LEAST_SCALE
        self._fit_slices(self._standard(inputs), indices)
        return self

    def slice_scores(self, X: Array) -> Array:
        """Return each slice's own scores.

        Parameters
        ----------
        X
            Epochs × channels × samples, in µV.

        Returns
        -------
        Array
            Slices × epochs, and × classes if there are more than two.
        """
        X = as_epochs(X)
        parts = [self._outputs(self._standard(self._inputs(part))) for part in _batches(X)]
        outputs = np.concatenate(parts, axis=1).astype(float)
        return outputs[..., 0] if len(self.classes_) == 2 else outputs

    def decision_function(self, X: Array) -> Array:
        return self.slice_scores(X).mean(axis=0)

    def windows(self, n_times: int) -> Array:
        """Return how much each sample counts in each slice.

        Parameters
        ----------
        n_times
            The number of samples in an epoch.

        Returns
        -------
        Array
            Samples × slices.
        """
        if len(self.bands):
            length = min(round(SLICE_SECONDS * self.sfreq), n_times // 2)
        else:
            length = math.ceil(n_times / self.n_slices)
        return slice_windows(n_times, self.n_slices, max(1, length))

    def _inputs(self, X: Array) -> Array:
        """Return slices × epochs × inputs."""
        X = as_epochs(X)
        windows = self.windows(X.shape[2])
        parts = [
            band_power(part, self.sfreq, self.bands, windows) if len(self.bands) else part @ windows
            for part in _batches(X)
        ]
        return np.ascontiguousarray(np.concatenate(parts).transpose(2, 0, 1))

    def _standard(self, inputs: Array) -> Array:
        # An electrode that goes flat would otherwise lie dozens of deviations out.
        return np.clip((inputs - self.mean_) / self.scale_, -_CLIP, _CLIP)

    def _fit_slices(self, inputs: Array, indices: Array) -> None:
        raise NotImplementedError

    def _outputs(self, inputs: Array) -> Array:
        """Return slices × epochs × outputs."""
        raise NotImplementedError


def _batches(X: Array) -> list[Array]:
    return np.array_split(X, len(X) // _BATCH_EPOCHS + 1)
