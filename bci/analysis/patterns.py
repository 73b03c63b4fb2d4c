"""Response patterns found without labels, by competitive learning (Lange et al.)."""

from dataclasses import dataclass

import numpy as np

from bci.base.arrays import Array
from bci.base.errors import InputError, suggest
from bci.classifiers.competitive import Competitive
from bci.evaluation.epochs import channel_index, reaction_times
from bci.models.trials import Trials
from bci.processing.montage import locate

#: Where a pattern's positive peak is looked for, in seconds from the stimulus.
PEAK_WINDOW = (0.2, 0.7)


@dataclass(frozen=True)
class Patterns:
    """The units' `patterns` (units × samples, µV, earliest peak first) and the class `averages`.

    `counts` (units × classes) tells which epochs each unit won, and `reaction_times` is their
    median in seconds, or NaN. `snr` is E/σ² of the strongest average.
    """

    channel: str
    classes: tuple[str, ...]
    times: Array
    patterns: Array
    averages: Array
    counts: Array
    latencies: Array
    reaction_times: Array
    snr: float
    learning_rate: float


def weight_variance(learning_rate: float, noise_variance: float = 1.0) -> float:
    """Return the variance of a converged weight about its pattern (equation 12)."""
    return learning_rate / (2 - learning_rate) * noise_variance


def learning_rate_bound(snr: float, distortion: float = 0.1) -> float:
    """Return the highest rate that keeps that variance below `distortion` · E (equation 13).

    `snr` is the ratio E/σ² of the signal's energy to the noise's variance, and not decibels.
    """
    return 2 * distortion * snr / (1 + distortion * snr)


def find_patterns(
    trials: Trials,
    channel: str | None = None,
    *,
    within: str | None = None,
    n_units: int | None = None,
    seed: int = 0,
) -> Patterns:
    """Let units compete for the epochs of one channel: Pz, or else the largest response's.

    They get equally many epochs of each class, as in the paper, or those `within` one class.
    By default there is a unit per class, or three within one.
    """
    classes, labels = np.unique(trials.y, return_inverse=True)
    if within is not None and within not in classes:
        raise InputError(f"There is no class '{within}'. {suggest(within, map(str, classes))}")
    members = [np.flatnonzero(trials.y == name) for name in ([within] if within else classes)]
    n_units = n_units or (3 if within else max(2, len(classes)))
    fewest = min(map(len, members), default=0)
    if fewest * len(members) < 2 * n_units:
        raise InputError(f"{n_units} patterns need {2 * n_units} epochs or more. Record more.")
    rng = np.random.default_rng(seed)
    used = np.sort(np.concatenate([rng.permutation(own)[:fewest] for own in members]))
    means = np.array([trials.X[labels == index].mean(axis=0) for index in range(len(classes))])
    row = _row(trials, channel, means)
    X, times = trials.X[used][:, [row]], trials.features.times
    net = Competitive(n_units, random_state=seed).fit(X)
    winners, counts = net.predict(X), np.zeros((n_units, len(classes)), int)
    np.add.at(counts, (winners, labels[used]), 1)
    # The units learn from epochs of length 1, so the epochs' typical length restores µV.
    patterns = net.weights_[:, 0] * np.linalg.norm(X[:, 0], axis=1).mean()
    inside = (times >= PEAK_WINDOW[0]) & (times <= PEAK_WINDOW[1])
    latencies = times[np.where(inside | ~inside.any(), patterns, -np.inf).argmax(axis=1)]
    responses = reaction_times(trials.events)[used]
    answered = [responses[(winners == unit) & ~np.isnan(responses)] for unit in range(n_units)]
    noise = (trials.X[:, row] - means[labels, row]).var() + 1e-30
    order = np.argsort(latencies, kind="stable")
    return Patterns(
        channel=trials.channels[row],
        classes=tuple(map(str, classes)),
        times=times,
        patterns=patterns[order],
        averages=means[:, row],
        counts=counts[order],
        latencies=latencies[order],
        reaction_times=np.array([np.median(own) if len(own) else np.nan for own in answered])[
            order
        ],
        # The bound compares variances per sample, so the energy is per sample too.
        snr=float((means[:, row] ** 2).mean(axis=1).max() / noise),
        learning_rate=net.learning_rate,
    )


def _row(trials: Trials, channel: str | None, means: Array) -> int:
    if channel or locate("Pz", trials.channels):
        return channel_index(trials, channel or "Pz")
    return int((means.var(axis=0).mean(axis=1) / (trials.X.var(axis=(0, 2)) + 1e-30)).argmax())
