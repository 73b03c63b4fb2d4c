"""Telling a screen's refresh from a computer that merely flips evenly."""

from collections.abc import Callable, Sequence

import numpy as np

from bci.base.arrays import Array

_SLOWEST_RATE = 20
_FASTEST_RATE = 520
#: Work before a flip, in frames. The order is uneven, so that no other rhythm can follow it.
_WORK = 0.2 + 0.4 * (np.arange(40) * 0.618 % 1)
#: So many of the frames must be on time. The rest may be lost to other programs.
_PUNCTUAL_SHARE = 0.7
#: A frame is on time if its length is within this share of the period.
_TOLERANCE = 0.15
#: The period is measured over this many flips without work.
_IDLE_FLIPS = 25
#: The first flips return early, until the driver's queue is full, so they are left out.
_EARLY_FLIPS = 5
_TRIES = 2
_SOFTWARE = ("llvmpipe", "softpipe", "swrast", "gdi generic", "software r")


def draws_in_software(renderer: str) -> bool:
    """Tell whether OpenGL's `renderer` runs on the processor, where no flip waits for a screen."""
    return any(name in renderer.lower() for name in _SOFTWARE)


def refresh_rate(flip: Callable[[], float], work: Callable[[float], None]) -> float | None:
    """Return the screen's rate if flips wait for it, and otherwise None.

    Only a flip that waits can take in half a frame of work and still return on time. On a
    computer that is just busy, the work makes each frame longer.

    Parameters
    ----------
    flip
        Flips, and returns the time.
    work
        Keeps the processor busy for so many seconds.
    """

    def intervals(loads: Sequence[float]) -> Array:
        times = [flip()]
        for seconds in loads:
            work(seconds)
            times.append(flip())
        return np.diff(times)

    for _ in range(_TRIES):
        idle = intervals([0.0] * _IDLE_FLIPS)
        period = float(np.median(idle[_EARLY_FLIPS:]))
        if 1 / _FASTEST_RATE < period < 1 / _SLOWEST_RATE:
            loaded = intervals(list(_WORK * period))
            punctual = np.abs(loaded - period) < _TOLERANCE * period
            if punctual.mean() >= _PUNCTUAL_SHARE:
                return float(1 / np.median(loaded[punctual]))
    return None
