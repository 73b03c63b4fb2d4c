"""Keeping scores calibrated while they are used."""

import numpy as np

from bci.base.arrays import Array

#: The calibration counts as so many non-targets and targets, and no more than `_MEMORY` times as
#: many are remembered.
_PRIOR, _MEMORY = np.array([60.0, 15.0]), 8.0
#: Against the other flashes of one selection, the calibration counts as so many.
_PRIOR_OTHERS = 15


class ScoreScale:
    """Follows the mean scores of non-targets and of targets, and their variance.

    Another day, pace or keyboard shifts them, and a shift of one unit is mistaken evidence at
    every flash. Scores begin as log-likelihood ratios whose squared d′ is `power`.
    """

    def __init__(self, power: float) -> None:
        self._counts = _PRIOR.copy()
        self._means, self._variance = np.array([-power, power]) / 2, power

    @property
    def power(self) -> float:
        """The squared d′ of the scores now."""
        return self._distance**2 / self._variance

    @property
    def _distance(self) -> float:
        return max(float(self._means[1] - self._means[0]), 0.1 * self._variance**0.5)

    def corrected(self, score: float) -> float:
        """Return a score's log-likelihood ratio. That of a rejected epoch stays 0."""
        centre = float(self._means[0]) + self._distance / 2
        return score and (float(score) - centre) * (self._distance / self._variance)

    def all_corrected(self, scores: Array) -> Array:
        """The same for many scores, none of which is a rejected epoch's."""
        centre = self._means[0] + self._distance / 2
        return (scores - centre) * (self._distance / self._variance)

    def learn(self, scores: Array, sizes: Array) -> None:
        """Take scores, and the size of the response that each flash should have got."""
        spread = 4 * self._variance**0.5
        errors = (scores - self._means[0] - sizes * self._distance).clip(-spread, spread)
        weights = np.array([sizes < 0.25, (sizes >= 0.25) * sizes])
        counts = self._counts + (weights**2).sum(axis=1)
        self._means += weights @ errors / counts
        self._variance += float((errors**2 - self._variance).sum() / counts.sum())
        self._counts = np.minimum(counts, _MEMORY * _PRIOR)


def standardised(scores: Array, others: Array, power: float) -> Array:
    """Lower and narrow log-likelihood ratios until the `others` are as non-targets should be.

    Those have a mean of −`power`/2 and a variance of `power`, the squared d′. Chewing, drift or
    another gain raise or widen them all, which in a long selection adds up to some key.
    """
    if not len(others):
        return scores
    usual_mean = -power / 2
    weight = len(others) / (len(others) + _PRIOR_OTHERS)
    mean = usual_mean + weight * max(others.mean() - usual_mean, 0.0)
    variance = power + weight * max(others.var() - power, 0.0)
    return usual_mean + (scores - mean) * np.sqrt(power / variance)
