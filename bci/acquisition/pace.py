"""Playing made-up or recorded time against the real clock."""

import math
import time

from bci.base.errors import InputError


def parse_speed(speed: float | str) -> float:
    """Turn `max` or a positive number into a multiple of real time."""
    try:
        value = math.inf if str(speed).strip().lower() == "max" else float(speed)
    except ValueError:
        value = math.nan
    if not value > 0:
        raise InputError(f"--speed {speed} is not valid. Give a number above 0, or max.")
    return value


class Pace:
    """Lets stretches of signal through at `speed` times real time."""

    def __init__(self, speed: float) -> None:
        self.speed = speed
        self._due: float | None = None

    def restart(self) -> None:
        """Don't make up for the time since the last call."""
        self._due = None

    def allows(self, seconds: float, timeout: float) -> bool:
        """Wait until the next `seconds` of signal are due, but at most `timeout` s."""
        now = time.perf_counter()
        if self._due is None:
            self._due = now
        wait = self._due + seconds / self.speed - now
        if wait > 0:
            time.sleep(min(wait, timeout))
        if wait > timeout:
            return False
        self._due += seconds / self.speed
        return True
