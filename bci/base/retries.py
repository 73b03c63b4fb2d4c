"""How often a process that dies or hangs is started again."""

import time
from collections.abc import Callable

#: After so many new starts that did not last, it is time to ring.
MOST_TRIES = 3
#: A process that has worked for this many seconds gets all its tries back.
HEALTHY_SECONDS = 60.0
#: Once the tries are spent, there is another after each so many seconds.
REST_SECONDS = 30.0


class Retries:
    """Counts the failures in a row of one process."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._failures = 0
        self._working_since: float | None = None
        self._due = 0.0

    @property
    def are_spent(self) -> bool:
        """Whether the process is down, and has failed too often to be tried again at once."""
        return self._failures > MOST_TRIES and self._working_since is None

    @property
    def is_due(self) -> bool:
        return self._clock() >= self._due

    def note_working(self) -> None:
        if self._working_since is None:
            self._working_since = self._clock()

    def note_failure(self) -> None:
        now = self._clock()
        if self._working_since is not None and now - self._working_since >= HEALTHY_SECONDS:
            self._failures = 0
        self._working_since = None
        self._failures += 1
        self._due = now + REST_SECONDS if self.are_spent else now

    def hurry(self) -> None:
        """Have the next try now, as when a carer has come."""
        self._due = 0.0
