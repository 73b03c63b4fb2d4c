"""Telling a process that hangs from a computer that slept."""

import time
from collections.abc import Callable

#: No more than this many seconds count between two looks.
_LONGEST_STEP = 0.5


class Silence:
    """How long another process has said nothing, counting only the time in which we ran.

    After the whole computer has stood still, nobody is taken to hang.
    """

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._last_look = clock()
        self._seconds = 0.0

    def reset(self) -> None:
        self._last_look = self._clock()
        self._seconds = 0.0

    def seconds(self) -> float:
        """Return the silence so far. Call it several times a second."""
        now = self._clock()
        self._seconds += min(now - self._last_look, _LONGEST_STEP)
        self._last_look = now
        return self._seconds
