"""Keeping scores calibrated while they are used."""

import numpy as np

from bci.base.arrays import Array

#: The calibration counts as so many non-targets and targets.
_PRIOR = np.array([60.0, 15.0])
#: No more than this many times as many are remembered.
_MEMORY = 8.0
#: The two means are never closer than this many standard deviations.
_LEAST_SEPARATION = 0.1
#: A score counts as at most so many standard deviations off.
_LARGEST_ERROR = 4
#: A flash whose response should be smaller than this counts as a non-target.
_LEAST_TARGET_SIZE = 0.25
#: Against the other flashes of one selection, the calibration counts as so many.
_PRIOR_OTHERS = 15


class ScoreScale:
    """Follows the mean scores of non-targets and of targets, and their variance.

    Another day, pace or keyboard shifts them, and a shift of one unit is mistaken evidence at
    every flash. Scores begin as log-likelihood ratios whose squared d′ is `power`.
    """

    def __init__(self, power: float) -> None:
        self._counts = _PRIOR.copy()
        self._means = np.array([-power, power]) / 2
        self._variance = power

    @property
    def power(self) -> float:
        """The squared d′ of the scores now."""
        return self._distance**2 / self._variance

    @property
    def _distance(self) -> float:
        return max(float(self._means[1] - self._means[0]), _LEAST_SEPARATION * self._variance**0.5)

    def corrected(self, score: float) -> float:
        """Return a score's log-likelihood ratio. That of a rejected epoch stays 0."""
        if not score:
            return 0.0
        centre = float(self._means[0]) + self._distance / 2
        return (float(score) - centre) * (self._distance / self._variance)

    def all_corrected(self, scores: Array) -> Array:
        """The same for many scores, none of which is a rejected epoch's."""
        centre = self._means[0] + self._distance / 2
        return (scores - centre) * (self._distance / self._variance)

    def learn(self, scores: Array, sizes: Array) -> None:
        """Take scores, and the size of the response that each flash should have got."""
        spread = _LARGEST_ERROR * self._variance**0.5
        errors = (scores - self._means[0] - sizes * self._distance).clip(-spread, spread)
        is_target = sizes >= _LEAST_TARGET_SIZE
        weights = np.array([~is_target, np.where(is_target, sizes, 0.0)])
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
