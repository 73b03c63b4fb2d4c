"""Judging a key's scores by those of the other flashes, and not by the calibration's."""

import numpy as np

from bci.base.arrays import Array

#: The calibration counts as so many of the other flashes.
_PRIOR = 15


def standardised(scores: Array, others: Array, power: float) -> Array:
    """Lower and narrow log-likelihood ratios until the `others` are as non-targets should be.

    Those have a mean of −`power`/2 and a variance of `power`, the squared d′. Chewing, drift or
    another gain raise or widen them all, which in a long selection adds up to some key.
    """
    if not len(others):
        return scores
    usual_mean = -power / 2
    weight = len(others) / (len(others) + _PRIOR)
    mean = usual_mean + weight * max(others.mean() - usual_mean, 0.0)
    variance = power + weight * max(others.var() - power, 0.0)
    return usual_mean + (scores - mean) * np.sqrt(power / variance)
