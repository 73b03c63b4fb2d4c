"""A screen and a clock for simulated typing, on which no real time passes."""

from bisect import insort
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from operator import itemgetter
from typing import NamedTuple

from bci.paradigms.steps import Step
from bci.recording.events import Event

#: With nothing due, the clock moves on by this many seconds.
_TICK_SECONDS = 0.05


class LateScore(NamedTuple):
    """A score that comes `delay` seconds after its flash; `share` is as in `ScoredFlash`."""

    delay: float
    score: float
    share: float = 1.0


class SimulatedRig:
    """The typing loop's `Time` and `Screen`.

    `respond` is shown each flash as it begins, with the attended key. It returns the flash's
    scores, each of which goes to `take` after its delay.
    """

    def __init__(
        self,
        respond: Callable[[Event, str | None], Iterable[LateScore]],
        take: Callable[[Event, float, float], None],
    ) -> None:
        self.attended: str | None = None
        #: When the last step that has begun ends.
        self.busy_until = 0.0
        self._respond = respond
        self._take = take
        self._now = 0.0
        self._steps: deque[Step] = deque()
        self._scores: list[tuple[float, Event, LateScore]] = []

    @property
    def ahead(self) -> int:
        return len(self._steps)

    @property
    def caught_up(self) -> bool:
        return not self._scores

    def now(self) -> float:
        return self._now

    def show(self, steps: Sequence[Step]) -> None:
        self._steps.extend(steps)

    def attend(self, key: str | None) -> None:
        self.attended = key

    def cancel(self) -> None:
        self._steps.clear()

    def wait(self, until: Callable[[], object]) -> None:
        while not until():
            start = max(self._now, self.busy_until)
            if self._scores and (not self._steps or self._scores[0][0] < start):
                self._now, event, late = self._scores.pop(0)
                self._take(event, late.score, late.share)
            elif self._steps:
                self._now = start
                step = self._steps.popleft()
                self.busy_until = start + step.duration + step.gap
                if step.event:
                    event = replace(step.event, onset=start)
                    for late in self._respond(event, self.attended):
                        insort(self._scores, (start + late.delay, event, late), key=itemgetter(0))
            else:
                self._now += _TICK_SECONDS
