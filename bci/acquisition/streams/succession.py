"""Telling a restarted LSL program from another headset's."""

from collections.abc import Sequence

import pylsl


class Succession:
    """Decides which stream takes the place of one that has ended.

    Many programs take a new id at each start, so the id can't decide. The successor has the
    same name, type, computer and format, and was not there while the old stream still ran.
    """

    def __init__(self, stream: pylsl.StreamInfo, present: Sequence[pylsl.StreamInfo]) -> None:
        self._ours = stream
        self._latest = self._namesakes(present)
        self._stranger_uids: set[str] = set()
        self._stranger_ids: set[str] = set()
        self._neighbours: list[pylsl.StreamInfo] = []
        self.note(present)

    def follow(self, stream: pylsl.StreamInfo) -> None:
        self._ours = stream
        self._latest = [other for other in self._latest if other.uid() != stream.uid()]

    def note(self, streams: Sequence[pylsl.StreamInfo]) -> None:
        """Take note of a search during which our stream was alive and well."""
        # One search can see a program both before and after its restart. So a stream is a
        # stranger only once ours has answered a later search.
        self._stranger_uids |= {stream.uid() for stream in self._latest}
        self._stranger_ids |= {stream.source_id() for stream in self._latest}
        self._latest = self._namesakes(streams)
        self._neighbours = [s for s in self._latest if self._is_stranger(s)]

    def choose(
        self, streams: Sequence[pylsl.StreamInfo], reconnect: bool
    ) -> tuple[pylsl.StreamInfo | None, str | None]:
        """Return the stream to go on with, or else perhaps a doubt to tell the operator.

        With `reconnect`, only the connection may have broken, and our own stream will do.
        """
        ours = self._ours
        name = self._ours.name()
        if reconnect and ours.uid() in [stream.uid() for stream in streams]:
            return ours, None
        namesakes = self._namesakes(streams)
        new = [stream for stream in namesakes if not self._is_stranger(stream)]
        same_id = [s for s in new if ours.source_id() and s.source_id() == ours.source_id()]
        new = same_id or new
        if not new:
            return None, None
        # If a neighbour has gone too, a new id may as well be the neighbour's.
        gone = {_key(stream) for stream in self._neighbours} - set(map(_key, namesakes))
        if len(new) > 1 or (gone and not same_id):
            return None, (
                f"Several programs send a stream '{name}', and it can't be told which is this "
                "run's headset. Give each stream a name of its own, and start a new run."
            )
        if _format(new[0]) != _format(ours):
            return None, (
                f"The stream '{name}' is back with {_size(new[0])}, and the run began with "
                f"{_size(ours)}. Set its program as it was, or start a new run."
            )
        return new[0], None

    def _namesakes(self, streams: Sequence[pylsl.StreamInfo]) -> list[pylsl.StreamInfo]:
        ours = self._ours
        return [s for s in streams if _origin(s) == _origin(ours) and s.uid() != ours.uid()]

    def _is_stranger(self, stream: pylsl.StreamInfo) -> bool:
        telling_ids = self._stranger_ids - {"", self._ours.source_id()}
        return stream.uid() in self._stranger_uids or stream.source_id() in telling_ids


def _key(stream: pylsl.StreamInfo) -> str:
    return stream.source_id() or stream.uid()


def _origin(stream: pylsl.StreamInfo) -> tuple[str, str, str]:
    return stream.name(), stream.type(), stream.hostname()


def _format(stream: pylsl.StreamInfo) -> tuple[int, float, bool]:
    is_text = stream.channel_format() == pylsl.cf_string
    return stream.channel_count(), stream.nominal_srate(), is_text


def _size(stream: pylsl.StreamInfo) -> str:
    count, sfreq, is_text = _format(stream)
    channels = "channels of text" if is_text else "channels"
    return f"{count} {channels} at {sfreq:g} Hz"
