"""A model's signal norms: measured in training, or recovered from an older file."""

from collections.abc import Callable, Sequence

import numpy as np

from bci.base.arrays import Array
from bci.processing.arithmetic import TINY
from bci.processing.features import Features
from bci.processing.norms import SignalNorms

#: A channel was flat in the calibration if it moves the scores this many times as much as the
#: typical one does.
_ODD_INFLUENCE = 100.0
#: A channel's influence is measured on this many epochs of noise.
_PROBES = 4
#: The standard deviation of that noise.
_PROBE_MICROVOLTS = 3.0
#: Successive samples are taken to fall short of a perfect correlation by at least this.
_LEAST_CHANGE = 1e-3


def measure_norms(X: Array, features: Features) -> SignalNorms:
    """Return the norms of a calibration's epochs."""
    if not features.l_freq:
        X = X - X.mean(axis=2, keepdims=True)
    return SignalNorms.of_epochs(X)


def norms_in_estimator(estimator: object, features: Features) -> SignalNorms | None:
    """Return what a blend knows of its calibration. Files before version 3 hold no more."""
    from bci.classifiers.blend import Blend

    if not (isinstance(estimator, Blend) and features.l_freq and len(estimator.lagged_) > 1):
        return None
    total, unshared = estimator.levels_
    n_times = len(estimator.lagged_)
    # The sums are tapered, which is undone here.
    next_sample = estimator.lagged_[1].diagonal() * n_times / (n_times - 1)
    correlation = next_sample / (estimator.lagged_[0].diagonal() + TINY)
    # The difference of two samples with correlation r has 2(1 − r) times their power.
    fast = 2 * np.maximum(1 - correlation, _LEAST_CHANGE) * total
    return SignalNorms(estimator.used_, estimator.precision_, total, fast, unshared)


def guess_norms(
    score: Callable[[Array], Array], channels: Sequence[str], features: Features
) -> SignalNorms:
    """Guess norms for bridging, over the channels that the model seems to have had EEG on."""
    n_times = len(features.times)
    rng = np.random.default_rng(0)
    quiet = rng.normal(0, _PROBE_MICROVOLTS, (_PROBES, len(channels), n_times))
    before = score(quiet)
    influence = np.zeros(len(channels))
    for row in range(len(channels)):
        moved = quiet.copy()
        moved[:, row] *= -1
        influence[row] = np.abs(score(moved) - before).mean()
    typical = np.median(influence)
    # Bridging a channel of no influence does no harm, so only oversensitive ones are left out.
    is_sane = (influence <= _ODD_INFLUENCE * typical) | (typical == 0)
    return SignalNorms.guessed(channels, np.flatnonzero(is_sane))
