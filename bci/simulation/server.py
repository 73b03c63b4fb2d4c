"""Serving a recording or the simulated participant over LSL, as an amplifier would."""

import contextlib
import math
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import pylsl

from bci.acquisition import routes
from bci.acquisition.pace import Pace, parse_speed
from bci.acquisition.profiles import Profile, load_profile
from bci.acquisition.source import StreamInfo
from bci.acquisition.streams.markers import MarkerInlet
from bci.acquisition.streams.outlets import MARKERS, eeg_outlet, text_outlet
from bci.base.advice import advise
from bci.base.errors import BciError, InputError
from bci.recording.conventions import as_json
from bci.recording.events import Event
from bci.recording.reading import RecordingLike, read_recording
from bci.recording.recording import Recording
from bci.simulation.source import open_feed

#: A recording's markers are waited for so long once its EEG has a listener.
_MARKER_PATIENCE_SECONDS = 3.0
#: A chunk holds so many seconds for each unit of speed, up to the fastest.
_CHUNK_SECONDS = 0.02
_FASTEST_CHUNKING = 50
#: Closing an outlet drops what it has not yet sent, so it stays open for so long.
_LINGERING_SECONDS = 2.0


class Server:
    """A stream that is being sent over LSL, as `serve` provides it.

    Attributes
    ----------
    name
        The EEG stream's name and id.
    profile
        A profile that connects to the stream.
    done
        An event that is set when the stream has ended.
    error
        What ended the stream early, or None. `serve` raises it when its block ends.
    """

    def __init__(self, source: Recording | Profile, name: str, speed: float, wait: bool) -> None:
        self.name = name
        self.done = threading.Event()
        self.error: BaseException | None = None
        self._speed = speed
        self._wait = wait
        self._stop = threading.Event()
        self._ready = threading.Event()
        recorded = isinstance(source, Recording)
        self.profile = Profile(
            name=name,
            source="lsl",
            connection={"id": name},
            markers=f"{name}-markers" if recorded else None,
            publish=not recorded,
        )
        send: Callable[[Any], None] = self._play if recorded else self._simulate
        threading.Thread(target=self._run, args=(send, source), daemon=True).start()
        self._ready.wait()

    def close(self) -> None:
        """Stop sending, and wait until the stream has ended."""
        self._stop.set()
        self.done.wait()

    def _run(self, send: Callable[[Any], None], source: Recording | Profile) -> None:
        try:
            send(source)
        except Exception as error:
            self.error = error
        finally:
            self._ready.set()
            self.done.set()

    def _play(self, recording: Recording) -> None:
        sfreq = recording.sfreq
        outlet = eeg_outlet(StreamInfo(self.name, sfreq, recording.channels, timed_by="stamps"))
        markers = text_outlet(f"{self.name}-markers")
        self._ready.set()
        if self._wait:
            # What is pushed before an inlet opens is lost.
            while not outlet.wait_for_consumers(0.1) and not self._stop.is_set():
                pass
            markers.wait_for_consumers(0.0 if self._stop.is_set() else _MARKER_PATIENCE_SECONDS)
        start = pylsl.local_clock()
        count = 0
        pace = Pace(self._speed)
        chunk_seconds = _CHUNK_SECONDS * min(self._speed, _FASTEST_CHUNKING)
        for data, events in routes.direct(recording, chunk_seconds):
            pace.allows(data.shape[1] / sfreq, math.inf)
            if self._stop.is_set():
                return
            for event in events:
                markers.push_sample([_marker(event)], start + event.sample / sfreq)
            count += data.shape[1]
            outlet.push_chunk(data.T, start + (count - 1) / sfreq)
        self._stop.wait(_LINGERING_SECONDS)

    def _simulate(self, profile: Profile) -> None:
        seen: list[tuple[float, Event]] = []
        watcher = threading.Thread(target=self._watch, args=(seen,), daemon=True)
        feed, participant = open_feed(profile)
        with contextlib.closing(feed):
            outlet = eeg_outlet(replace(feed.info, name=self.name))
            self._ready.set()
            watcher.start()
            while not self._stop.is_set():
                data = feed.read(0.02)
                clock = feed.timeline.clock
                while seen and participant:
                    at, event = seen.pop(0)
                    participant.see(event, clock.position(at))
                outlet.push_chunk(data.T, clock.origin + (feed.timeline.count - 1) * clock.period)
                time.sleep(0.008)
        watcher.join()

    def _watch(self, seen: list[tuple[float, Event]]) -> None:
        """The participant sees the stimuli of whichever run publishes its markers."""
        search = pylsl.ContinuousResolver("source_id", MARKERS, forget_after=1.0)
        inlet = None
        uid = None
        while not self._stop.is_set():
            found = search.results()
            if found and uid not in [stream.uid() for stream in found]:
                with contextlib.suppress(BciError):
                    inlet = MarkerInlet(found[0])
                    uid = found[0].uid()
            if inlet:
                seen.extend(inlet.pull(0.05))
            else:
                time.sleep(0.05)


def _marker(event: Event) -> str:
    """Other programs get a plain label where that says it all."""
    return as_json(replace(event, extra={})) if event.symbols else event.trial_type or "n/a"


@contextlib.contextmanager
def serve(
    source: "RecordingLike | Profile" = "simulated",
    name: str = "bci-stream",
    speed: float | str = 1.0,
    wait: bool = True,
) -> Iterator[Server]:
    """Send a recording, or the simulated participant, over LSL while the ``with`` block runs.

    Parameters
    ----------
    source
        A recording, ``"simulated"``, or a `Profile` whose montage the simulated participant wears.
    name
        The name and id of the EEG stream, which is in µV. A recording's markers are sent as
        ``NAME-markers``.
    speed
        A multiple of real time, or ``"max"``. The simulated participant is sent only at 1.
    wait
        Start a recording only when the first inlet opens, so that none of it is missed.

    Yields
    ------
    Server
        Its ``profile`` connects to the stream, and its ``done`` is set at the recording's end.
    """
    if isinstance(source, Profile) or (isinstance(source, str) and source == "simulated"):
        source = load_profile(source, {"source": "simulated", "markers": None})
        if parse_speed(speed) != 1:
            raise InputError(
                advise(
                    "The simulated participant is streamed in real time.", terminal="Omit --speed."
                )
            )
    else:
        source = read_recording(source)
    server = Server(source, name, parse_speed(speed), wait)
    with contextlib.closing(server):
        if not server.error:
            yield server
    if server.error:
        raise server.error
