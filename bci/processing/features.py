"""How samples become epochs."""

from dataclasses import dataclass

import numpy as np

from bci.base import limits
from bci.base.arrays import Array
from bci.base.errors import InputError

#: The highest usable filter edge, as a share of the sampling rate.
HIGHEST_EDGE = 0.48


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
    """

    l_freq: float = 0.5
    h_freq: float = 16.0
    sfreq: float = 40.0
    tmin: float = 0.0
    tmax: float = 0.8
    order: int = 2
    notch: tuple[float, ...] = (50.0, 60.0)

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
        if self.order not in range(1, 9) or len(self.notch) > 8 or min(self.notch, default=1) <= 0:
            raise InputError(
                f"A filter of order {self.order} with notches at {self.notch} is not valid. "
                "Use an order from 1 to 8 and at most 8 positive frequencies."
            )

    @property
    def times(self) -> Array:
        """The time of each of an epoch's samples, in seconds from the stimulus."""
        count = max(1, round((self.tmax - self.tmin) * self.sfreq))
        return self.tmin + np.arange(count) / self.sfreq
