"""A run as it goes on: it joins amplifier, recording, epocher, display and console."""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from bci.acquisition.feed import Feed
from bci.acquisition.streams.outlets import Publisher
from bci.base.arrays import Array
from bci.display.client import Display
from bci.paradigms.base import Paradigm
from bci.paradigms.external import External
from bci.paradigms.matrix import Matrix
from bci.recording.events import Event
from bci.session.epoching import Epoching
from bci.session.operator import Operator
from bci.session.person_screen import PersonScreen
from bci.session.presenter import Presenter
from bci.session.recordings.direct import DirectRecording
from bci.session.run_keys import RunKeys
from bci.session.signals.reporter import SignalReporter
from bci.session.updates import Health, Marked, RunKind, Samples
from bci.simulation.participant import Participant
from bci.simulation.typist import Typist

_READ_SECONDS = 0.005
_HEALTH_SECONDS = 0.5


class Stopped(Exception):
    """Someone asked for the run to end."""


@dataclass(frozen=True)
class OpenRig:
    """All that a run has opened. A simulated `participant` is a `typist` if there are keys."""

    feed: Feed
    display: Display
    recording: DirectRecording
    publisher: Publisher | None
    participant: Participant | None
    typist: Typist | None


class RunListener:
    """Follows a run from its own thread. A subclass overrides what concerns it."""

    def samples_came(self, data: Array) -> None:
        """Take the next raw samples."""

    def stimulus_placed(self, time: float) -> None:
        """Take the time of one of our own stimuli."""

    def marker_came(self, marker: Event) -> None:
        """Take a marker of an `External` paradigm, as it was sent."""

    def key_pressed(self, name: str) -> bool:
        """Return whether the key is used up."""
        return False

    def turned(self) -> None:
        """The run has handled all that has come. This happens many times a second."""

    def finishing(self) -> None:
        """The last epochs have been cut, and the rig is still open."""


class LiveRun:
    """A task queues steps with `presenter`, and lets time pass with `wait`.

    Samples go to the recording before anything else is done with them.
    """

    def __init__(self, rig: OpenRig, paradigm: Paradigm, kind: RunKind, operator: Operator) -> None:
        self.rig = rig
        self.feed = rig.feed
        self.paradigm = paradigm
        self.kind = kind
        self.operator = operator
        self.language = paradigm.keys.language if isinstance(paradigm, Matrix) else "en"
        self.presenter = Presenter(
            rig.display,
            rig.feed,
            rig.participant,
            rig.typist,
            marks_interruptions=kind.spells,
            began=self._began,
            placed=self._placed,
            ended=rig.recording.add,
        )
        self.epoching = Epoching(rig.feed)
        self.keys = RunKeys(operator, rig.feed.now, kind is RunKind.SPELLING)
        #: How many stimuli there have been.
        self.events = 0
        can_be_answered = bool(rig.display.ready or rig.participant)
        self._screen = PersonScreen(
            rig.display, operator, self.language, alone=kind.spells, call_holds=can_be_answered
        )
        self._signal = SignalReporter(rig.feed)
        self._listeners: list[RunListener] = []
        self._prompt: str | None = None
        self._health_due = 0.0

    @property
    def seconds(self) -> float:
        """How much signal has come."""
        return self.epoching.count / self.feed.info.sfreq

    @property
    def caught_up(self) -> bool:
        """Whether every stimulus that was shown has been epoched."""
        return not (self.presenter.placing or self.epoching.is_waiting)

    def attach(self, listener: RunListener) -> None:
        self._listeners.append(listener)

    def now(self) -> float:
        return self.feed.now()

    def wait(self, until: Callable[[], object]) -> None:
        while not until():
            self._turn()

    def sleep(self, seconds: float) -> None:
        """Let so much signal pass."""
        end = self.epoching.count + seconds * self.feed.info.sfreq
        self.wait(lambda: self.epoching.count >= end)

    @contextlib.contextmanager
    def prompting(self, message: str) -> Iterator[None]:
        """Show the person a message in place of the stimuli."""
        self._prompt = message
        try:
            yield
        finally:
            self._prompt = None

    def health(self) -> dict[str, Any]:
        return {
            "lost_samples": self.feed.timeline.lost,
            "dropped_frames": self.presenter.dropped,
            "rate": 1 / self.feed.timeline.clock.period,
            "rejected": dict(self.epoching.rejected),
        }

    def finish(self) -> None:
        self._take_samples(self.feed.flush())
        for event in self.feed.foreign_events(last=True):
            self._take_foreign(event)
        self.presenter.finish()
        self.epoching.finish()
        for listener in self._listeners:
            listener.finishing()

    def _turn(self) -> None:
        data = self.feed.read(_READ_SECONDS)
        # An event is marked before its samples, so that epochs come in the order of a replay's.
        self.presenter.place_due()
        self._take_samples(data)
        for event in self.feed.foreign_events():
            self._take_foreign(event)
        self.operator.listen()
        self._take_keys()
        if self.operator.stopped:
            raise Stopped
        self._signal.check_silence()
        for listener in self._listeners:
            listener.turned()
        self._screen.update(self.feed.silent, self._prompt, self.keys.is_asking)
        if self.now() > self._health_due:
            self._health_due = self.now() + _HEALTH_SECONDS
            latency = self.epoching.latency
            qualities = self._signal.qualities
            self.operator.tell(Health(latency=latency, qualities=qualities, **self.health()))
            self._signal.check_quality()

    def _take_keys(self) -> None:
        pressed = self.presenter.poll(self.operator.take_presses())
        for name in self.keys.handle(pressed):
            if not any(listener.key_pressed(name) for listener in self._listeners):
                self.keys.keep(name)

    def _take_samples(self, data: Array) -> None:
        if not data.shape[1]:
            return
        self.rig.recording.write(data)
        first = self.epoching.count
        self.epoching.push(data)
        self.operator.tell(Samples(data, first))
        for listener in self._listeners:
            listener.samples_came(data)
        # A burst often comes in two reads, and judging between them would delay its score.
        self._signal.push(data, busy=self.epoching.is_about_to_cut)

    def _take_foreign(self, marker: Event) -> None:
        """Beside our own stimuli, another program's markers are kept but not decoded."""
        if not isinstance(self.paradigm, External):
            extra = {"marker": marker.trial_type or ""}
            self.rig.recording.add(Event(marker.onset, marker.sample, extra=extra))
            return
        if self.events >= self.paradigm.trials:
            return
        for listener in self._listeners:
            listener.marker_came(marker)
        event = self.paradigm.label(marker)
        self.rig.recording.add(event)
        self.events += 1
        self.operator.tell(Marked(event))
        self.epoching.mark(event)

    def _began(self, event: Event, time: float) -> None:
        self.events += 1
        if self.rig.publisher:
            self.rig.publisher.stimulus(event, time)
        self.operator.tell(Marked(event))

    def _placed(self, event: Event, time: float) -> None:
        for listener in self._listeners:
            listener.stimulus_placed(time)
        self.epoching.mark(event)
