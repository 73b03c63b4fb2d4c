"""What well-known programs leave unsaid about their LSL streams."""

from typing import Literal

import pylsl

from bci.acquisition.profiles import Profile
from bci.acquisition.streams.outlets import REPLAYED

_UNICORN_ROWS = (
    *("Fz", "C3", "Cz", "C4", "Pz", "PO7", "Oz", "PO8"),
    *("AccX", "AccY", "AccZ", "GyroX", "GyroY", "GyroZ", "Battery", "Counter", "Validation"),
)
_MUSE_ROWS = ["TP9", "AF7", "AF8", "TP10"]
_UNICORN_SFREQ = 250
_UNICORN_ELECTRODES = 8
_MUSE_PACKET_SAMPLES = 12


def is_unicorn(stream: pylsl.StreamInfo) -> bool:
    """Tell whether this is Unicorn LSL's one stream of all signals, whose name is the user's."""
    shape = stream.type(), stream.channel_count(), stream.nominal_srate()
    return shape == ("Data", len(_UNICORN_ROWS), _UNICORN_SFREQ)


def recognise(
    stream: pylsl.StreamInfo, profile: Profile, labels: list[str]
) -> tuple[Profile, list[str]]:
    """Return the profile and the labels, filled in where neither they nor the stream tell."""
    if is_unicorn(stream) and not any(labels):
        row = str(_UNICORN_ROWS.index("Counter") + 1)
        if profile.counter is None:
            profile = profile.model_copy(update={"counter": row, "counter_period": 2**32})
        # A profile that numbers its rows, or names other electrodes, is left to do so.
        if len(profile.inputs) <= _UNICORN_ELECTRODES and set(profile.channels) <= set(
            _UNICORN_ROWS
        ):
            labels = list(_UNICORN_ROWS)
    elif stream.name().startswith("Muse") and labels[:4] == _MUSE_ROWS:
        packet_samples = profile.packet_samples or _MUSE_PACKET_SAMPLES
        profile = profile.model_copy(update={"packet_samples": packet_samples})
    return profile, labels


def timed_by(stream: pylsl.StreamInfo, profile: Profile) -> Literal["both", "arrival", "stamps"]:
    """Return `StreamInfo.timed_by`. muselsl and OpenViBE derive their stamps from a count."""
    if stream.desc().child_value(REPLAYED):
        return "stamps"
    counts = stream.name() == "Muse" or stream.type() == "signal"
    return "both" if profile.believe_stamps and not counts else "arrival"
