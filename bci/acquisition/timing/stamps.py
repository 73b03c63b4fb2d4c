"""Whether a stream's own stamps can be believed, judged by when its samples arrive."""

import math
import statistics
from collections import deque

#: Stamps that are older than this when they arrive are on another clock.
LONGEST_TRANSPORT = 0.5
#: How far the age of the promptest stamps may move before they are no longer believed.
TOLERANCE = 0.008
#: The very first stamp may be this old, since samples queue while a stream is opened.
_OLDEST_FIRST_STAMP = 4 * LONGEST_TRANSPORT
#: A stamp that is this much earlier than expected comes from a clock that was set back.
_SET_BACK_SECONDS = 2.5 * TOLERANCE
#: The usual age of the stamps is taken from this many seconds at the start.
_FIRST_SECONDS = 3
#: After this many seconds in a row with another age, the stamps are no longer believed.
_MOST_STRIKES = 2
#: A step between chunks is on the grid if it is within this of a whole number of periods.
_GRID_TOLERANCE = 0.03
#: Stamps are exact if this share of the recent steps is on the grid.
_EXACT_SHARE = 0.8
#: At least this many steps must be.
_FEWEST_EXACT_STEPS = 3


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
        self._least_age = math.inf
        self._end_of_second = -math.inf
        self._strikes = 0
        self._on_grid: deque[bool] = deque(maxlen=20)

    @property
    def exact(self) -> bool:
        """Whether the stamps lie on the sampling grid, so that they show a single lost sample."""
        needed = max(_FEWEST_EXACT_STEPS, _EXACT_SHARE * len(self._on_grid))
        return self.believed and sum(self._on_grid) >= needed

    def observe(self, step: float, last: float, arrival: float | None) -> None:
        """Take a chunk: the `step` from the stamp before it to its first, and its `last` stamp."""
        periods = step / self._period
        self._on_grid.append(
            0.5 < periods < 1e6 and abs(periods - round(periods)) < _GRID_TOLERANCE
        )
        if arrival is None or not self.believed:
            return
        age = arrival - last
        if not age > -self._period - TOLERANCE:
            self.believed = False
        elif self._end_of_second == -math.inf:
            self.believed = age < _OLDEST_FIRST_STAMP
            self._end_of_second = arrival + 1
        elif arrival > self._end_of_second:
            self._close_second()
            self._least_age = math.inf
            self._end_of_second = arrival + 1
        self._least_age = min(self._least_age, age)

    def latest(self, stamp: float, arrival: float | None, expected: float) -> float:
        """Return the latest time at which a sample can have been taken."""
        if arrival is None:
            return stamp
        arrival -= self.transport
        # A clock that was set back looks like a prompt sample, which only arrival could prove.
        if not self.believed or stamp < min(expected, arrival) - _SET_BACK_SECONDS:
            return arrival
        return min(stamp, arrival + self.transport)

    def _close_second(self) -> None:
        if len(self._first_ages) < _FIRST_SECONDS:
            self._first_ages.append(self._least_age)
        usual = statistics.median_low(self._first_ages)
        if abs(self._least_age - usual) > TOLERANCE:
            self._strikes += 1
        else:
            self._strikes = 0
        self.believed = self._strikes < _MOST_STRIKES and usual < LONGEST_TRANSPORT
        if self.believed:
            self.transport = max(0.0, usual)
