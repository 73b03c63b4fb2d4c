"""What the four classifiers of Wong et al. (2006) share."""

from typing import Self

import numpy as np
from sklearn.metrics import roc_auc_score

from bci.base.arrays import Array
from bci.classifiers.parts.base import EpochClassifier
from bci.classifiers.parts.checks import as_epochs, require_count
from bci.classifiers.parts.validation import balanced_rate, held_back
from bci.processing.features import guarded

#: Channels are ranked on this many splits.
RANKING_SPLITS = 3
#: Each split tests on this share of the trials, as the paper does on 240 of 800.
TEST_SHARE = 0.3


def scale_trials(X: Array) -> Array:
    """Stretch each channel of each epoch to run from −1 to 1. A flat one becomes 0."""
    low = X.min(axis=-1, keepdims=True)
    high = X.max(axis=-1, keepdims=True)
    return (2 * X - high - low) / np.where(high > low, high - low, 1.0)


def with_bias(X: Array) -> Array:
    """Flatten epochs into rows that end in a 1."""
    return np.column_stack([X.reshape(len(X), -1), np.ones(len(X))])


class PrototypeClassifier(EpochClassifier):
    """Has one time series per class, and picks the class whose inner product is greatest.

    `weights_` is classes × channels × samples, for the channels whose indices are `channels_`.
    Those are all channels, or the `n_channels` that classify best alone, best first.
    """

    features = guarded(0.3, 31.25, 62.5, 1.408)
    n_channels: int | None
    random_state: int | None

    def fit(self, X: Array, y: Array) -> Self:
        X = as_epochs(X)
        indices = self._encode(y)
        self.channels_ = np.arange(X.shape[1])
        if self.n_channels is not None:
            require_count("n_channels", self.n_channels)
            self.channels_ = self.rank_channels(X, indices)[: self.n_channels]
        self.weights_, self.bias_ = self._solve(self._prepare(X[:, self.channels_]), indices)
        return self

    def decision_function(self, X: Array) -> Array:
        inputs = self._prepare(as_epochs(X)[:, self.channels_])
        outputs = self._outputs(inputs, self.weights_, self.bias_)
        return outputs[:, 1] - outputs[:, 0] if len(self.classes_) == 2 else outputs

    def rank_channels(self, X: Array, y: Array) -> Array:
        """Order the channels by how well each alone classifies held-back epochs, best first.

        Parameters
        ----------
        X
            Epochs × channels × samples, in µV.
        y
            The class of each epoch, shape (epochs,).

        Returns
        -------
        Array
            Indices of channels, shape (channels,).
        """
        inputs = self._prepare(X)
        indices = np.unique(y, return_inverse=True)[1]
        first = np.random.default_rng(self.random_state).random()
        rates = np.zeros(X.shape[1])
        for split in range(RANKING_SPLITS):
            held = held_back(indices, TEST_SHARE, (first + split / RANKING_SPLITS) % 1)
            for channel in range(X.shape[1]):
                alone = inputs[:, channel : channel + 1]
                outputs = self._outputs(alone[held], *self._solve(alone[~held], indices[~held]))
                # With rare targets every channel's rate is just that of the majority.
                if outputs.shape[1] == 2:
                    rates[channel] += roc_auc_score(indices[held], outputs[:, 1] - outputs[:, 0])
                else:
                    rates[channel] += balanced_rate(outputs.argmax(axis=1), indices[held])
        return np.argsort(-rates, kind="stable")

    def _prepare(self, X: Array) -> Array:
        return X

    def _solve(self, X: Array, indices: Array) -> tuple[Array, Array]:
        """Return the weights and the biases."""
        raise NotImplementedError

    def _outputs(self, X: Array, weights: Array, bias: Array) -> Array:
        return np.tensordot(X, weights, axes=([1, 2], [1, 2])) + bias
