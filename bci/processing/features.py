"""How samples become epochs."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, TypeAlias

import numpy as np

from bci.base import limits
from bci.base.arrays import Array
from bci.base.errors import InputError, suggest

#: The highest usable filter edge, as a share of the sampling rate.
HIGHEST_EDGE = 0.48
#: A filtered epoch that spans more than this many µV holds a blink or a movement.
ARTEFACT_MICROVOLTS = 100.0
_HIGHEST_ORDER = 8
_MOST_NOTCHES = 8
_LONGEST_SMOOTHING_SECONDS = 0.25


@dataclass(frozen=True)
class Features:
    """A causal band-pass, and the window and rate at which epochs are taken from it.

    Attributes
    ----------
    l_freq, h_freq
        The band's edges, in Hz. An `l_freq` of 0 means no high-pass.
    sfreq
        The rate of the epochs, in Hz.
    tmin, tmax
        An epoch's start and end, in seconds from the stimulus. The end is excluded.
    order
        The order of the Butterworth filter at each edge, from 1 to 8.
    notch
        The mains frequencies to remove as well, in Hz.
    smooth
        The length of a moving average after the band-pass, in seconds, or 0 for none.
    high_pass_order
        The order at the lower edge, if it is not `order`.
    reject
        Epochs that span more than this many µV after filtering are left out of training, up to a
        tenth of them. None keeps all. Testing and live use score every epoch.
    """

    l_freq: float = 0.5
    h_freq: float = 16.0
    sfreq: float = 40.0
    tmin: float = 0.0
    tmax: float = 0.8
    order: int = 2
    notch: tuple[float, ...] = (50.0, 60.0)
    smooth: float = 0.0
    high_pass_order: int | None = None
    reject: float | None = None

    def __post_init__(self) -> None:
        if not 0 <= self.l_freq < self.h_freq <= limits.SFREQ:
            raise InputError(
                f"The band {self.l_freq} to {self.h_freq} Hz is not valid. Give the low edge first."
            )
        most = limits.EPOCH_SECONDS
        if not (0 < self.sfreq <= limits.SFREQ and -most <= self.tmin < self.tmax <= most):
            raise InputError(
                f"The window {self.tmin} to {self.tmax} s at {self.sfreq} Hz is not valid. "
                f"Give the start first, within {most} s of the stimulus, and a positive rate."
            )
        orders = {self.order}
        if self.high_pass_order is not None:
            orders.add(self.high_pass_order)
        has_bad_order = not orders <= set(range(1, _HIGHEST_ORDER + 1))
        has_bad_notch = len(self.notch) > _MOST_NOTCHES or min(self.notch, default=1) <= 0
        if has_bad_order or has_bad_notch:
            raise InputError(
                f"A filter of order {self.order} with notches at {self.notch} is not valid. "
                f"Use an order from 1 to {_HIGHEST_ORDER} "
                f"and at most {_MOST_NOTCHES} positive frequencies."
            )

        if not (
            0 <= self.smooth <= _LONGEST_SMOOTHING_SECONDS
            and (self.reject is None or self.reject > 0)
        ):
            raise InputError(
                f"Smoothing over {self.smooth} s with rejection at {self.reject} µV is not valid. "
                f"Smooth over at most {_LONGEST_SMOOTHING_SECONDS} s, "
                "and reject at a positive size or not at all."
            )

    @property
    def times(self) -> Array:
        """The time of each of an epoch's samples, in seconds from the stimulus."""
        count = max(1, round((self.tmax - self.tmin) * self.sfreq))
        return self.tmin + np.arange(count) / self.sfreq


#: Onishi and Natsume's 23 samples at 32 Hz, after a moving average of 4 samples at 128 Hz.
PRESETS = {
    "onishi": Features(0.5, 60.0, 32.0, 0.0, 23 / 32, smooth=4 / 128, reject=ARTEFACT_MICROVOLTS)
}
# Whole features, a preset's name, or changes by field, among which may be a `preset`.
FeaturesLike: TypeAlias = Features | str | Mapping[str, Any]


def guarded(l_freq: float, h_freq: float, sfreq: float, tmax: float = 0.8) -> Features:
    """Return features that neither alias nor let artefacts into training."""
    return Features(
        l_freq, h_freq, sfreq, 0.0, tmax, order=4, high_pass_order=2, reject=ARTEFACT_MICROVOLTS
    )


def changed(features: Features, changes: FeaturesLike | None) -> Features:
    """Return `features` with the `changes` made. A preset or whole `Features` replace them."""
    if isinstance(changes, Features):
        return changes
    given = {"preset": changes} if isinstance(changes, str) else dict(changes or {})
    preset = given.pop("preset", None)
    if preset is not None and preset not in PRESETS:
        raise InputError(f"There is no preset '{preset}'. {suggest(preset, PRESETS)}")
    known = [field.name for field in fields(Features)]
    for name in given.keys() - known:
        raise InputError(f"Features have no '{name}'. {suggest(name, known)}")
    return replace(PRESETS.get(preset or "", features), **given)
