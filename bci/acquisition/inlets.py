"""Finding one LSL stream, and staying connected to it."""

import contextlib
import time
from collections.abc import Callable

import numpy as np
import pylsl
from pylsl.util import LostError
from pylsl.util import TimeoutError as LslTimeout

from bci.base.arrays import Array
from bci.base.errors import BciError, InputError, listing

#: How long every stream has to answer, so that a second match is not missed.
SEARCH_SECONDS = 0.7


def describe(stream: pylsl.StreamInfo) -> str:
    return f"'{stream.name()}' (type {stream.type()}, id '{stream.source_id()}')"


def find_streams() -> list[pylsl.StreamInfo]:
    return sorted(pylsl.resolve_streams(SEARCH_SECONDS), key=describe)


def find_stream(
    matches: Callable[[pylsl.StreamInfo], bool], wanted: str, remedy: str, timeout: float
) -> pylsl.StreamInfo:
    """Return the one stream that matches; never guess between several."""
    deadline = time.monotonic() + timeout
    while True:
        streams = find_streams()
        found = [stream for stream in streams if matches(stream)]
        if len(found) == 1:
            return found[0]
        if found:
            raise InputError(
                f"{len(found)} LSL streams match {wanted}: {listing(map(describe, found))}. "
                f"Choose one with {remedy}."
            )
        if time.monotonic() > deadline:
            raise InputError(
                f"No LSL stream matches {wanted} (found: {listing(map(describe, streams))}). "
                f"Start the program that sends it, or choose another with {remedy}."
            )


class Inlet:
    """An inlet whose stamps are on this computer's clock, and which outlives its outlet."""

    def __init__(self, stream: pylsl.StreamInfo) -> None:
        self._identity = _identity(stream)
        self._search: pylsl.ContinuousResolver | None = None
        self._next_correction = 0.0
        try:
            self._open(stream)
            self.description = self._inlet.info(5.0)
        except (LostError, LslTimeout) as error:
            raise BciError(
                f"The stream {describe(stream)} was found but does not answer. "
                "Check that no firewall blocks it."
            ) from error

    def pull(self, timeout: float) -> tuple[Array, Array]:
        """Return the new samples (samples × channels) and their times."""
        try:
            if self._search is None:
                self._correct()
                values, stamps = self._inlet.pull_chunk(timeout, 2048, min_samples=1, as_numpy=True)
                return values, stamps + self._correction
            self._reconnect(self._search)
        except (LostError, LslTimeout):
            # liblsl finds a stream again by itself only if the stream has an id.
            self._search = self._search or pylsl.ContinuousResolver(forget_after=1.0)
        time.sleep(timeout)
        return np.empty((0, self.description.channel_count())), np.empty(0)

    def close(self) -> None:
        self._inlet.close_stream()
        self._search = None

    def _open(self, stream: pylsl.StreamInfo) -> None:
        self._inlet = pylsl.StreamInlet(stream, max_buflen=120)
        # The first correction is slow, so it comes before samples start to queue.
        self._correction = self._inlet.time_correction(5.0)
        self._inlet.open_stream(5.0)
        self._uid = stream.uid()

    def _correct(self) -> None:
        if time.monotonic() > self._next_correction:
            self._next_correction = time.monotonic() + 1
            with contextlib.suppress(LslTimeout):
                self._correction = self._inlet.time_correction(0.0)

    def _reconnect(self, search: pylsl.ContinuousResolver) -> None:
        found = [s for s in search.results() if _identity(s) == self._identity]
        found = [s for s in found if s.uid() != self._uid] or found
        if len(found) == 1:
            self._open(found[0])
            self._search = None


def _identity(stream: pylsl.StreamInfo) -> tuple[object, ...]:
    shape = (stream.channel_count(), stream.nominal_srate(), stream.channel_format())
    return stream.name(), stream.type(), stream.hostname(), *shape
