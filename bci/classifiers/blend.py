"""The default classifier."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from bci.base.arrays import Array
from bci.classifiers.parts import electrodes
from bci.classifiers.parts.background import Background, lagged_sums
from bci.classifiers.parts.base import EpochClassifier
from bci.classifiers.parts.checks import as_epochs
from bci.processing.features import Features

#: Samples are clipped at this many robust standard deviations of their channel.
CLIP = 3.5
#: The weight of the score that uses the epoch's own noise, against 1 for the linear one.
LOCAL_WEIGHT = 0.6


@dataclass(frozen=True)
class Lesson:
    """All that the blend takes from labelled epochs. Lessons add up."""

    weights: Array
    sums: Array
    lagged: Array


class Blend(EpochClassifier):
    """Two matched filters for a denoised average response, added.

    One is LDA with a block-Toeplitz covariance, divided by the epoch's noise level. The other takes
    the channels' covariance partly from the epoch itself, as a matrix-t model does, so it looks
    away from whatever is noisy at that moment. Bad electrodes are first replaced by what the others
    predict.

    Parameters
    ----------
    sfreq
        The epochs' rate, in Hz. Training sets it.
    tmin
        The time of an epoch's first sample, in seconds from the stimulus. Training sets it.

    Attributes
    ----------
    classes_
        The class labels, sorted.
    used_
        The indices of the channels that were not flat in training.
    limit_
        Where samples are clipped, in µV: channels used × 1.
    coef_, templates_
        The linear filter, and the whitened response that the second filter looks for: outputs ×
        channels used × samples. Two classes have one output.
    intercept_
        Each output's offset, shape (outputs,).

    References
    ----------
    The method is this project's own, and ``docs/decoder.md`` describes it. For LDA with a
    block-Toeplitz covariance, see Sosulski and Tangermann (2022).
    """

    # What precedes the flash holds no response to it, but predicts the noise that follows.
    features = Features(0.5, 12.0, 40.0, tmin=-0.2)

    def __init__(self, sfreq: float = 40.0, tmin: float = 0.0) -> None:
        self.sfreq = sfreq
        self.tmin = tmin

    def fit(self, X: Array, y: Array) -> Self:
        """Learn from labelled epochs.

        Parameters
        ----------
        X
            Epochs × channels × samples, in µV.
        y
            The class of each epoch, shape (epochs,).

        Returns
        -------
        Self
            This estimator, fitted.
        """
        indices, X = self._encode(y), as_epochs(X)
        spread = 1.4826 * np.median(np.abs(X), axis=(0, 2))
        self.used_ = np.flatnonzero(spread >= 1e-3 * np.quantile(spread, 0.75))
        self.limit_ = CLIP * spread[self.used_, None]
        clipped = np.clip(X[:, self.used_], -self.limit_, self.limit_)
        covariance = np.tensordot(clipped, clipped, ((0, 2), (0, 2))) / clipped[:, 0].size
        self.precision_ = np.linalg.inv(covariance + np.diag(1e-3 * np.diag(covariance) + 1e-30))
        self.levels_ = electrodes.usual_levels(X[:, self.used_], self.precision_)
        X = self._cleaned(X)
        power = self._power(X)
        means = np.array(
            [
                np.average(X[indices == k], 0, 1 / power[indices == k])
                for k in range(len(self.classes_))
            ]
        )
        lesson = _lesson(X, indices, 1 / power, means)
        self.weights_, self.sums_, self.lagged_ = lesson.weights, lesson.sums, lesson.lagged
        self._solve()
        return self

    def decision_function(self, X: Array) -> Array:
        X = self._cleaned(as_epochs(X))
        noise = np.sqrt(self._power(X))
        X = X - self.centre_
        linear = X.reshape(len(X), -1) @ self.coef_.reshape(len(self.coef_), -1).T
        white = self.spatial_ @ X @ self.temporal_
        # Of two equal forms, take the one with the smaller matrix to solve.
        wide = white.shape[1] <= white.shape[2]
        white = white if wide else white.transpose(0, 2, 1)
        prior = self.freedom_ * np.eye(white.shape[1])
        local = np.linalg.solve(white @ white.transpose(0, 2, 1) + prior, white)
        local = np.einsum("nct,kct->nk" if wide else "ntc,kct->nk", local, self.templates_)
        scores = (linear + self.intercept_) / noise[:, None] + LOCAL_WEIGHT * local
        return scores[:, 0] if len(self.coef_) == 1 else scores

    def lesson(self, X: Array, indices: Array) -> Lesson:
        """Sum up more epochs, for `taught`.

        Parameters
        ----------
        X
            Epochs × channels × samples, in µV.
        indices
            Each epoch's class as an index into `classes_`, shape (epochs,).

        Returns
        -------
        Lesson
            The weighted sums of the epochs and of their noise.
        """
        X = self._cleaned(X)
        lesson = _lesson(X, indices, 1 / self._power(X), self.sums_ / self.weights_[:, None, None])
        # Many lessons are kept at once, and this part is large.
        return replace(lesson, lagged=lesson.lagged.astype(np.float32))

    def taught(self, lessons: Sequence[Lesson]) -> Self:
        """Return a copy that has learned `lessons` too. Its scores keep their scale.

        Parameters
        ----------
        lessons
            What `lesson` returned for further epochs.

        Returns
        -------
        Self
            A new estimator; this one is unchanged.
        """
        other = copy.copy(self)
        other.weights_ = sum((lesson.weights for lesson in lessons), self.weights_)
        other.sums_ = sum((lesson.sums for lesson in lessons), self.sums_)
        other.lagged_ = sum((lesson.lagged for lesson in lessons), self.lagged_)
        other._solve()
        return other

    def likeness(self, other: Self) -> float:
        """Return the correlation between the responses that two blends look for.

        Parameters
        ----------
        other
            A blend fitted to the same channels and window.

        Returns
        -------
        float
            From −1 to 1.
        """
        ours, theirs = self.templates_.ravel(), other.templates_.ravel()
        return float(ours @ theirs / (np.linalg.norm(ours) * np.linalg.norm(theirs) + 1e-30))

    def shortened(self, n_times: int) -> tuple[Self, float]:
        """Return a blend for the starts of epochs, and the share of the squared d′ that it keeps.

        Parameters
        ----------
        n_times
            How many of an epoch's first samples it takes.
        """
        whole, short, full = copy.copy(self), copy.copy(self), len(self.lagged_)
        lags = np.arange(n_times)[:, None, None]
        short.sums_ = self.sums_[..., :n_times]
        short.lagged_ = self.lagged_[:n_times] * (1 - lags / n_times) / (1 - lags / full)
        return short, short._solve(full) / whole._solve()

    def _cleaned(self, X: Array) -> Array:
        X = electrodes.repaired(X[:, self.used_], self.precision_, self.levels_)
        return np.clip(X, -self.limit_, self.limit_)

    def _power(self, X: Array) -> Array:
        """Each epoch's noise power, which is about 1; the floor keeps silence from counting."""
        return np.maximum((self.precision_ @ X * X).mean(axis=(1, 2)), 0.25)

    def _solve(self, epoch_length: int | None = None) -> float:
        """Find the filters; return the squared d′ that the linear one has on the training data."""
        total, (n_channels, n_times) = self.weights_.sum(), self.sums_.shape[1:]
        background = Background(self.lagged_ / total, min(0.5, 1.5 * n_channels / total))
        means = self.sums_ / self.weights_[:, None, None]
        two = len(means) == 2
        baseline = means[0] if two else self.sums_.sum(axis=0) / total
        contrasts = (means[1:] if two else means) - baseline
        envelope = _envelope(self.tmin + np.arange(epoch_length or n_times) / self.sfreq)[:n_times]
        responses = np.array([background.denoised(mean * envelope) for mean in contrasts])
        self.centre_ = baseline + responses[0] / 2 if two else baseline
        self.spatial_, self.temporal_ = background.spatial, background.temporal
        self.freedom_ = 60.0 * max(1, n_channels / 16)

        # Both scores are scaled to a standard deviation of about 1 on background EEG.
        coef = np.array([background.solve(response) for response in responses])
        distances = (coef * responses).sum(axis=(1, 2))
        scale = np.sqrt(distances.mean()) + 1e-30
        self.coef_ = coef / scale
        self.intercept_ = np.zeros(1) if two else -(1 + LOCAL_WEIGHT) * distances / (2 * scale)
        templates = self.spatial_ @ responses @ self.temporal_
        size = np.sqrt((templates**2).sum() / len(templates)) + 1e-30
        self.templates_ = templates * (self.freedom_ + n_times) / size
        return float(scale**2)


def _lesson(X: Array, indices: Array, weights: Array, means: Array) -> Lesson:
    member = (indices == np.arange(len(means))[:, None]) * weights
    noise = (X - means[indices]) * np.sqrt(weights)[:, None, None]
    return Lesson(member.sum(axis=1), np.tensordot(member, X, 1), lagged_sums(noise))


def _envelope(times: Array) -> Array:
    """How much of a response to expect: none before the stimulus, and less towards the end."""
    end = times[-1]
    if end < 0.3:
        return np.ones(len(times))
    fading = np.maximum(times - 0.7 * end, 0) / (0.3 * end)
    return np.clip(times / 0.1, 0, 1) * np.exp(-0.5 * fading**2)
