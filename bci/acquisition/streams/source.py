"""Any LSL stream as a source."""

import re

import numpy as np
import pylsl
from pydantic import Field

from bci.acquisition.profiles import Profile
from bci.acquisition.source import Chunk, StreamInfo
from bci.acquisition.streams.inlets import Inlet, Streams, declared_channels, describe, find_stream
from bci.acquisition.streams.known import is_unicorn, recognise, timed_by
from bci.acquisition.wiring import wire
from bci.base import limits
from bci.base.advice import advise
from bci.base.errors import InputError
from bci.base.settings import Settings, validate
from bci.recording.channels import is_eeg
from bci.recording.units import microvolts_per

# OpenViBE calls its stream and each of its channels `signal`.
_EEG_TYPES = ("", "eeg", "signal", "data")


class StreamConnection(Settings):
    """The `[connection]` table. With none of name, type and id, the stream must be EEG."""

    name: str | None = Field(None, coerce_numbers_to_str=True)
    type: str | None = None
    id: str | None = Field(None, coerce_numbers_to_str=True)
    timeout: float = Field(5.0, ge=0)

    @property
    def wanted(self) -> dict[str, str]:
        return self.model_dump(exclude={"timeout"}, exclude_none=True)

    def choose(self, streams: Streams) -> Streams:
        if self.wanted:
            return [stream for stream in streams if self._matches(stream)]
        return [s for s in streams if s.type().casefold() == "eeg"] or [
            s for s in streams if is_unicorn(s) or (s.type() == "signal" and s.nominal_srate())
        ]

    def _matches(self, stream: pylsl.StreamInfo) -> bool:
        has = {"name": stream.name(), "type": stream.type(), "id": stream.source_id()}
        # Only `*` is special: names may hold brackets.
        return all(
            re.fullmatch(re.escape(value.casefold()).replace(r"\*", ".*"), has[key].casefold())
            for key, value in self.wanted.items()
        )


class LslSource:
    """The stream that the profile's `[connection]` picks out."""

    def __init__(self, profile: Profile) -> None:
        connection = validate(
            StreamConnection, profile.connection, f"[connection] of {profile.name}"
        )
        stream, present = find_stream(
            connection.choose,
            " and ".join(f"{k} '{value}'" for k, value in connection.wanted.items())
            or "type 'EEG'",
            "--set connection.name=NAME or connection.id=ID",
            connection.timeout,
        )
        device = f"the stream '{stream.name()}'"
        sfreq = stream.nominal_srate() or profile.sfreq
        if stream.channel_format() == pylsl.cf_string or not sfreq:
            raise InputError(
                advise(
                    f"The stream {describe(stream)} holds text or has no regular rate, so it is "
                    "not EEG.",
                    terminal="Choose another, or give its rate with --set sfreq=RATE.",
                    console="Choose another Device.",
                )
            )
        limits.require_at_most(stream.channel_count(), limits.CHANNELS, "channels", device)
        limits.require_at_most(sfreq, limits.SFREQ, "samples a second", device)
        self._inlet = Inlet(stream, present)
        try:
            self._wire(profile, sfreq, device)
        except BaseException:
            self.close()
            raise

    def read(self, timeout: float) -> Chunk:
        values, times = self._inlet.pull(timeout)
        data = self._wiring.apply(values.T, self._scales)
        counter = data[-1] if "counter" in self.info.aux else None
        return Chunk(data, times, counter, self._inlet.restarted)

    def close(self) -> None:
        self._inlet.close()

    def _wire(self, profile: Profile, sfreq: float, device: str) -> None:
        stream = self._inlet.description
        labels, kinds, units = declared_channels(stream)
        profile, labels = recognise(stream, profile, labels)
        eeg = [
            kind.casefold() in _EEG_TYPES and (not label or is_eeg(label))
            for label, kind in zip(labels, kinds, strict=True)
        ]
        self._wiring = wire(profile, labels, eeg, device)
        self.displaced = self._wiring.displaced
        count = _neuroscan_scale(stream)
        self._scales = np.array([profile.scale or count or microvolts_per(u) or 1.0 for u in units])
        self.info = StreamInfo(
            stream.name(),
            sfreq,
            self._wiring.channels,
            self._wiring.aux,
            profile.counter_period,
            packet_samples=profile.packet_samples or 1,
            timed_by=timed_by(stream, profile),
        )


def _neuroscan_scale(stream: pylsl.StreamInfo) -> float | None:
    # The Neuroscan app spells it so.
    try:
        return float(stream.desc().child("settings").child_value("Resolusion"))
    except ValueError:
        return None
