"""The deep belief net."""

import math
from collections.abc import Sequence
from typing import Self

import numpy as np
from scipy.special import log_softmax

from bci.base.arrays import Array
from bci.classifiers.parts.base import EpochClassifier
from bci.classifiers.parts.checks import as_epochs, require_between, require_count
from bci.classifiers.parts.rbm import RBM, accumulate, batches, sigmoid
from bci.classifiers.parts.validation import held_back
from bci.processing.features import guarded

#: Early stopping watches at most this many rows.
MOST_VALIDATION_ROWS = 2000
#: At most this many epochs are scored at once, which bounds the memory.
_BATCH_EPOCHS = 64


def activities(weights: Sequence[Array], biases: Sequence[Array], rows: Array) -> list[Array]:
    """Return the input, each hidden layer's activity, and the last layer's drive."""
    layers = [rows]
    for matrix, bias in zip(weights[:-1], biases[:-1], strict=True):
        layers.append(sigmoid(layers[-1] @ matrix + bias))
    return [*layers, layers[-1] @ weights[-1] + biases[-1]]


def backpropagate(weights: Sequence[Array], layers: Sequence[Array], error: Array) -> list[Array]:
    """Turn a gradient at the last drive into that at each layer's drive, first to last."""
    errors = [error]
    for matrix, below in zip(weights[:0:-1], layers[-2:0:-1], strict=True):
        errors.insert(0, errors[0] @ matrix.T * below * (1 - below))
    return errors


def descend(
    weights: Sequence[Array], biases: list[Array], rows: Array, targets: Array, rate: float
) -> None:
    """Take one step down the summed negative log-likelihood of one-hot `targets`, in place."""
    layers = activities(weights, biases, rows)
    odds = np.exp(layers[-1] - layers[-1].max(axis=1, keepdims=True))
    errors = backpropagate(weights, layers, odds / odds.sum(axis=1, keepdims=True) - targets)
    for number, error in enumerate(errors):
        accumulate(weights[number], layers[number], error, -rate)
        biases[number] -= rate * error.sum(axis=0)


