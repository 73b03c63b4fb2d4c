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
#: After so long a silence, the stream counts as silent until its new samples have been placed.
_OUTAGE_SECONDS = 10
#: The timing is trusted if there is no doubt at each of these many seconds ago.
_RECENT_SECONDS = (1, 2, 3)
#: By what share the measured rate may differ from the one that the stream claims.
_MEASURED_RATE_TOLERANCE = 0.05
#: By what share the stream's claimed rate may differ from the profile's.
_PROFILE_RATE_TOLERANCE = 0.001


class Feed:
    """Gives evenly spaced float32 EEG, as it is recorded, and finds the sample for a time.

    It opens the profile's source unless it is given one. `now` reads the clock; a simulated
    source passes its own.
    """

    def __init__(
        self, profile: Profile, source: Source | None = None, now: Callable[[], float] = local_clock
    ) -> None:
        self.profile = profile
        self.now = now
        # Markers come first, so that no samples pile up while they are searched for.
        self._markers = MarkerInlet(profile.markers) if profile.markers else None
        self._source: Source = source or plugins.load(profile.source, "sources", SOURCES)(profile)
        self.info = self._source.info
        self.name = f"the stream '{self.info.name}'"
        try:
            self._require_profile_matches()
            if self._markers:
                # Discard the markers that came before the first sample.
                self._markers.pull()
        except BaseException:
            self.close()
            raise
        #: False for a replay, whose samples may arrive at any speed.
        self.live = self.info.timed_by != "stamps"
        self.timeline = Timeline(self.info)
        self.onsets = OnsetPlacer(self.timeline, self.info.sfreq, profile.delay)
        #: The rows other than EEG of the samples that were last read, by name.
        self.aux: dict[str, Array] = {}
        self._edges = TriggerEdges()
        self._triggers: list[Event] = []
        self._marker_clock = MarkerClock()
        self._pending_markers: deque[tuple[Event, PendingOnset]] = deque()
        self._last_arrival = self.now()
        self._resuming = False
        self._warnings_given: set[str] = set()

    @property
    def montage(self) -> tuple[str, ...]:
        """The channels that are decoded unless a model says otherwise."""
        displaced = getattr(self._source, "displaced", ())
        chosen = tuple(name for name in self.profile.channels if name not in displaced)
        return chosen or self.info.channels

    @property
    def silent(self) -> bool:
        """Whether samples have stopped, or are back but have no place on the timeline yet."""
        return self._resuming or self.now() - self._last_arrival > SILENT_SECONDS

    @property
    def timing_trusted(self) -> bool:
        """Whether the times of the last few seconds' samples are free of doubt."""
        moments = self.timeline.count - self.info.sfreq * np.array(_RECENT_SECONDS)
        return not any(map(self.timeline.is_doubtful, moments))

    def read(self, timeout: float) -> Array:
        """Return the new EEG; `aux` then holds the other rows of the same samples."""
        chunk = self._source.read(timeout)
        first_sample = self.timeline.count
        data = chunk.data
        now = self.now()
        if len(chunk.times):
            data = self.timeline.place(chunk, now if self.live else None)
            if data.shape[1]:
                self._resuming = False
            elif now > self._last_arrival + _OUTAGE_SECONDS:
                self._resuming = True
            self._last_arrival = now
        elif now - self._last_arrival > _FLUSH_SECONDS:
            data = self.timeline.flush()
        n_channels = len(self.info.channels)
        self.aux = dict(zip(self.info.aux, data[n_channels:], strict=True))
        if "trigger" in self.aux:
            for offset, event in self._edges(self.aux["trigger"]):
                self._triggers.append(self.onsets.at(event, first_sample + offset))
        return data[:n_channels].astype(np.float32)

    def flush(self) -> Array:
        """Return the last samples, at the end of a run."""
        return self.timeline.flush()[: len(self.info.channels)].astype(np.float32)

    def position(self, time: float) -> float:
        """Return the sample, with its fraction, that shows what happened at `time`."""
        return self.timeline.clock.position(time + self.profile.delay)

    def foreign_events(self, last: bool = False) -> list[Event]:
        """Return the markers of the profile's marker stream and trigger channel, once placed.

        With `last`, the markers that still wait for later samples are placed too.
        """
        events = self._triggers
        self._triggers = []
        if self._markers and self.timeline.count:
            for stamp, event in self._markers.pull():
                self._pending_markers.append((event, self._expect_marker(stamp)))
        while self._pending_markers:
            event, onset = self._pending_markers[0]
            if not (last or self.onsets.is_due(onset)):
                break
            self._pending_markers.popleft()
            events.append(self.onsets.place(event, onset))
        return events

    def judge_timing(self) -> None:
        """Report what the operator should know of the stream's timing."""
        if self.onsets.n_doubtful:
            self._warn_once(
                f"The timing of {self.name} could not be trusted for a moment. The stimuli of such "
                "moments are marked in the recording, and are no evidence."
            )
        if not self.live:
            return
        if abs(self.timeline.clock.period * self.info.sfreq - 1) > _MEASURED_RATE_TOLERANCE:
            self._warn_once(
                f"The samples of {self.name} do not come at the {self.info.sfreq:g} Hz that it "
                "claims. Check the rate that is set in its program."
            )
        elif self.timeline.is_rough:
            self._warn_once(
                f"The samples of {self.name} come unevenly and have no counter, so onsets may be "
                "off by more than 20 ms. Move the receiver closer, or connect the headset directly."
            )

    def close(self) -> None:
        self._source.close()
        if self._markers:
            self._markers.close()

    def _require_profile_matches(self) -> None:
        expected = self.profile.sfreq
        sfreq = self.info.sfreq
        if expected and abs(expected - sfreq) > _PROFILE_RATE_TOLERANCE * expected:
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
        # Making the montage raises if the stream lacks one of its channels.
        Montage(self.info.channels, self.montage, self.name, remedy)

    def _expect_marker(self, stamp: float) -> PendingOnset:
        """Place a marker by the clock that it was stamped with, or failing that by its arrival."""
        now = self.now()
        timeline = self.timeline
        if not self.live:
            return self.onsets.expect_stamp(stamp)
        ages: dict[Clock, float] = {"local": now - stamp, "unix": time.time() - stamp}
        if not timeline.stamps.believed:
            ages["stream"] = timeline.clock.lateness(timeline.position_of_stamp(stamp), now)
        clock = self._marker_clock.choose(ages)
        if clock == "stream":
            return self.onsets.expect_stamp(stamp)
        if not clock:
            self._warn_once(
                f"The markers '{self.profile.markers}' and {self.name} are on different clocks, "
                "so they are matched by arrival, which is less exact. Have both programs stamp "
                "with LSL's local_clock."
            )
            return self.onsets.expect(now)
        return self.onsets.expect(now - ages[clock])

    def _warn_once(self, notice: str) -> None:
        if notice not in self._warnings_given:
            self._warnings_given.add(notice)
            warn(notice, Kind.SIGNAL)
