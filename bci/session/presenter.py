"""Steps out to the display; timed events and key presses back."""

import itertools
import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace

from bci.acquisition.feed import Feed
from bci.display.messages import Cancel, Key, Queue, Shown
from bci.display.stage import Stage
from bci.paradigms.steps import Answer, Step
from bci.recording.events import Event

#: A key pressed at the very end of its window may take this long to be reported.
_SLACK_SECONDS = 0.25


class Presenter:
    """Calls `began` as a stimulus appears, and `ended` once its row of the table is complete."""

    def __init__(
        self,
        stage: Stage,
        feed: Feed,
        began: Callable[[Event, float], None],
        ended: Callable[[Event], None],
    ) -> None:
        self.dropped = 0
        self.outcomes: Counter[str] = Counter()
        #: What the simulated participant attends when the events don't say.
        self.attended: str | None = None
        self._stage, self._feed, self._began, self._ended = stage, feed, began, ended
        self._numbers = itertools.count()
        self._queued: dict[int, Step] = {}
        self._busy_until = -math.inf
        self._asking: tuple[Event, Answer, float] | None = None
        self._simulated: Key | None = None

    @property
    def ahead(self) -> int:
        """How many steps have not begun."""
        return len(self._queued)

    @property
    def idle(self) -> bool:
        return not self._queued and not self._asking and self._feed.now() >= self._busy_until

    def show(self, steps: Sequence[Step]) -> None:
        """Queue a trial. A pause waits for its end, except among flashes."""
        for index, step in enumerate(steps):
            number = next(self._numbers)
            self._queued[number] = step
            self._stage.send(Queue(number, step, joined=index > 0 and not step.lit))

    def cancel(self) -> None:
        self._stage.send(Cancel(next(self._numbers)))

    def poll(self, pressed: Sequence[Key] = ()) -> list[str]:
        """Handle what the display reports, and the keys `pressed` in other windows.

        Return the keys that answered no stimulus.
        """
        keys, reports = [], self._stage.poll()
        for key in pressed:
            times = [getattr(report, "time", -math.inf) for report in reports]
            reports.insert(next((i for i, t in enumerate(times) if t > key.time), len(times)), key)
        for report in reports:
            if isinstance(report, Shown):
                self._shown(report)
            elif isinstance(report, Cancel):
                self._queued = {n: step for n, step in self._queued.items() if n > report.last}
            elif not self._answers(report):
                keys.append(report.name)
        if self._asking:
            _, answer, onset = self._asking
            if self._simulated and self._feed.now() >= self._simulated.time:
                self._answers(self._simulated)
            elif self._feed.now() > onset + answer.seconds + _SLACK_SECONDS:
                self._settle(None)
        return keys

    def finish(self) -> None:
        """Record a stimulus whose answer the run did not wait for."""
        if self._asking:
            (event, *_), self._asking = self._asking, None
            self._ended(event)

    def _shown(self, shown: Shown) -> None:
        step, participant = self._queued.pop(shown.number), self._feed.participant
        self.dropped = shown.dropped
        self._busy_until = shown.time + step.duration + step.gap
        if not step.event:
            return
        self._settle(None)
        event = self._feed.place(step.event, shown.time)
        if participant:
            seen = replace(event, attended=event.attended or self.attended)
            participant.see(seen, self._feed.position(shown.time))
        if step.answer:
            self._asking = (event, step.answer, shown.time)
            reaction = participant and participant.react(step.answer.correct, step.answer.keys)
            self._simulated = Key(reaction[0], shown.time + reaction[1]) if reaction else None
        else:
            self._ended(event)
        self._began(event, shown.time)

    def _answers(self, key: Key) -> bool:
        if not self._asking:
            return False
        _, answer, onset = self._asking
        if key.name not in answer.keys or not 0 <= key.time - onset <= answer.seconds:
            self._simulated = None if key is self._simulated else self._simulated
            return False
        self._settle(key)
        return True

    def _settle(self, key: Key | None) -> None:
        if not self._asking:
            return
        (event, answer, onset), self._asking = self._asking, None
        if key is None:
            extra = {"outcome": "miss" if answer.correct else "correct-rejection"}
        else:
            wrong = "wrong-key" if answer.correct else "false-alarm"
            extra = {
                "outcome": "hit" if key.name == answer.correct else wrong,
                "response": key.name,
                "response_time": f"{key.time - onset:.3f}",
            }
        self.outcomes[extra["outcome"]] += 1
        self._ended(replace(event, extra={**event.extra, **extra}))