class DeepBeliefNet(EpochClassifier):
    """Stacked RBMs under logistic regression, fine-tuned as a whole (Sobhani 2014).

    Each channel of an epoch is a sample of its own. `predict` is their majority vote, in which a
    tie goes to the first class (non-target); `decision_function` is their mean log-odds.

    Parameters
    ----------
    layers
        The number of units in each hidden layer.
    pretrain_passes, pretrain_rates
        The passes and the learning rate of the Gaussian RBM, and then of the Bernoulli ones.
    momentum, weight_decay
        Those of pretraining, each from 0 to 1.
    batch_size
        How many samples one step learns from.
    learning_rate
        The step size of fine-tuning.
    max_passes
        The most passes of fine-tuning.
    patience
        Fine-tuning ends when the validation loss has not improved for this many passes.
    validation
        The share of the epochs, from 0 to 1, held back to measure that loss.
    pass_size
        The most samples in a pass, so that a long calibration takes no longer than the thesis's.
    random_state
        Seeds the random draws; None draws anew at each fit.

    Attributes
    ----------
    classes_
        The class labels, sorted.
    mean_, scale_
        What standardises the input, in µV, shape (samples,).
    weights_, biases_
        Each layer's matrix (inputs × units) and biases; the last layer has a unit for each class.
    first_rbm_
        The first RBM's weights, visible biases and hidden biases, before fine-tuning.
    validation_loss_
        The mean negative log-likelihood after each pass of fine-tuning.

    References
    ----------
    Sobhani (2014).
    """

    features = guarded(0.5, 30.0, 256.0, 210 / 256)

    def __init__(
        self,
        layers: Sequence[int] = (150, 150, 500),
        pretrain_passes: Sequence[int] = (500, 200),
        pretrain_rates: Sequence[float] = (0.001, 0.1),
        momentum: float = 0.9,
        weight_decay: float = 0.0002,
        batch_size: int = 10,
        learning_rate: float = 0.001,
        max_passes: int = 500,
        patience: int = 50,
        validation: float = 15 / 85,
        pass_size: int = 448,
        random_state: int | None = 0,
    ) -> None:
        self.layers = layers
        self.pretrain_passes = pretrain_passes
        self.pretrain_rates = pretrain_rates
        self.momentum = momentum
        self.weight_decay = weight_decay
        self.batch_size = batch_size
        self.learning_rate = learning_rate
        self.max_passes = max_passes
        self.patience = patience
        self.validation = validation
        self.pass_size = pass_size
        self.random_state = random_state

    def fit(self, X: Array, y: Array) -> Self:
        self._check()
        X = as_epochs(X)
        indices = self._encode(y)
        rng = np.random.default_rng(self.random_state)
        # Epochs are split before their channels are pooled, as those are much alike.
        held = held_back(indices, self.validation, rng.random())
        self.mean_ = X[~held].mean(axis=(0, 1))
        self.scale_ = X[~held].std(axis=(0, 1)) + 1e-12
        rows = self.standardise(X).astype(np.float32)
        held = np.repeat(held, X.shape[1])
        targets = np.eye(len(self.classes_), dtype=np.float32)[np.repeat(indices, X.shape[1])]
        pass_length = math.ceil(min((~held).sum(), self.pass_size) / self.batch_size)
        watched = rng.permutation(np.flatnonzero(held))[:MOST_VALIDATION_ROWS]
        try:
            with np.errstate(over="raise", invalid="raise"):
                self._pretrain(rows[~held], pass_length, rng)
                training, validation = ((rows[part], targets[part]) for part in (~held, watched))
                self._fine_tune(training, validation, pass_length, rng)
        except FloatingPointError:
            raise ValueError("training diverged, so lower the learning rates") from None
        return self

    def standardise(self, X: Array) -> Array:
        """Return the net's input.

        Parameters
        ----------
        X
            Epochs × channels × samples, in µV.

        Returns
        -------
        Array
            (epochs · channels) × samples, in standard deviations.
        """
        return ((X - self.mean_) / self.scale_).reshape(-1, X.shape[2])

    def channel_scores(self, X: Array) -> Array:
        """Return each channel's log-probabilities.

        Parameters
        ----------
        X
            Epochs × channels × samples, in µV.

        Returns
        -------
        Array
            Epochs × channels × classes.
        """
        X = as_epochs(X)
        parts = np.array_split(X, len(X) // _BATCH_EPOCHS + 1)
        drive = [
            activities(self.weights_, self.biases_, self.standardise(part))[-1] for part in parts
        ]
        return log_softmax(np.concatenate(drive), axis=1).reshape(*X.shape[:2], -1)

    def decision_function(self, X: Array) -> Array:
        scores = self.channel_scores(X).mean(axis=1)
        return scores[:, 1] - scores[:, 0] if len(self.classes_) == 2 else scores

    def predict(self, X: Array) -> Array:
        """Return the class that most of each epoch's channels vote for.

        Parameters
        ----------
        X
            Epochs × channels × samples, in µV.

        Returns
        -------
        Array
            Shape (epochs,).
        """
        votes = np.eye(len(self.classes_))[self.channel_scores(X).argmax(axis=2)].sum(axis=1)
        return self.classes_[votes.argmax(axis=1)]

    def _pretrain(self, rows: Array, pass_length: int, rng: np.random.Generator) -> None:
        self.weights_: list[Array] = []
        self.biases_: list[Array] = []
        for depth, size in enumerate(self.layers):
            rbm = RBM.random(rows.shape[1], size, gaussian=not depth, rng=rng)
            rbm.train(
                rows,
                rng,
                n_passes=self.pretrain_passes[min(depth, 1)],
                pass_length=pass_length,
                batch_size=self.batch_size,
                learning_rate=self.pretrain_rates[min(depth, 1)],
                momentum=self.momentum,
                weight_decay=self.weight_decay,
            )
            if not depth:
                # Fine-tuning changes the copies; this one still reconstructs.
                self.first_rbm_ = [rbm.weights, rbm.visible_bias, rbm.hidden_bias]
            self.weights_.append(rbm.weights.copy())
            self.biases_.append(rbm.hidden_bias.copy())
            rows = rbm.hidden(rows)
        self.weights_.append(np.zeros((rows.shape[1], len(self.classes_)), np.float32))
        self.biases_.append(np.zeros(len(self.classes_), np.float32))

    def _fine_tune(
        self,
        training: tuple[Array, Array],
        validation: tuple[Array, Array],
        pass_length: int,
        rng: np.random.Generator,
    ) -> None:
        weights = self.weights_
        biases = self.biases_
        stream = batches(len(training[0]), self.batch_size, rng)
        losses: list[float] = []
        while len(losses) < self.max_passes:
            for _ in range(pass_length):
                batch = next(stream)
                descend(weights, biases, training[0][batch], training[1][batch], self.learning_rate)
            log_p = log_softmax(activities(weights, biases, validation[0])[-1], axis=1)
            losses.append(float(-(log_p * validation[1]).sum(axis=1).mean()))
            since_best = len(losses) - 1 - np.argmin(losses)
            if since_best == 0:
                self.weights_ = [matrix.copy() for matrix in weights]
                self.biases_ = [bias.copy() for bias in biases]
            elif since_best >= self.patience:
                break
        self.validation_loss_ = np.array(losses)

    def _check(self) -> None:
        for name in ("batch_size", "max_passes", "patience", "pass_size"):
            require_count(name, getattr(self, name))
        for name in ("momentum", "weight_decay", "learning_rate", "validation"):
            require_between(name, getattr(self, name), 0, 1)
        if np.ndim(self.layers) != 1 or not len(self.layers):
            raise ValueError(f"layers is {self.layers!r}, but must be a list like [150,150,500]")
        for size in self.layers:
            require_count("a size in layers", size)
        for name in ("pretrain_passes", "pretrain_rates"):
            pair = getattr(self, name)
            if np.shape(pair) != (2,) or min(pair) < 0:
                raise ValueError(f"{name} is {pair!r}, but must be two numbers, none negative")
