"""Standing in for an electrode that has gone flat or noisy, from the others."""

import numpy as np

from bci.base.arrays import Array

#: An electrode is bad when the part of it that the others can't explain has this many times
#: its usual power.
NOISY = 6.0
#: Or when it has less than this share of its usual power.
FLAT = 0.01
#: Finding each noisy electrode takes time, and past a few the trouble is not the electrodes.
MOST_NOISY = 4


def usual_levels(X: Array, precision: Array) -> Array:
    """Return each channel's median power, and that of its part that the others can't explain."""
    unexplained = precision @ X / np.diag(precision)[:, None]
    return np.median([(X**2).mean(axis=2), (unexplained**2).mean(axis=2)], axis=1) + 1e-30


def repaired(X: Array, precision: Array, levels: Array) -> Array:
    """Replace each epoch's bad channels by what the good ones predict for them.

    `precision` is the inverse of the channels' covariance, and `levels` is from `usual_levels`.
    """
    if X.shape[1] < 2:
        return X
    count = X.shape[2]
    flat = np.vecdot(X, X) < FLAT * count * levels[0]
    unexplained = precision @ X
    usual = count * levels[1] * precision.diagonal()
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
    unexplained, rest = precision @ epoch, precision.copy()
    for step in range(most):
        if step == len(bad):
            scale = usual * rest.diagonal()
            scale[bad] = np.inf
            excess = np.vecdot(unexplained, unexplained) / scale
            if excess[worst := int(excess.argmax())] < NOISY:
                break
            bad.append(worst)
        channel = bad[step]
        share = (rest[channel] / rest[channel, channel])[:, None]
        unexplained -= share * unexplained[channel]
        rest -= share * rest[channel]
    rows = precision[bad]
    epoch[bad] -= np.linalg.solve(rows[:, bad], rows @ epoch)
