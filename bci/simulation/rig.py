"""A screen and a clock for simulated typing, on which no real time passes."""

from collections import deque
from collections.abc import Callable, Sequence

from bci.paradigms.steps import Step
from bci.recording.events import Event

#: With nothing due, the clock moves on by this many seconds.
_TICK_SECONDS = 0.05


class SimulatedRig:
    """The typing loop's `Time` and `Screen`.

    `respond` is shown each step as it begins, and gives a flash's score, which goes to `take`
    `latency` seconds later.
    """

    def __init__(
        self,
        respond: Callable[[Step, str | None, float], float],
        take: Callable[[Event, float], None],
        latency: float,
    ) -> None:
        self.attended: str | None = None
        #: When the last step that has begun ends.
        self.busy_until = 0.0
        self._respond, self._take, self._latency = respond, take, latency
        self._now = 0.0
        self._steps: deque[Step] = deque()
        self._scores: deque[tuple[float, Event, float]] = deque()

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

    def cancel(self) -> None:
        self._steps.clear()

    def wait(self, until: Callable[[], object]) -> None:
        while not until():
            start = max(self._now, self.busy_until)
            if self._scores and (not self._steps or self._scores[0][0] < start):
                self._now, event, score = self._scores.popleft()
                self._take(event, score)
            elif self._steps:
                self._now, step = start, self._steps.popleft()
                self.busy_until = start + step.duration + step.gap
                score = self._respond(step, self.attended, start)
                if step.event:
                    self._scores.append((start + self._latency, step.event, score))
            else:
                self._now += _TICK_SECONDS
