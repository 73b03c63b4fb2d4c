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
from bci.processing.arithmetic import TINY, channel_covariance, robust_spread, rows_with_signal
from bci.processing.features import Features

#: Samples are clipped at this many robust standard deviations of their channel.
CLIP = 3.5
#: The weight of the score that uses the epoch's own noise, against 1 for the linear one.
LOCAL_WEIGHT = 0.6
#: An epoch's noise power counts as at least this, so that silence is no strong evidence.
_LEAST_NOISE_POWER = 0.25
#: The covariance is shrunk by this much, times the number of channels for each epoch.
_SHRINKAGE_RATE = 1.5
_MOST_SHRINKAGE = 0.5
#: In the local score, the calibration's covariance weighs as much as this many of an epoch's
#: samples.
_PRIOR_SAMPLES = 60.0
#: Above this many channels, that weight grows in proportion.
_PRIOR_CHANNELS = 16
#: A response rises to its full size within this many seconds of the stimulus.
_RISE_SECONDS = 0.1
#: It starts to fade at this share of the time from the stimulus to the epoch's end.
_FADE_START = 0.7
#: It fades as a Gaussian whose width is this share of that time.
_FADE_WIDTH = 0.3
#: An epoch that ends within this many seconds has neither rise nor fade.
_SHORTEST_SHAPED_SECONDS = 0.3


