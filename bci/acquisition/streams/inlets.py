"""Finding one LSL stream, and staying connected to it."""

import contextlib
import threading
import time
from collections.abc import Callable, Sequence

import numpy as np
import pylsl
from pylsl.util import LostError
from pylsl.util import TimeoutError as LslTimeout

from bci.acquisition.streams.succession import Succession
from bci.acquisition.workers import Worker
from bci.base.advice import advise
from bci.base.arrays import Array
from bci.base.errors import BciError, InputError, listing, warn
from bci.base.notices import Kind

#: How long every stream has to answer, so that a second match is not missed.
SEARCH_SECONDS = 0.7
#: A successor is looked for when a regular stream has sent nothing for this long.
_SILENT_SECONDS = 2.0
#: While all is well, the other streams are noted this often.
_SURVEY_EVERY_SECONDS = 2.0
#: How often the worker looks whether the stream is lost or silent.
_CHECK_EVERY_SECONDS = 0.05
#: How long an outlet has for each answer while it is connected to.
_ANSWER_SECONDS = 5.0
#: How many seconds of samples an inlet keeps until they are pulled.
_BUFFER_SECONDS = 120
#: The most samples in one pull.
_MOST_SAMPLES = 2048

Streams = Sequence[pylsl.StreamInfo]


def describe(stream: pylsl.StreamInfo) -> str:
    return f"'{stream.name()}' (type {stream.type()}, id '{stream.source_id()}')"


def declared_channels(stream: pylsl.StreamInfo) -> list[list[str]]:
    """Return each channel's label, type and unit; empty where the stream gives none."""
    declared: list[list[str]] = [[], [], []]
    channel = stream.desc().child("channels").child("channel")
    for _ in range(stream.channel_count()):
        for values, key in zip(declared, ("label", "type", "unit"), strict=True):
            values.append(channel.child_value(key).strip())
        channel = channel.next_sibling("channel")
    return declared


def find_streams() -> list[pylsl.StreamInfo]:
    return sorted(pylsl.resolve_streams(SEARCH_SECONDS), key=describe)


def find_stream(
    choose: Callable[[Streams], Streams], wanted: str, remedy: str, timeout: float
) -> tuple[pylsl.StreamInfo, Streams]:
    """Return the one stream that is chosen, and all that there are; never guess between several."""
    deadline = time.monotonic() + timeout
    while True:
        found = choose(streams := find_streams())
        if len(found) == 1:
            return found[0], streams
        if found:
            raise InputError(
                advise(
                    f"{len(found)} LSL streams match {wanted}: {listing(map(describe, found))}.",
                    terminal=f"Choose one with {remedy}.",
                    console="End the programs that send the others.",
                )
            )
        if time.monotonic() > deadline:
            raise InputError(
                advise(
                    f"No LSL stream matches {wanted} (found: {listing(map(describe, streams))}).",
                    terminal=f"Start the program that sends it, or choose another with {remedy}.",
                    console="Start the program that sends it.",
                )
            )


class _Link:
    """The connection to one outlet, which ends when that outlet does."""

    def __init__(self, stream: pylsl.StreamInfo) -> None:
        self.stream = stream
        self.lost = False
        self.delivered = False
        self._silent_since: float | None = None
        self._next_correction = 0.0
        # liblsl's own recovery follows only the same id, and tells no one of the restart.
        self._inlet = pylsl.StreamInlet(stream, max_buflen=_BUFFER_SECONDS, recover=False)
        # The first correction is slow. Meanwhile no samples should queue, and no marker be missed.
        if not stream.nominal_srate():
            self._inlet.open_stream(_ANSWER_SECONDS)
        self.description = self._inlet.info(_ANSWER_SECONDS)
        self._correction = self._inlet.time_correction(_ANSWER_SECONDS)
        self._inlet.open_stream(_ANSWER_SECONDS)

    @property
    def silent(self) -> bool:
        since = self._silent_since
        return bool(
            since and self.stream.nominal_srate() and time.monotonic() > since + _SILENT_SECONDS
        )

    def pull(self, timeout: float) -> tuple[Array, Array]:
        if time.monotonic() > self._next_correction:
            self._next_correction = time.monotonic() + 1
            with contextlib.suppress(LslTimeout):
                self._correction = self._inlet.time_correction(0.0)
        values, stamps = self._inlet.pull_chunk(
            timeout, _MOST_SAMPLES, min_samples=1, as_numpy=True
        )
        if len(stamps):
            self._silent_since = None
        elif not self._silent_since:
            self._silent_since = time.monotonic()
        return values, stamps + self._correction

    def close(self) -> None:
        self._inlet.close_stream()


