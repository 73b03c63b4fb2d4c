"""Why epochs give no evidence, in words for a carer, and two causes that take a search to find."""

from collections.abc import Sequence

import numpy as np

from bci.base.arrays import Array
from bci.processing import guard, judges
from bci.processing.arithmetic import TINY, channel_covariance, power
from bci.processing.norms import SignalNorms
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
BRIDGED = (
    "There is no usable signal from {names}. The other electrodes stand in, so typing may be "
    "slower. Check the contact and the lead."
)
ANOTHER_ORDER = (
    "The channels seem to be in another order than in the calibration ({names}). "
    "Check that each lead is in its own input, or calibrate again."
)
LOCKED_BLINKS = (
    "The person seems to blink at each flash, which hides the brain's response. "
    "Dim the screen or slow the flashes, and check whether their eyes are dry."
)

#: Channels count as swapped only if another order has a misfit this many times smaller.
_BETTER_ORDER = 1.33
#: That order's misfit may be at most this many times the least possible misfit.
_FITTING = 1.8
#: `_FITTING` grows by 1 for every this many channels.
_CHANNELS_PER_ALLOWANCE = 24
#: Of the misfit above the least possible, that order may leave at most this share.
_LEFT_OVER = 0.35
#: An exchange of two channels must leave no more than this share, or it is not made.
_WORTH_EXCHANGING = 0.99
#: What follows every flash is an artefact only if it has this many times a channel's usual power.
#: No evoked response is nearly as large as the background.
_LOCKED_POWER = 1.5
#: It must also make up this share of the channel's present power.
_LOCKED_SHARE = 0.35
#: Blinks are largest in front of this line on the head, which runs between Fz and Cz.
_FRONT = 0.1
#: A channel shows the blink if it has this share of the power on the channel where that is largest.
_NEARLY_LARGEST = 0.5
#: A blink raises the fast power at most this many times as much as the total; hum does more.
_FASTEST_BLINK = 4.0


def better_order(X: Array, norms: SignalNorms) -> Array | None:
    """Return an order of the norms' rows in which these epochs fit them far better, if any."""
    covariance = _covariance(X, norms)
    present = np.arange(len(covariance))

    def misfit(order: Array) -> float:
        return _misfit(order, covariance, norms.precision)

    # The best that any order can do: the geometric mean of what `misfit` is the mean of.
    logarithm = np.linalg.slogdet(norms.precision @ covariance)[1]
    least = np.exp(logarithm / len(present))
    if misfit(present) < _BETTER_ORDER * least:
        return None
    # Whole plugs get reversed or shifted by a pin, which single exchanges would not find.
    start = min((present, present[::-1], np.roll(present, 1), np.roll(present, -1)), key=misfit)
    best = min(
        (_improved(each, covariance, norms.precision) for each in (present, start)), key=misfit
    )
    allowance = _FITTING + len(present) / _CHANNELS_PER_ALLOWANCE
    if misfit(best) > min(allowance * least, misfit(present) / _BETTER_ORDER):
        return None
    # A poor electrode fits better wherever the calibration expects less, but leaves much behind.
    if misfit(best) - least > _LEFT_OVER * (misfit(present) - least):
        return None
    return best


def still_fits_better(order: Array, X: Array, norms: SignalNorms) -> bool:
    """Tell whether an order from `better_order` is better than the present one for these too."""
    covariance = _covariance(X, norms)
    present = _misfit(np.arange(len(order)), covariance, norms.precision)
    return _misfit(order, covariance, norms.precision) < present


def _covariance(X: Array, norms: SignalNorms) -> Array:
    X = X[:, norms.rows]
    X = X - X.mean(axis=2, keepdims=True)
    # Each epoch counts alike, so that no artefact decides.
    return channel_covariance(X / np.sqrt(power(X).mean(axis=1) + TINY)[:, None, None])


def _misfit(order: Array, covariance: Array, precision: Array) -> float:
    """The mean power of the reordered channels, whitened as in the calibration."""
    return float((precision * covariance[np.ix_(order, order)]).sum()) / len(order)


def _improved(order: Array, covariance: Array, precision: Array) -> Array:
    """Exchange two channels at a time, for as long as that makes them fit the precision better."""
    order = order.copy()
    for _ in order:
        ordered = covariance[np.ix_(order, order)]
        product = precision @ ordered
        # For every pair of channels, how much exchanging the two would change the summed misfit.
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
    average = X.mean(axis=0)
    # Averaging keeps only what comes at the same time after every flash.
    locked = power(average)
    is_slow = power(np.diff(average)) / norms.fast < _FASTEST_BLINK * locked / norms.total
    is_locked = (
        is_slow
        & (locked > _LOCKED_POWER * norms.total)
        & (locked > _LOCKED_SHARE * power(X).mean(axis=0))
        & (locked > _NEARLY_LARGEST * locked.max())
    )
    places = [position(channels[row]) for row in norms.rows]
    # An electrode of unknown place may be in front.
    forward = np.array([place[1] if place else _FRONT for place in places])
    return bool((is_locked & (forward >= min(_FRONT, forward.max()))).any())
