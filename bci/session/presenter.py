"""Steps out to the display; timed events and key presses back."""

import itertools
import math
import time
from collections import Counter, deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from bci.acquisition.feed import Feed
from bci.acquisition.timing.onsets import PendingOnset
from bci.display.client import Display
from bci.display.messages import Cancel, KeyPress, Queue, Report, Shown
from bci.paradigms.steps import ExpectedKey, Step
from bci.recording.events import RESUMED, Event
from bci.simulation.participant import Participant
from bci.simulation.typist import Typist

#: A key pressed at the very end of its window may take this long to be reported.
_SLACK_SECONDS = 0.25
#: A flash that comes this much later than planned follows an interruption.
_INTERRUPTION_SECONDS = 3.0


@dataclass
class _ShownStimulus:
    """`onset` is None once the event has its final sample."""

    event: Event
    time: float
    onset: PendingOnset | None


class Presenter:
    """Follows each stimulus from the screen to the events table.

    It calls `began` as the stimulus appears, `placed` once its sample is final, and `ended` once
    its row of the table is complete. With `marks_interruptions`, a flash that comes long after the
    last one of its selection is marked as `RESUMED`.
    """

    def __init__(
        self,
        display: Display,
        feed: Feed,
        participant: Participant | None,
        typist: Typist | None,
        marks_interruptions: bool,
        began: Callable[[Event, float], None],
        placed: Callable[[Event, float], None],
        ended: Callable[[Event], None],
    ) -> None:
        self.dropped = 0
        self.outcomes: Counter[str] = Counter()
        #: What the simulated participant attends when the events don't say.
        self.attended: str | None = None
        #: How they look at a keyboard, if there is one.
        self.typist = typist
        self._marks_interruptions = marks_interruptions
        self._last_selection: int | None = None
        self._last_wall_time = 0.0
        self._display = display
        self._feed = feed
        self._participant = participant
        self._began = began
        self._placed = placed
        self._ended = ended
        self._unrecorded: deque[_ShownStimulus] = deque()
        self._numbers = itertools.count()
        self._queued: dict[int, Step] = {}
        self._busy_until = -math.inf
        self._asking: tuple[_ShownStimulus, ExpectedKey] | None = None
        self._simulated: KeyPress | None = None

    @property
    def ahead(self) -> int:
        """How many steps have not begun."""
        return len(self._queued)

    @property
    def placing(self) -> bool:
        """Whether a stimulus that was shown still waits for its final sample."""
        return bool(self._unrecorded and self._unrecorded[-1].onset)

    @property
    def idle(self) -> bool:
        return not self._queued and not self._asking and self._feed.now() >= self._busy_until

    def show(self, steps: Sequence[Step]) -> None:
        """Queue a trial. A pause waits for its end, except among flashes."""
        for index, step in enumerate(steps):
            self._queue(step, joined=index > 0 and not step.lit)

    def show_at_once(self, step: Step) -> None:
        """Queue a step that waits for no message."""
        self._queue(step, joined=True)

    def attend(self, key: str | None) -> None:
        self.attended = key

    def cancel(self) -> None:
        self._display.send(Cancel(next(self._numbers)))

    def poll(self, pressed: Sequence[KeyPress] = ()) -> list[str]:
        """Handle what the display reports, and the keys `pressed` in other windows.

        Return the keys that answered no stimulus.
        """
        keys = []
        reports = self._display.poll()
        for key in pressed:
            _insert_by_time(reports, key)
        for report in reports:
            if isinstance(report, Shown):
                self._shown(report)
            elif isinstance(report, Cancel):
                self._queued = {n: step for n, step in self._queued.items() if n > report.last}
            elif not self._answers(report):
                keys.append(report.name)
        if self._asking:
            asked, answer = self._asking
            if self._simulated and self._feed.now() >= self._simulated.time:
                self._answers(self._simulated)
            elif self._feed.now() > asked.time + answer.seconds + _SLACK_SECONDS:
                self._settle(None)
        self.place_due()
        return keys

    def finish(self) -> None:
        """Record the stimuli whose samples or answer the run did not wait for."""
        self._asking = None
        self.place_due(last=True)

    def place_due(self, last: bool = False) -> None:
        """Give stimuli their samples, once enough signal has come after them, and record them."""
        onsets = self._feed.onsets
        unrecorded = self._unrecorded
        for stimulus in unrecorded:
            if stimulus.onset:
                if not (last or onsets.is_due(stimulus.onset)):
                    break
                stimulus.event = onsets.place(stimulus.event, stimulus.onset)
                stimulus.onset = None
                self._placed(stimulus.event, stimulus.time)
        asked = self._asking and self._asking[0]
        while unrecorded and not unrecorded[0].onset and unrecorded[0] is not asked:
            self._ended(unrecorded.popleft().event)

    def _queue(self, step: Step, joined: bool) -> None:
        number = next(self._numbers)
        self._queued[number] = step
        self._display.send(Queue(number, step, joined))

    def _shown(self, shown: Shown) -> None:
        step = self._queued.pop(shown.number)
        participant = self._participant
        self.dropped = shown.dropped
        lateness = shown.time - self._busy_until
        self._busy_until = shown.time + step.duration + step.gap
        if self.typist and step.page is not None:
            self.typist.turn_to(step.page)
        if not step.event:
            return
        self._settle(None)
        onset = self._feed.onsets.expect(shown.time)
        event = self._feed.onsets.guess(step.event, onset)
        if self._marks_interruptions and self._follows_interruption(step, lateness):
            event = replace(event, extra={**event.extra, RESUMED: "1"})
        self._unrecorded.append(_ShownStimulus(event, shown.time, onset))
        if participant:
            self._show_to(participant, event, shown.time)
        if step.answer:
            self._ask(step.answer, shown.time)
        self._began(event, shown.time)

    def _show_to(self, participant: Participant, event: Event, time: float) -> None:
        seen = replace(event, attended=event.attended or self.attended)
        size = None
        if self.typist:
            size = self.typist.response(seen.symbols, seen.attended, time)
        participant.see(seen, self._feed.position(time), size)

    def _ask(self, answer: ExpectedKey, time: float) -> None:
        """Wait for the answer to the stimulus just shown. A simulated one is drawn at once."""
        self._asking = (self._unrecorded[-1], answer)
        self._simulated = None
        if self._participant and (reaction := self._participant.react(answer.correct, answer.keys)):
            key, seconds = reaction
            self._simulated = KeyPress(key, time + seconds)

    def _follows_interruption(self, step: Step, lateness: float) -> bool:
        selection = step.event.selection if step.event else None
        is_same_selection = selection == self._last_selection
        self._last_selection = selection
        if self._feed.live:
            # On some systems our own clock stands still while the computer sleeps.
            elapsed = time.time() - self._last_wall_time
            self._last_wall_time = time.time()
            lateness = max(lateness, elapsed - step.duration - step.gap)
        return is_same_selection and lateness > _INTERRUPTION_SECONDS

    def _answers(self, key: KeyPress) -> bool:
        if not self._asking:
            return False
        asked, answer = self._asking
        if key.name not in answer.keys or not 0 <= key.time - asked.time <= answer.seconds:
            if key is self._simulated:
                self._simulated = None
            return False
        self._settle(key)
        return True

    def _settle(self, key: KeyPress | None) -> None:
        if not self._asking:
            return
        (asked, answer) = self._asking
        self._asking = None
        if key is None:
            extra = {"outcome": "miss" if answer.correct else "correct-rejection"}
        else:
            wrong = "wrong-key" if answer.correct else "false-alarm"
            extra = {
                "outcome": "hit" if key.name == answer.correct else wrong,
                "response": key.name,
                "response_time": f"{key.time - asked.time:.3f}",
            }
        self.outcomes[extra["outcome"]] += 1
        asked.event = replace(asked.event, extra={**asked.event.extra, **extra})


def _insert_by_time(reports: list[Report], key: KeyPress) -> None:
    """Put a key from another window before the first of the display's reports that is later."""
    for place, report in enumerate(reports):
        if not isinstance(report, Cancel) and report.time > key.time:
            reports.insert(place, key)
            return
    reports.append(key)
