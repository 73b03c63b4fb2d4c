"""Any LSL stream as a source."""

import numpy as np
import pylsl
from pydantic import Field

from bci.acquisition.inlets import Inlet, describe, find_stream
from bci.acquisition.profiles import Profile
from bci.acquisition.source import Chunk, StreamInfo
from bci.acquisition.wiring import wire
from bci.base import limits
from bci.base.errors import InputError
from bci.base.settings import Settings, validate
from bci.recording.channels import is_eeg
from bci.recording.units import microvolts_per


class Connection(Settings):
    """The `[connection]` table. With none of name, type and id, the type is EEG."""

    name: str | None = Field(None, coerce_numbers_to_str=True)
    type: str | None = None
    id: str | None = Field(None, coerce_numbers_to_str=True)
    timeout: float = Field(5.0, ge=0)

    @property
    def wanted(self) -> dict[str, str]:
        return self.model_dump(exclude={"timeout"}, exclude_none=True) or {"type": "EEG"}

    def matches(self, stream: pylsl.StreamInfo) -> bool:
        has = {"name": stream.name(), "type": stream.type(), "id": stream.source_id()}
        return all(has[key].casefold() == value.casefold() for key, value in self.wanted.items())


class LslSource:
    """The stream that the profile's `[connection]` picks out."""

    def __init__(self, profile: Profile) -> None:
        connection = validate(Connection, profile.connection, f"[connection] of {profile.name}")
        stream = find_stream(
            connection.matches,
            " and ".join(f"{key} '{value}'" for key, value in connection.wanted.items()),
            "--set connection.name=NAME or connection.id=ID",
            connection.timeout,
        )
        device = f"the stream '{stream.name()}'"
        sfreq = stream.nominal_srate() or profile.sfreq
        if stream.channel_format() == pylsl.cf_string or not sfreq:
            raise InputError(
                f"The stream {describe(stream)} holds text or has no regular rate, so it is not "
                "EEG. Choose another, or give its rate with --set sfreq=RATE."
            )
        limits.require_at_most(stream.channel_count(), limits.CHANNELS, "channels", device)
        limits.require_at_most(sfreq, limits.SFREQ, "samples a second", device)
        self._inlet = Inlet(stream)
        labels, kinds, units = _declared(self._inlet.description)
        eeg = [
            (not kind or kind.upper() == "EEG") and (not label or is_eeg(label))
            for label, kind in zip(labels, kinds, strict=True)
        ]
        self._wiring = wire(profile, labels, eeg, device)
        count = _neuroscan_scale(self._inlet.description)
        self._scales = np.array([profile.scale or count or microvolts_per(u) or 1.0 for u in units])
        channels, aux = self._wiring.channels, self._wiring.aux
        self.info = StreamInfo(stream.name(), sfreq, channels, aux, profile.counter_period)

    def read(self, timeout: float) -> Chunk:
        values, times = self._inlet.pull(timeout)
        data = self._wiring.apply(values.T, self._scales)
        return Chunk(data, times, data[-1] if "counter" in self.info.aux else None)

    def close(self) -> None:
        self._inlet.close()


def _declared(stream: pylsl.StreamInfo) -> list[list[str]]:
    """Return each channel's label, type and unit; empty where the stream gives none."""
    declared: list[list[str]] = [[], [], []]
    channel = stream.desc().child("channels").child("channel")
    for _ in range(stream.channel_count()):
        for values, key in zip(declared, ("label", "type", "unit"), strict=True):
            values.append(channel.child_value(key).strip())
        channel = channel.next_sibling("channel")
    return declared


def _neuroscan_scale(stream: pylsl.StreamInfo) -> float | None:
    # The Neuroscan app spells it so.
    try:
        return float(stream.desc().child("settings").child_value("Resolusion"))
    except ValueError:
        return None
