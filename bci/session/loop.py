"""The loop that joins amplifier, recorder, epocher, display and console."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

from bci.acquisition.feed import SILENT_SECONDS, Feed
from bci.acquisition.streams.outlets import Publisher
from bci.base.arrays import Array
from bci.base.translations import translate
from bci.display.client import Display
from bci.display.messages import Caution, Hold
from bci.paradigms.base import Paradigm
from bci.paradigms.external import External
from bci.paradigms.matrix import Matrix
from bci.processing.epocher import Epoch, Epocher
from bci.recording.events import Event
from bci.recording.writer import Recorder
from bci.session.cautions import Cautions
from bci.session.operator import Operator
from bci.session.presenter import Presenter
from bci.session.setup import Setup
from bci.session.signal_monitor import SignalMonitor
from bci.session.updates import Health, Marked, Samples, State
from bci.simulation.participant import Participant

_READ_SECONDS = 0.005
_PAUSED = ("Paused.", "Carer: P goes on, and Esc stops.")
_SILENT = ("No signal from the amplifier.", "This goes on when it is back.")
_CALLING = ("Calling for help.", "Carer: press Space to answer.")


class Stopped(Exception):
    """Someone asked for the run to end."""


class Loop:
    """One run. A task queues steps with `presenter` and lets time pass with `wait`.

    Samples go to disk before anything else is done with them.
    """

    def __init__(
        self,
        setup: Setup,
        paradigm: Paradigm,
        operator: Operator,
        display: Display,
        feed: Feed,
        participant: Participant | None,
    ) -> None:
        self.setup, self.paradigm, self.operator = setup, paradigm, operator
        self.display, self.feed, self.participant = display, feed, participant
        self.presenter = Presenter(
            display, feed, participant, self._began, self._placed, self._record
        )
        self.recorder: Recorder | None = None
        self.publisher = Publisher() if setup.profile.publish else None
        #: Called with each stretch of raw samples.
        self.on_samples: Callable[[Array], None] | None = None
        #: Called with the time of each of our own stimuli.
        self.on_stimulus: Callable[[float], None] | None = None
        #: Called with each marker that an `External` paradigm gets, as it was sent.
        self.on_marker: Callable[[Event], None] | None = None
        #: What the person reads while the run waits for them.
        self.message: str | None = None
        self.language = paradigm.keys.language if isinstance(paradigm, Matrix) else "en"
        #: Whether the person is calling for a carer.
        self.calling = False
        #: The keys pressed that meant nothing to the loop, for a task to empty.
        self.keys: list[str] = []
        self.count = self.events = 0
        self._epocher: Epocher | None = None
        self._take: Callable[[Sequence[Epoch]], None] = lambda epochs: None
        self._rejected: Counter[str] = Counter()
        self._monitor = SignalMonitor(feed.info.sfreq, feed.info.channels, setup.profile.mains)
        self._cautions = Cautions(feed.montage)
        self._lost = 0
        self._state: State | None = None
        self._latency: float | None = None
        self._next_health = 0.0

    def decode(self, epocher: Epocher, take: Callable[[Sequence[Epoch]], None]) -> None:
        """From now on, cut epochs with `epocher` and hand them to `take`."""
        epocher.start_at(self.count)
        soonest = epocher.shortest_reach - 0.05 * self.feed.info.sfreq
        self.feed.onsets.hindsight = min(self.feed.onsets.hindsight, soonest)
        self._epocher, self._take = epocher, take

    @property
    def caught_up(self) -> bool:
        """Whether every stimulus that was shown has been epoched."""
        return not (self.presenter.placing or (self._epocher and self._epocher.waiting))

    def now(self) -> float:
        return self.feed.now()

    def wait(self, until: Callable[[], object]) -> None:
        while not until():
            self._turn()

    def sleep(self, seconds: float) -> None:
        """Let so much signal pass."""
        end = self.count + seconds * self.feed.info.sfreq
        self.wait(lambda: self.count >= end)

    def health(self) -> dict[str, Any]:
        return {
            "lost_samples": self.feed.timeline.lost,
            "dropped_frames": self.presenter.dropped,
            "rate": 1 / self.feed.timeline.clock.period,
            "rejected": dict(self._rejected),
        }

    def finish(self) -> None:
        self._samples(self.feed.flush())
        for event in self.feed.foreign_events(last=True):
            self._foreign(event)
        self.presenter.finish()
        if self._epocher:
            self._epochs(self._epocher.finish())

    def _turn(self) -> None:
        data = self.feed.read(_READ_SECONDS)
        # An event is marked before its samples, so that epochs come in the order of a replay's.
        self.presenter.place_due()
        self._samples(data)
        for event in self.feed.foreign_events():
            self._foreign(event)
        self.operator.listen()
        pressed, self.operator.keys = self.operator.keys, []
        for key in self.presenter.poll(pressed):
            self.operator.stopped |= key == "escape"
            self.operator.paused ^= key == "p"
            self.keys = [*self.keys[-16:], key]
        if self.operator.stopped:
            raise Stopped
        self._update_state()
        if self.feed.now() > self._next_health:
            self._next_health = self.feed.now() + 0.5
            qualities = self._monitor.qualities
            self.operator.tell(Health(latency=self._latency, qualities=qualities, **self.health()))
            self.feed.judge_timing()
            self._update_caution()

    def _samples(self, data: Array) -> None:
        if not data.shape[1]:
            return
        if self.recorder:
            self.recorder.write(data)
        first, self.count = self.count, self.count + data.shape[1]
        if self._epocher:
            self._epochs(self._epocher.push(data))
        self.operator.tell(Samples(data, first))
        if self.on_samples:
            self.on_samples(data)
        # A burst often comes in two reads, and judging between them would delay its score.
        busy = bool(self._epocher and self._epocher.completes_within(0.05))
        for notice in self._monitor.push(data, busy=busy):
            self.operator.notify(notice)

    def _epochs(self, epochs: Sequence[Epoch]) -> None:
        if epochs:
            self._take(epochs)
        if (epochs := [epoch for epoch in epochs if not epoch.partial]) and self._epocher:
            self._rejected.update(epoch.rejected for epoch in epochs if epoch.rejected)
            last, clock = epochs[-1].event.sample + self._epocher.reach, self.feed.timeline.clock
            self._latency = max(0.0, clock.lateness(last - 1, self.feed.now()))

    def _foreign(self, event: Event) -> None:
        """Beside our own stimuli, another program's markers are kept but not decoded."""
        if isinstance(self.paradigm, External):
            if self.events >= self.paradigm.trials:
                return
            if self.on_marker:
                self.on_marker(event)
            self._record(event := self.paradigm.label(event))
            self._began(event, None)
            self._placed(event, None)
        else:
            self._record(Event(event.onset, event.sample, extra={"marker": event.trial_type or ""}))

    def _began(self, event: Event, time: float | None) -> None:
        self.events += 1
        if self.publisher and time is not None:
            self.publisher.stimulus(event, time)
        self.operator.tell(Marked(event))

    def _placed(self, event: Event, time: float | None) -> None:
        if self.on_stimulus and time is not None:
            self.on_stimulus(time)
        if self._epocher:
            self._epochs(self._epocher.mark(event))

    def _record(self, event: Event) -> None:
        if self.recorder:
            self.recorder.add(event)

    def _update_caution(self) -> None:
        feed, cautions = self.feed, self._cautions
        lost, count = feed.timeline.lost, feed.timeline.count
        # An outage's hole is counted only once the samples after it have found their place.
        hole, self._lost = lost - self._lost, lost
        if feed.silent or hole > SILENT_SECONDS * feed.info.sfreq:
            return cautions.forget_losses()
        text, poor_link = cautions.text, cautions.poor_link
        cautions.update(feed.now(), self._monitor.qualities, lost, count, feed.timing_trusted)
        if cautions.text != text and self.display.ready and self.display.ready.hides_console:
            self.display.send(Caution(cautions.text))
        if cautions.poor_link and not poor_link:
            self.operator.notify(
                f"Many samples of {feed.name} are being lost. Move the receiver closer, "
                "and away from USB 3 ports and Wi-Fi.",
                once=True,
            )

    def wording(self, *paragraphs: str) -> str:
        """Return a message in the language that the person reads."""
        return "\n\n".join(translate(text, self.language) for text in paragraphs if text)

    def _update_state(self) -> None:
        if self.calling:
            state = State("calling", self.wording(*_CALLING))
        elif self.feed.silent:
            state = State("silent", self.wording(*_SILENT))
        elif self.operator.paused:
            state = State("paused", self.wording(*_PAUSED))
        else:
            state = State("waiting", self.message) if self.message else State("running")
        if state == self._state:
            return
        self.display.send(Hold(state.message, alarm=self.calling))
        self.operator.tell(state)
        if state.name == "silent":
            self.operator.notify(
                f"No samples are coming from {self.feed.name}, so the run waits. "
                "Check its battery, cable and program."
            )
        elif self._state and self._state.name == "silent" and not self.feed.silent:
            self.operator.notify(f"Samples are coming from {self.feed.name} again.")
        self._state = state