class Inlet:
    """An inlet whose stamps are on this computer's clock, and which outlives its outlet.

    A worker notes which other streams there are, and connects to the program again after a
    restart, so `pull` never waits longer than it is told to. `present` are the streams that
    were there when this one was chosen.
    """

    def __init__(self, stream: pylsl.StreamInfo, present: Streams = ()) -> None:
        try:
            self._link = _Link(stream)
        except (LostError, LslTimeout) as error:
            raise BciError(
                f"The stream {describe(stream)} was found but does not answer. "
                "Check that no firewall blocks it."
            ) from error
        self.description = self._link.description
        #: Whether the last pull gave the first samples of a new connection.
        self.restarted = False
        self._link.delivered = True
        self._told: set[str] = set()
        self._succession = Succession(stream, present)
        self._worker = Worker("following a stream", self._follow)

    def pull(self, timeout: float) -> tuple[Array, Array]:
        """Return the new samples (samples × channels) and their times."""
        link = self._link
        self.restarted = False
        if not link.lost:
            try:
                values, stamps = link.pull(timeout)
            except LostError:
                link.lost = True
            else:
                if len(stamps):
                    self.restarted = not link.delivered
                    link.delivered = True
                return values, stamps
        time.sleep(timeout)
        return np.empty((0, self.description.channel_count())), np.empty(0)

    def close(self) -> None:
        self._worker.stop()
        self._link.close()

    def _follow(self, stop: threading.Event) -> None:
        due = time.monotonic() + _SURVEY_EVERY_SECONDS
        unanswered = 0
        while not stop.wait(_CHECK_EVERY_SECONDS):
            # Destroying an inlet can block. This reference has that happen here, not in `pull`.
            link = self._link
            if time.monotonic() < due and not (link.lost or link.silent or unanswered):
                continue
            streams = find_streams()
            due = time.monotonic() + _SURVEY_EVERY_SECONDS
            # A computer that is switched off closes no connection; it only stops answering.
            answered = link.stream.uid() in [stream.uid() for stream in streams]
            unanswered = 0 if answered else unanswered + 1
            if link.lost or link.silent or unanswered > 1:
                successor, doubt = self._succession.choose(streams, reconnect=link.lost)
                self._tell(doubt)
                if successor and not stop.is_set() and self._connect(successor):
                    unanswered = 0
            elif answered:
                self._succession.note(streams)

    def _connect(self, stream: pylsl.StreamInfo) -> bool:
        try:
            link = _Link(stream)
        except (LostError, LslTimeout):
            return False
        if declared_channels(link.description) != declared_channels(self.description):
            self._tell(
                f"The stream '{stream.name()}' is back with other channel names or units, so it "
                "is not used. Set its program as it was, or start a new run."
            )
            return False
        if stream.source_id() != self._link.stream.source_id():
            self._tell(f"The run goes on with {describe(stream)}, which has a new id.")
        self._succession.follow(stream)
        self._link = link
        return True

    def _tell(self, notice: str | None) -> None:
        if notice and notice not in self._told:
            self._told.add(notice)
            warn(notice, Kind.SIGNAL)
