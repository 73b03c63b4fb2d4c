"""A profile's source and markers, with samples and onsets on one clock."""

from dataclasses import replace

import numpy as np
from pylsl import local_clock

from bci.acquisition.markers import MarkerInlet, TriggerEdges
from bci.acquisition.participant import Participant
from bci.acquisition.profiles import SOURCES, Profile
from bci.acquisition.simulated import SimulatedSource
from bci.acquisition.source import Source
from bci.acquisition.timeline import FOREIGN_SECONDS, HOLD_SECONDS, Timeline
from bci.base import plugins
from bci.base.arrays import Array
from bci.base.errors import InputError
from bci.processing.montage import Montage
from bci.recording.events import Event

#: A stream that sends nothing for this many seconds is reported as silent.
SILENT_SECONDS = 0.7


class Feed:
    """Evenly spaced float32 EEG, as it is recorded, and the sample that belongs to a time."""

    def __init__(self, profile: Profile, speed: float = 1.0, seed: int | None = None) -> None:
        self.profile, self.live = profile, speed == 1
        self.participant: Participant | None = None
        self.now = local_clock
        #: Things to tell the operator, for the caller to empty.
        self.notices: list[str] = []
        # Markers come first, so that no samples pile up while they are searched for.
        self._markers = MarkerInlet(profile.markers) if profile.markers else None
        self._source = self._open(speed, seed)
        self.info = self._source.info
        self.name = f"the stream '{self.info.name}'"
        try:
            self._require_fit()
            if self._markers:
                # These belong to the time before the first sample.
                self._markers.pull()
        except BaseException:
            self.close()
            raise
        self.timeline = Timeline(self.info)
        self.aux: dict[str, Array] = {}
        self._edges = TriggerEdges()
        self._triggers: list[Event] = []
        self._arrival = self.now()
        self._told: set[str] = set()

    @property
    def montage(self) -> tuple[str, ...]:
        """The channels that are decoded unless a model says otherwise."""
        return self.profile.channels or self.info.channels

    @property
    def silent(self) -> bool:
        return self.now() - self._arrival > SILENT_SECONDS

    @property
    def timing_trusted(self) -> bool:
        return not self.silent

    def read(self, timeout: float) -> Array:
        """Return the new EEG; `aux` then holds the other rows of the same samples."""
        chunk, first = self._source.read(timeout), self.timeline.count
        if len(chunk.times):
            self._arrival = self.now()
            data = self.timeline.place(chunk, self._arrival if self.live else None)
            if self.timeline.shift:
                self._tell_of_shift()
        elif self.now() - self._arrival > HOLD_SECONDS:
            data = self.timeline.flush()
        else:
            data = chunk.data
        count = len(self.info.channels)
        self.aux = dict(zip(self.info.aux, data[count:], strict=True))
        if "trigger" in self.aux:
            self._triggers += [self._at(e, first + i) for i, e in self._edges(self.aux["trigger"])]
        return data[:count].astype(np.float32)

    def flush(self) -> Array:
        """Return the last samples, at the end of a run."""
        return self.timeline.flush()[: len(self.info.channels)].astype(np.float32)

    def position(self, time: float) -> float:
        """Return the sample, with its fraction, that shows what happened at `time`."""
        return self.timeline.clock.position(time + self.profile.delay)

    def place(self, event: Event, time: float) -> Event:
        """Give an event the sample and onset of `time`."""
        return self._at(event, round(self.position(time)))

    def foreign_events(self) -> list[Event]:
        """Return the new markers of the profile's marker stream and trigger channel."""
        events, self._triggers = self._triggers, []
        for time, event in self._markers.pull() if self._markers and self.timeline.count else ():
            events.append(self.place(event, self._on_our_clock(time)))
        return events

    def close(self) -> None:
        self._source.close()
        if self._markers:
            self._markers.close()

    def _open(self, speed: float, seed: int | None) -> Source:
        if self.profile.source == "simulated":
            source = SimulatedSource(self.profile, speed, seed)
            self.participant, self.now = source.participant, source.now
            return source
        if speed != 1:
            raise InputError(
                f"--speed needs a simulated source, and the profile {self.profile.name} is a "
                "device. Leave it out, or add --set source=simulated."
            )
        return plugins.load(self.profile.source, "sources", SOURCES)(self.profile)

    def _require_fit(self) -> None:
        expected, sfreq = self.profile.sfreq, self.info.sfreq
        if expected and abs(expected - sfreq) > 0.001 * expected:
            raise InputError(
                f"The profile {self.profile.name} expects {expected:g} Hz, but {self.name} runs "
                f"at {sfreq:g} Hz. Change the amplifier's rate, or add --set sfreq={sfreq:g}."
            )
        remedy = "Choose with --set channels=A,B,… or name its inputs with --set inputs=A,B,…"
        Montage(self.info.channels, self.montage, self.name, remedy)

    def _at(self, event: Event, sample: int) -> Event:
        return replace(event, sample=sample, onset=sample / self.info.sfreq)

    def _on_our_clock(self, time: float) -> float:
        """A marker is on the EEG's clock or on ours; if on neither, its arrival must do."""
        now, shift = self.now(), self.timeline.shift
        latest = self.timeline.clock.origin + self.timeline.count * self.timeline.clock.period
        nearest = min(time + shift, time, key=lambda candidate: abs(candidate - now))
        near = min(abs(nearest - now), abs(nearest - latest)) < 2.5 * FOREIGN_SECONDS
        if not near or (nearest == time and abs(shift) > FOREIGN_SECONDS):
            self._tell(
                f"The markers '{self.profile.markers}' and {self.name} are on different clocks, "
                "so they are matched by arrival, which is less exact. Have both programs stamp "
                "with LSL's local_clock."
            )
        return nearest if near else now

    def _tell_of_shift(self) -> None:
        if self.timeline.jumps:
            self._tell(f"The clock of {self.name} jumped. The jump has been taken out.")
        else:
            self._tell(
                f"The stamps of {self.name} are on a different clock from this computer's, so "
                "they are matched by arrival, which adds a delay. Have its program stamp with "
                "LSL's local_clock, or measure the delay with bci check --timing."
            )

    def _tell(self, notice: str) -> None:
        if notice not in self._told:
            self._told.add(notice)
            self.notices.append(notice)
