"""A profile's source and markers, with samples and onsets on one clock."""

import time
from collections import deque
from collections.abc import Callable

import numpy as np
from pylsl import local_clock

from bci.acquisition.profiles import SOURCES, Profile
from bci.acquisition.source import Source
from bci.acquisition.streams.markers import MarkerInlet, TriggerEdges
from bci.acquisition.timing.marker_clock import Clock, MarkerClock
from bci.acquisition.timing.onsets import OnsetPlacer, PendingOnset
from bci.acquisition.timing.timeline import Timeline
from bci.base import plugins
from bci.base.advice import advise
from bci.base.arrays import Array
from bci.base.errors import InputError, warn
from bci.base.notices import Kind
from bci.processing.montage import Montage
from bci.recording.events import Event

#: A stream that sends nothing for this many seconds is reported as silent.
SILENT_SECONDS = 0.7
#: After so long a silence, no backlog is expected, and held samples go to the recording.
_FLUSH_SECONDS = 1.5


class Feed:
    """Evenly spaced float32 EEG, as it is recorded, and the sample that belongs to a time.

    It opens the profile's source unless it is given one, which may keep a time of its own, `now`.
    """

    def __init__(
        self, profile: Profile, source: Source | None = None, now: Callable[[], float] = local_clock
    ) -> None:
        self.profile, self.now = profile, now
        # Markers come first, so that no samples pile up while they are searched for.
        self._markers = MarkerInlet(profile.markers) if profile.markers else None
        self._source: Source = source or plugins.load(profile.source, "sources", SOURCES)(profile)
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
        self.live = self.info.timed_by != "stamps"
        self.timeline = Timeline(self.info)
        self.onsets = OnsetPlacer(self.timeline, self.info.sfreq, profile.delay)
        self.aux: dict[str, Array] = {}
        self._edges = TriggerEdges()
        self._triggers: list[Event] = []
        self._marker_clock = MarkerClock()
        self._waiting: deque[tuple[Event, PendingOnset]] = deque()
        self._arrival = self.now()
        self._resuming = False
        self._told: set[str] = set()

    @property
    def montage(self) -> tuple[str, ...]:
        """The channels that are decoded unless a model says otherwise."""
        displaced = getattr(self._source, "displaced", ())
        return tuple(c for c in self.profile.channels if c not in displaced) or self.info.channels

    @property
    def silent(self) -> bool:
        """Whether samples have stopped, or are back but have no place on the timeline yet."""
        return self._resuming or self.now() - self._arrival > SILENT_SECONDS

    @property
    def timing_trusted(self) -> bool:
        """Whether a stimulus of the last seconds could be given its sample."""
        moments = self.timeline.count - self.info.sfreq * np.arange(1, 4)
        return not any(map(self.timeline.is_doubtful, moments))

    def read(self, timeout: float) -> Array:
        """Return the new EEG; `aux` then holds the other rows of the same samples."""
        chunk, first = self._source.read(timeout), self.timeline.count
        data, now = chunk.data, self.now()
        if len(chunk.times):
            data = self.timeline.place(chunk, now if self.live else None)
            self._resuming = not data.shape[1] and (self._resuming or now > self._arrival + 10)
            self._arrival = now
        elif now - self._arrival > _FLUSH_SECONDS:
            data = self.timeline.flush()
        count = len(self.info.channels)
        self.aux = dict(zip(self.info.aux, data[count:], strict=True))
        if "trigger" in self.aux:
            edges = self._edges(self.aux["trigger"])
            self._triggers += [self.onsets.at(event, first + at) for at, event in edges]
        return data[:count].astype(np.float32)

    def flush(self) -> Array:
        """Return the last samples, at the end of a run."""
        return self.timeline.flush()[: len(self.info.channels)].astype(np.float32)

    def position(self, time: float) -> float:
        """Return the sample, with its fraction, that shows what happened at `time`."""
        return self.timeline.clock.position(time + self.profile.delay)

    def foreign_events(self, last: bool = False) -> list[Event]:
        """Return the markers of the profile's marker stream and trigger channel, once placed."""
        events, self._triggers = self._triggers, []
        for stamp, event in self._markers.pull() if self._markers and self.timeline.count else ():
            self._waiting.append((event, self._expect(stamp)))
        while self._waiting and (last or self.onsets.is_due(self._waiting[0][1])):
            events.append(self.onsets.place(*self._waiting.popleft()))
        return events

    def judge_timing(self) -> None:
        """Report what the operator should know of the stream's timing."""
        timeline, clock = self.timeline, self.timeline.clock
        if self.onsets.doubted:
            self._tell(
                f"The timing of {self.name} could not be trusted for a moment. The stimuli of such "
                "moments are marked in the recording, and are no evidence."
            )
        if not self.live:
            return
        if abs(clock.period * self.info.sfreq - 1) > 0.05:
            self._tell(
                f"The samples of {self.name} do not come at the {self.info.sfreq:g} Hz that it "
                "claims. Check the rate that is set in its program."
            )
        elif timeline.is_rough:
            self._tell(
                f"The samples of {self.name} come unevenly and have no counter, so onsets may be "
                "off by more than 20 ms. Move the receiver closer, or connect the headset directly."
            )

    def close(self) -> None:
        self._source.close()
        if self._markers:
            self._markers.close()

    def _require_fit(self) -> None:
        expected, sfreq = self.profile.sfreq, self.info.sfreq
        if expected and abs(expected - sfreq) > 0.001 * expected:
            raise InputError(
                advise(
                    f"The profile {self.profile.name} expects {expected:g} Hz, but {self.name} "
                    f"runs at {sfreq:g} Hz.",
                    terminal=f"Change the amplifier's rate, or add --set sfreq={sfreq:g}.",
                    console="Change the amplifier's rate.",
                )
            )
        remedy = advise(
            terminal="Choose with --set channels=A,B,… or name its inputs with --set inputs=A,B,…",
            console="Check that the right Device is chosen.",
        )
        Montage(self.info.channels, self.montage, self.name, remedy)

    def _expect(self, stamp: float) -> PendingOnset:
        """Place a marker by the clock that it was stamped with, or failing that by its arrival."""
        now, timeline = self.now(), self.timeline
        if not self.live:
            return self.onsets.expect_stamp(stamp)
        ages: dict[Clock, float] = {"local": now - stamp, "unix": time.time() - stamp}
        if not timeline.stamps.believed:
            ages["stream"] = timeline.clock.lateness(timeline.position_of_stamp(stamp), now)
        clock = self._marker_clock.choose(ages)
        if clock == "stream":
            return self.onsets.expect_stamp(stamp)
        if not clock:
            self._tell(
                f"The markers '{self.profile.markers}' and {self.name} are on different clocks, "
                "so they are matched by arrival, which is less exact. Have both programs stamp "
                "with LSL's local_clock."
            )
        return self.onsets.expect(now - ages[clock] if clock else now)

    def _tell(self, notice: str) -> None:
        if notice not in self._told:
            self._told.add(notice)
            warn(notice, Kind.SIGNAL)
