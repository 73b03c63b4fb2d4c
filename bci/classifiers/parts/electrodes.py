"""Standing in for an electrode that has gone flat or noisy, from the others."""

import numpy as np

from bci.base.arrays import Array
from bci.processing.arithmetic import TINY

#: An electrode is bad when the part of it that the others can't explain has this many times
#: its usual power.
NOISY = 6.0
#: An electrode is also bad when it has less than this share of its usual power.
FLAT = 0.01
#: Finding each noisy electrode takes time, and past a few the trouble is not the electrodes.
MOST_NOISY = 4


def usual_levels(X: Array, precision: Array) -> Array:
    """Return each channel's median power, and that of its part that the others can't explain."""
    unexplained = precision @ X / np.diag(precision)[:, None]
    return np.median([(X**2).mean(axis=2), (unexplained**2).mean(axis=2)], axis=1) + TINY


def repaired(X: Array, precision: Array, levels: Array) -> Array:
    """Replace each epoch's bad channels by what the good ones predict for them.

    `precision` is the inverse of the channels' covariance, and `levels` is from `usual_levels`.
    """
    if X.shape[1] < 2:
        return X
    n_times = X.shape[2]
    usual_power, usual_unexplained = levels
    flat = np.vecdot(X, X) < FLAT * n_times * usual_power
    # Each row is what the other channels can't explain of one, times the precision's diagonal.
    unexplained = precision @ X
    usual = n_times * usual_unexplained * precision.diagonal()
    excess = np.vecdot(unexplained, unexplained) / (usual * precision.diagonal())
    suspect = np.flatnonzero((flat | (excess > NOISY)).any(axis=1))
    if len(suspect):
        X = X.copy()
    for epoch in suspect:
        _repair(X[epoch], precision, usual, flat[epoch])
    return X


def _repair(epoch: Array, precision: Array, usual: Array, flat: Array) -> None:
    """Take out the worst channel until the rest agree: one bad channel makes all look bad."""
    bad = np.flatnonzero(flat).tolist()
    most = min(len(bad) + max(1, min(len(epoch) // 3, MOST_NOISY)), len(epoch) - 1)
    if len(bad) > most:
        return
    unexplained = precision @ epoch
    remaining_precision = precision.copy()
    for step in range(most):
        if step == len(bad):
            scale = usual * remaining_precision.diagonal()
            scale[bad] = np.inf
            excess = np.vecdot(unexplained, unexplained) / scale
            worst = int(excess.argmax())
            if excess[worst] < NOISY:
                break
            bad.append(worst)
        channel = bad[step]
        # One step of Gaussian elimination gives both as they would be without this channel.
        share = (remaining_precision[channel] / remaining_precision[channel, channel])[:, None]
        unexplained -= share * unexplained[channel]
        remaining_precision -= share * remaining_precision[channel]
    # The bad channels become their expected value given the good ones.
    rows = precision[bad]
    epoch[bad] -= np.linalg.solve(rows[:, bad], rows @ epoch)