@dataclass(frozen=True)
class Lesson:
    """All that the blend takes from labelled epochs. Lessons add up.

    Attributes
    ----------
    weights
        The summed weight of each class's epochs. A noisy epoch weighs less.
    sums
        The weighted sum of each class's epochs: classes × channels × samples.
    lagged
        The weighted sum of the noise's covariances: lags × channels × channels.
    """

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
        indices = self._encode(y)
        X = as_epochs(X)

        # First learn what `_cleaned` needs: the usual size of each channel, and how they covary.
        spread = robust_spread(X)
        self.used_ = rows_with_signal(spread)
        self.limit_ = CLIP * spread[self.used_, None]
        clipped = np.clip(X[:, self.used_], -self.limit_, self.limit_)
        self.precision_ = np.linalg.inv(channel_covariance(clipped))
        self.levels_ = electrodes.usual_levels(X[:, self.used_], self.precision_)

        # Then sum up the cleaned epochs, of which the noisy ones weigh less.
        X = self._cleaned(X)
        weights = 1 / self._noise_power(X)
        members = [indices == index for index in range(len(self.classes_))]
        means = np.array([np.average(X[own], axis=0, weights=weights[own]) for own in members])
        lesson = _lesson(X, indices, weights, means)
        self.weights_ = lesson.weights
        self.sums_ = lesson.sums
        self.lagged_ = lesson.lagged
        self._solve()
        return self

    def decision_function(self, X: Array) -> Array:
        X = self._cleaned(as_epochs(X))
        noise = np.sqrt(self._noise_power(X))
        X = X - self.centre_
        linear = X.reshape(len(X), -1) @ self.coef_.reshape(len(self.coef_), -1).T
        scores = (linear + self.intercept_) / noise[:, None] + LOCAL_WEIGHT * self._local_scores(X)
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
        lesson = _lesson(X, indices, 1 / self._noise_power(X), self._class_means())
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
        ours = self.templates_.ravel()
        theirs = other.templates_.ravel()
        return float(ours @ theirs / (np.linalg.norm(ours) * np.linalg.norm(theirs) + TINY))

    def shortened(self, n_times: int) -> tuple[Self, float]:
        """Return a blend for the starts of epochs, and the share of the squared d′ that it keeps.

        Parameters
        ----------
        n_times
            How many of an epoch's first samples it takes.
        """
        whole_length = len(self.lagged_)
        short = copy.copy(self)
        short.sums_ = self.sums_[..., :n_times]
        # The lagged sums are tapered to the epoch's length, so one taper replaces the other.
        lags = np.arange(n_times)[:, None, None]
        short.lagged_ = self.lagged_[:n_times] * (1 - lags / n_times) / (1 - lags / whole_length)
        short_separation = short._solve(whole_length)
        whole_separation = copy.copy(self)._solve()
        return short, short_separation / whole_separation

    def _local_scores(self, X: Array) -> Array:
        """Match centred epochs with the templates, each by its own covariance: epochs × outputs."""
        white = self.spatial_ @ X @ self.temporal_
        # Solving over channels or over samples gives the same, so take the smaller matrix.
        _, n_channels, n_times = white.shape
        if n_channels <= n_times:
            matching = "nct,kct->nk"
        else:
            white = white.transpose(0, 2, 1)
            matching = "ntc,kct->nk"
        # After whitening, the calibration's covariance is the identity.
        prior = self.freedom_ * np.eye(white.shape[1])
        own_covariance = white @ white.transpose(0, 2, 1) + prior
        return np.einsum(matching, np.linalg.solve(own_covariance, white), self.templates_)

    def _class_means(self) -> Array:
        return self.sums_ / self.weights_[:, None, None]

    def _cleaned(self, X: Array) -> Array:
        """Keep the used channels, replace bad electrodes, and clip artefacts."""
        X = electrodes.repaired(X[:, self.used_], self.precision_, self.levels_)
        return np.clip(X, -self.limit_, self.limit_)

    def _noise_power(self, X: Array) -> Array:
        """Return each epoch's noise power, which is about 1 in the calibration."""
        return np.maximum((self.precision_ @ X * X).mean(axis=(1, 2)), _LEAST_NOISE_POWER)

    def _solve(self, epoch_length: int | None = None) -> float:
        """Find the filters; return the squared d′ that the linear one has on the training data.

        A shortened blend passes the `epoch_length` of the whole epoch.
        """
        total_weight = self.weights_.sum()
        _, n_channels, n_times = self.sums_.shape
        shrinkage = min(_MOST_SHRINKAGE, _SHRINKAGE_RATE * n_channels / total_weight)
        background = Background(self.lagged_ / total_weight, shrinkage)

        # Two classes have one response, their difference. With more, each class has its own,
        # which is its difference from the mean of all.
        means = self._class_means()
        is_binary = len(means) == 2
        if is_binary:
            baseline = means[0]
            contrasts = means[1:] - baseline
        else:
            baseline = self.sums_.sum(axis=0) / total_weight
            contrasts = means - baseline
        times = self.tmin + np.arange(epoch_length or n_times) / self.sfreq
        envelope = _envelope(times)[:n_times]
        responses = np.array([background.denoised(contrast * envelope) for contrast in contrasts])

        # A score is 0 halfway between the baseline and the response. With two classes the centre
        # sees to that, and with more the intercepts do.
        self.centre_ = baseline + responses[0] / 2 if is_binary else baseline
        self.spatial_ = background.spatial
        self.temporal_ = background.temporal
        self.freedom_ = _PRIOR_SAMPLES * max(1, n_channels / _PRIOR_CHANNELS)

        # LDA's weights are the responses divided by the covariance. They are scaled so that the
        # score has a standard deviation of about 1 on background EEG.
        lda_weights = np.array([background.solve(response) for response in responses])
        squared_distances = (lda_weights * responses).sum(axis=(1, 2))
        scale = np.sqrt(squared_distances.mean()) + TINY
        self.coef_ = lda_weights / scale
        if is_binary:
            self.intercept_ = np.zeros(1)
        else:
            self.intercept_ = -(1 + LOCAL_WEIGHT) * squared_distances / (2 * scale)

        # The local score's templates are the whitened responses, scaled to the same end.
        templates = self.spatial_ @ responses @ self.temporal_
        template_size = np.sqrt((templates**2).sum() / len(templates)) + TINY
        self.templates_ = templates * (self.freedom_ + n_times) / template_size
        return float(scale**2)


def _lesson(X: Array, indices: Array, weights: Array, means: Array) -> Lesson:
    """Sum up weighted epochs. Their noise is what is left without their class's mean."""
    is_member = indices == np.arange(len(means))[:, None]
    weights_by_class = np.where(is_member, weights, 0.0)
    noise = (X - means[indices]) * np.sqrt(weights)[:, None, None]
    return Lesson(
        weights=weights_by_class.sum(axis=1),
        sums=np.tensordot(weights_by_class, X, 1),
        lagged=lagged_sums(noise),
    )


def _envelope(times: Array) -> Array:
    """How much of a response to expect: none before the stimulus, and less towards the end."""
    end = times[-1]
    if end < _SHORTEST_SHAPED_SECONDS:
        return np.ones(len(times))
    rising = np.clip(times / _RISE_SECONDS, 0, 1)
    fading = np.maximum(times - _FADE_START * end, 0) / (_FADE_WIDTH * end)
    return rising * np.exp(-0.5 * fading**2)
