"""Response patterns found without labels, by competitive learning (Lange et al.)."""

from dataclasses import dataclass

import numpy as np

from bci.base.arrays import Array
from bci.base.errors import InputError, suggest
from bci.classifiers.competitive import Competitive
from bci.evaluation.epochs import channel_index, reaction_times
from bci.models.trials import Trials
from bci.processing.arithmetic import TINY
from bci.processing.montage import locate

#: Where a pattern's positive peak is looked for, in seconds from the stimulus.
PEAK_WINDOW = (0.2, 0.7)
#: By default, this many patterns are looked for within one class.
_UNITS_WITHIN_CLASS = 3
_LEAST_LEARNING_RATE = 1e-5


@dataclass(frozen=True)
class Patterns:
    """The patterns that competing units found on one channel, earliest peak first.

    Attributes
    ----------
    channel
        The name of the channel that was analysed.
    classes
        The class names, sorted.
    times
        Each sample's time, in seconds from the stimulus.
    patterns
        Units × samples, in µV.
    averages
        The class averages: classes × samples, in µV.
    counts
        How many epochs each unit won: units × classes.
    latencies
        The time of each pattern's positive peak, in seconds from the stimulus.
    reaction_times
        The median reaction time of each unit's epochs in seconds, or NaN.
    snr
        The ratio E/σ² of the strongest average.
    learning_rate
        The rate η at which the units learned.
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
    """Return the variance of a converged weight about its pattern (equation 12).

    Parameters
    ----------
    learning_rate
        The rate η, between 0 and 1.
    noise_variance
        The variance σ² of the background EEG.

    Returns
    -------
    float
        The variance, in the unit of `noise_variance`.

    References
    ----------
    Lange, Inbar, Pratt and Siegelmann. Unsupervised identification of event-related brain
    potentials via competitive learning.
    """
    return learning_rate / (2 - learning_rate) * noise_variance


def learning_rate_bound(snr: float, distortion: float = 0.1) -> float:
    """Return the highest learning rate that keeps a weight's variance small (equation 13).

    Parameters
    ----------
    snr
        The ratio E/σ² of the signal's energy to the noise's variance, and not decibels.
    distortion
        The variance that is allowed, as a share of E.

    Returns
    -------
    float
        The bound on η.

    References
    ----------
    Lange, Inbar, Pratt and Siegelmann. Unsupervised identification of event-related brain
    potentials via competitive learning.
    """
    return 2 * distortion * snr / (1 + distortion * snr)


def find_patterns(
    trials: Trials,
    channel: str | None = None,
    *,
    within: str | None = None,
    n_units: int | None = None,
    seed: int = 0,
    learning_rate: float = 0.02,
) -> Patterns:
    """Let units compete for the epochs of one channel, without their labels.

    Parameters
    ----------
    trials
        Labelled epochs, as `bci.load_epochs` returns them.
    channel
        By default Pz, or else the channel with the largest response.
    within
        Use only the epochs of this class. By default the units get equally many epochs of each
        class, as in the paper.
    n_units
        By default one for each class and at least two, or three `within` one class.
    seed
        Seeds the draw of epochs and the units.
    learning_rate
        The rate η, between 0 and 1; see `learning_rate_bound`. Below the paper's 0.02, the units
        learn for as much longer as they need to get as far.

    Returns
    -------
    Patterns
        The units' patterns beside the class averages, in µV.

    References
    ----------
    Lange, Inbar, Pratt and Siegelmann. Unsupervised identification of event-related brain
    potentials via competitive learning.
    """
    classes, labels = np.unique(trials.y, return_inverse=True)
    if within is not None and within not in classes:
        raise InputError(f"There is no class '{within}'. {suggest(within, map(str, classes))}")
    members = [np.flatnonzero(trials.y == name) for name in ([within] if within else classes)]
    n_units = n_units or (_UNITS_WITHIN_CLASS if within else max(2, len(classes)))
    fewest = min(map(len, members), default=0)
    if fewest * len(members) < 2 * n_units:
        raise InputError(f"{n_units} patterns need {2 * n_units} epochs or more. Record more.")
    rng = np.random.default_rng(seed)
    used = np.sort(np.concatenate([rng.permutation(own)[:fewest] for own in members]))
    means = np.array([trials.X[labels == index].mean(axis=0) for index in range(len(classes))])
    row = _channel_row(trials, channel, means)
    X = trials.X[used][:, [row]]
    times = trials.features.times
    if not _LEAST_LEARNING_RATE <= learning_rate < 1:
        raise InputError(f"The learning rate is {learning_rate:g}. Give one from 0.00001 to 1.")
    paper = Competitive()
    steps = round(paper.n_iterations * max(1, paper.learning_rate / learning_rate))
    net = Competitive(n_units, learning_rate, steps, seed).fit(X)
    winners = net.predict(X)
    counts = np.zeros((n_units, len(classes)), int)
    np.add.at(counts, (winners, labels[used]), 1)
    # The units learn from epochs of length 1, so the epochs' typical length restores µV.
    patterns = net.weights_[:, 0] * np.linalg.norm(X[:, 0], axis=1).mean()
    inside = (times >= PEAK_WINDOW[0]) & (times <= PEAK_WINDOW[1])
    latencies = times[np.where(inside | ~inside.any(), patterns, -np.inf).argmax(axis=1)]
    responses = reaction_times(trials.events)[used]
    answered = [responses[(winners == unit) & ~np.isnan(responses)] for unit in range(n_units)]
    median_responses = np.array([np.median(own) if len(own) else np.nan for own in answered])
    noise = (trials.X[:, row] - means[labels, row]).var() + TINY
    order = np.argsort(latencies, kind="stable")
    return Patterns(
        channel=trials.channels[row],
        classes=tuple(map(str, classes)),
        times=times,
        patterns=patterns[order],
        averages=means[:, row],
        counts=counts[order],
        latencies=latencies[order],
        reaction_times=median_responses[order],
        # The bound compares variances per sample, so the energy is per sample too.
        snr=float((means[:, row] ** 2).mean(axis=1).max() / noise),
        learning_rate=net.learning_rate,
    )


def _channel_row(trials: Trials, channel: str | None, means: Array) -> int:
    """Return the row of `channel`, or else of Pz, or else that where the classes differ most."""
    if channel or locate("Pz", trials.channels):
        return channel_index(trials, channel or "Pz")
    return int((means.var(axis=0).mean(axis=1) / (trials.X.var(axis=(0, 2)) + TINY)).argmax())
