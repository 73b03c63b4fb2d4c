"""Measures of decoding, and how sure they are."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from bci.base.arrays import Array

#: The normal quantile of a two-sided 95% interval.
Z = 1.96
#: The share of a distribution that lies below the upper end of such an interval.
_UPPER_QUANTILE = 0.975
#: A smaller variance than this is only rounding.
_LEAST_VARIANCE = 1e-15


class Estimate(NamedTuple):
    """A value between 0 and 1 with its 95% interval.

    Attributes
    ----------
    value
        The estimate, from 0 to 1.
    low, high
        The ends of its interval.
    """

    value: float
    low: float
    high: float

    def __str__(self) -> str:
        return f"{self.value:.3f} ({self.low:.2f}–{self.high:.2f})"


def bits_per_selection(n_choices: int, accuracy: float) -> float:
    """Return Wolpaw's information per selection, which takes all keys as equally likely.

    Parameters
    ----------
    n_choices
        The number of keys.
    accuracy
        The share of selections that is right, from 0 to 1.

    Returns
    -------
    float
        Bits; 0 at or below chance.
    """
    if n_choices < 2 or not accuracy > 1 / n_choices:
        return 0.0
    wrong = 1 - accuracy
    nats = special.xlogy(accuracy, accuracy) + special.xlogy(wrong, wrong / (n_choices - 1))
    return max(0.0, math.log2(n_choices) + float(nats) / math.log(2))


def binomial_p(correct: int, total: int, chance: float) -> float:
    """Return the probability of at least `correct` of `total` by guessing."""
    return float(special.bdtrc(correct - 1, total, chance)) if correct > 0 else 1.0


def wilson(rate: float, count: float) -> Estimate:
    """Return Wilson's interval for a `rate` seen in `count` independent trials."""
    pull = Z**2 / count
    centre = (rate + pull / 2) / (1 + pull)
    half = math.sqrt(pull * max(rate * (1 - rate), 0) + pull**2 / 4) / (1 + pull)
    return Estimate(float(rate), max(0.0, float(centre - half)), min(1.0, float(centre + half)))


def clustered(rate: float, influence: Array, blocks: Array, most: float, worth: float) -> Estimate:
    """Return an interval that allows for epochs of one block being alike.

    `influence` is what each epoch adds to the error of `rate`. The scatter of its sums per block
    gives an effective number of trials, which is never taken as more than `most`, and each of
    which is `worth` that share of an independent one.
    """
    sums = np.bincount(np.unique(blocks, return_inverse=True)[1], influence)
    freedom = max(1, len(sums) - 1)
    variance = float(sums @ sums) * len(sums) / freedom
    # Student's quantile pays for estimating the variance from few blocks.
    variance *= float(special.stdtrit(freedom, _UPPER_QUANTILE) / Z) ** 2
    count = min(most, rate * (1 - rate) / variance) if variance > _LEAST_VARIANCE else most
    return wilson(rate, worth * count)


def placements(scores: Array, positive: Array) -> Array:
    """Return, for each epoch, the share of the other class that it is rightly ordered against.

    Their mean over either class is the AUC (DeLong et al. 1988).
    """
    shares = np.zeros(len(scores))
    for own, sign in ((positive, 1), (~positive, -1)):
        others = np.sort(sign * scores[~own])
        mine = sign * scores[own]
        ranks = np.searchsorted(others, mine, "left") + np.searchsorted(others, mine, "right")
        shares[own] = ranks / (2 * len(others))
    return shares


def auc_estimate(
    scores: Array, labels: Array, folds: Array, blocks: Array, worth: float = 1
) -> Estimate:
    """Return the AUC, comparing only scores of one fold, since each has its own model.

    With more than two classes it is the mean of each against the rest.
    """
    if scores.ndim == 1:
        columns = {1: scores}
    else:
        columns = dict(enumerate(special.log_softmax(scores, axis=1).T))
    influence = np.zeros(len(labels))
    total = 0.0
    weight = 0
    for fold in np.unique(folds):
        rows = np.flatnonzero(folds == fold)
        for index, column in columns.items():
            positive = labels[rows] == index
            count = positive.sum()
            if 0 < count < len(rows):
                shares = placements(column[rows], positive)
                auc = shares[positive].mean()
                sizes = np.where(positive, count, len(rows) - count)
                influence[rows] += len(rows) * (shares - auc) / sizes
                total += len(rows) * auc
                weight += len(rows)
    if not weight:
        # Where every fold holds one class, only scores of different folds can be compared.
        return auc_estimate(scores, labels, np.zeros_like(folds), blocks, worth)
    auc = total / weight
    counts = np.unique(labels, return_counts=True)[1]
    if auc in (0, 1):
        # A perfect AUC rests on its rarest class.
        most = counts.min()
    else:
        # A rate over this many trials has the variance of an AUC at chance.
        most = 3 * (len(counts) - 1) / (1 / counts + 1 / (len(labels) - counts)).mean()
    return clustered(auc, influence / weight, blocks, most, worth)


def rate_estimate(right: Array, strata: Array, blocks: Array, worth: float = 1) -> Estimate:
    """Return the mean over `strata` of the share that is `right`."""
    strata = np.unique(strata, return_inverse=True)[1]
    counts = np.bincount(strata)
    rates = np.bincount(strata, right) / counts
    influence = (right - rates[strata]) / (len(counts) * counts[strata])
    return clustered(rates.mean(), influence, blocks, len(counts) / (1 / counts).mean(), worth)


def confusion(labels: Array, predicted: Array, n_classes: int) -> Array:
    """Count epochs by true class (rows) and predicted class (columns)."""
    cells = np.bincount(labels * n_classes + predicted, minlength=n_classes**2)
    return cells.reshape(n_classes, n_classes)


def decide(scores: Array) -> Array:
    """Return the index of the class that each epoch's scores favour."""
    return (scores > 0).astype(int) if scores.ndim == 1 else scores.argmax(axis=1)
