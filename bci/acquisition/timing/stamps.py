"""Whether a stream's own stamps can be believed, judged by when its samples arrive."""

import math
import statistics
from collections import deque

#: Stamps that are older than this when they arrive are on another clock.
LONGEST_TRANSPORT = 0.5
#: How far the age of the promptest stamps may move before they are no longer believed.
TOLERANCE = 0.008


class StampJudge:
    """Gives the time by which a sample had surely been taken.

    Arrival is always such a time, but a noisy one. A stamp is better for as long as it keeps
    step with arrival: it is never later, and the promptest of each second are of the same age.
    Stamps in Unix time, stamps that drift and stamps that jump all fail that, for good.
    """

    def __init__(self, sfreq: float, believed: bool) -> None:
        self.believed = believed
        #: The age of the promptest stamps. Arrivals are moved back by it, so that the delay
        #: stays the same when the stamps fail.
        self.transport = 0.0
        self._period = 1 / sfreq
        self._first_ages: list[float] = []
        self._age, self._until, self._strikes = math.inf, -math.inf, 0
        self._on_grid: deque[bool] = deque(maxlen=20)

    @property
    def exact(self) -> bool:
        """Whether the stamps lie on the sampling grid, so that they show a single lost sample."""
        return self.believed and sum(self._on_grid) >= max(3, 0.8 * len(self._on_grid))

    def observe(self, step: float, last: float, arrival: float | None) -> None:
        """Take a chunk: the `step` from the stamp before it to its first, and its `last` stamp."""
        periods = step / self._period
        self._on_grid.append(0.5 < periods < 1e6 and abs(periods - round(periods)) < 0.03)
        if arrival is None or not self.believed:
            return
        age = arrival - last
        if not age > -self._period - TOLERANCE:
            self.believed = False
        elif self._until == -math.inf:
            self.believed, self._until = age < 4 * LONGEST_TRANSPORT, arrival + 1
        elif arrival > self._until:
            self._close_second()
            self._age, self._until = math.inf, arrival + 1
        self._age = min(self._age, age)

    def latest(self, stamp: float, arrival: float | None, expected: float) -> float:
        """Return the latest time at which a sample can have been taken."""
        if arrival is None:
            return stamp
        arrival -= self.transport
        # A clock that was set back looks like a prompt sample, which only arrival could prove.
        if not self.believed or stamp < min(expected, arrival) - 2.5 * TOLERANCE:
            return arrival
        return min(stamp, arrival + self.transport)

    def _close_second(self) -> None:
        if len(self._first_ages) < 3:
            self._first_ages.append(self._age)
        usual = statistics.median_low(self._first_ages)
        self._strikes = (self._strikes + 1) * (abs(self._age - usual) > TOLERANCE)
        self.believed = self._strikes < 2 and usual < LONGEST_TRANSPORT
        if self.believed:
            self.transport = max(0.0, usual)
