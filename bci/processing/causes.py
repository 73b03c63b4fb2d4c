"""Why epochs give no evidence, in words for a carer, and two causes that take a search to find."""

from collections.abc import Sequence

import numpy as np

from bci.base.arrays import Array
from bci.processing import guard, judges
from bci.processing.norms import SignalNorms, power
from bci.processing.positions import position

_HEADSET_OFF = "Check that the headset is on, with its reference and ground."
_TIMING = "The flashes can't be matched to the signal. Close other programs, and check the link."

#: The likely cause and the remedy, for each reason for which an epoch is rejected or doubted.
CAUSES = {
    "gap": "Too many samples are lost. Move the receiver closer, and check the battery.",
    "not finite": "Several channels send no numbers. Restart the amplifier and its program.",
    "railed": f"The electrodes are at the end of the amplifier's range. {_HEADSET_OFF}",
    "flat": f"All channels are flat. {_HEADSET_OFF}",
    "doubtful timing": _TIMING,
    "marker too late": _TIMING,
    "outside the data": _TIMING,
    "repeated": _TIMING,
    guard.DEAD_ELECTRODES: f"Most electrodes are flat or wildly noisy. {_HEADSET_OFF}",
    judges.TOO_LARGE: (
        "The signal is far larger than in the calibration, so the amplifier's gain or unit has "
        "probably changed. Set it back, or calibrate again."
    ),
    judges.TOO_SMALL: (
        "The signal is far smaller than in the calibration. Check that the headset is on, and that "
        "the amplifier's gain is as it was, or calibrate again."
    ),
    judges.DRIFT: (
        "The signal drifts as if the electrodes were loose, so the headset may have slipped off. "
        "Put it back, and check the reference. Sweat, chewing and movement can do this too."
    ),
    judges.NOISE: (
        "The signal is full of fast noise, as from chewing, a tense jaw or mains hum. "
        "Check the ground and the contacts, and move power cables away."
    ),
    judges.OTHER_PATTERN: (
        "The channels don't go together as in the calibration. Check that the headset is on, and "
        "that each lead and the reference are where they were, or calibrate again."
    ),
    judges.ODD_SCORES: (
        "The signal is unlike the calibration's. Check that the headset is on, and that its gain "
        "and leads are as they were, or calibrate again."
    ),
}
UNKNOWN_CAUSE = f"The signal can't be used. {_HEADSET_OFF}"

#: Channels count as swapped if another order leaves this many times less unexplained,
_BETTER_ORDER = 1.8
#: and then no more than this many times what the calibration left.
_FITTING = 2.0
#: An exchange of two channels must leave no more than this share, or it is not made.
_WORTH_EXCHANGING = 0.98
#: What follows every flash is an artefact if it has this many times a channel's usual power, and
#: this share of its present power. No evoked response is nearly as large as the background.
_LOCKED_POWER, _LOCKED_SHARE = 1.5, 0.35
#: Blinks are largest in front of this line on the head, which runs between Fz and Cz.
_FRONT = 0.1


def swapped_rows(X: Array, norms: SignalNorms) -> list[int]:
    """Return the rows of these epochs that seem to carry another electrode's signal."""
    X = X[:, norms.rows]
    X = X - X.mean(axis=2, keepdims=True)
    # Each epoch counts alike, so that neither the gain nor an artefact decides.
    X = X / np.sqrt(power(X).mean(axis=1) + 1e-30)[:, None, None]
    covariance = np.tensordot(X, X, ((0, 2), (0, 2))) / X[:, 0].size
    covariance *= np.linalg.inv(norms.precision).trace() / (covariance.trace() + 1e-30)

    def misfit(order: Array) -> float:
        return float((norms.precision * covariance[np.ix_(order, order)]).sum()) / len(order)

    present = np.arange(len(covariance))
    if misfit(present) < _BETTER_ORDER:
        return []
    starts = (present, present[::-1], np.roll(present, 1), np.roll(present, -1))
    best = min((_improved(start, covariance, norms.precision) for start in starts), key=misfit)
    if misfit(best) > min(_FITTING, misfit(present) / _BETTER_ORDER):
        return []
    return norms.rows[best != present].tolist()


def _improved(order: Array, covariance: Array, precision: Array) -> Array:
    """Exchange two channels at a time, for as long as that makes them fit the precision better."""
    order = order.copy()
    for _ in order:
        ordered = covariance[np.ix_(order, order)]
        product = precision @ ordered
        changes = _contrasts(precision) * _contrasts(ordered) - _contrasts(product + product.T)
        first, second = np.unravel_index(changes.argmin(), changes.shape)
        if changes[first, second] > (_WORTH_EXCHANGING - 1) * product.trace():
            break
        order[[first, second]] = order[[second, first]]
    return order


def _contrasts(matrix: Array) -> Array:
    """Return the quadratic form of a symmetric matrix on the difference of each two axes."""
    return matrix.diagonal()[:, None] + matrix.diagonal() - 2 * matrix


def has_locked_blinks(X: Array, norms: SignalNorms, channels: Sequence[str]) -> bool:
    """Tell whether something far larger than a brain's response follows every flash, in front."""
    X = X[:, norms.rows]
    X = X - X.mean(axis=2, keepdims=True)
    locked = power(X.mean(axis=0))
    worst = int(locked.argmax())
    place = position(channels[norms.rows[worst]])
    places = [position(name) for name in channels]
    foremost = max((each[1] for each in places if each), default=0.0)
    return bool(
        locked[worst] > _LOCKED_POWER * norms.total[worst]
        and locked[worst] > _LOCKED_SHARE * power(X[:, worst]).mean()
        and (place is None or place[1] >= min(_FRONT, foremost))
    )
