"""What a source of EEG is."""

from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np

from bci.base.arrays import Array


@dataclass(frozen=True)
class StreamInfo:
    """`channels` are EEG; `aux` names further rows, such as a trigger or a photodiode.

    A packet counter, if there is one, rises by `counter_step` with each packet and wraps to 0
    at `counter_period`. A packet is `packet_samples` samples that arrive or are lost together.
    `timed_by` is `arrival` where the stamps are known to stray, and `stamps` for a replay,
    which may come at any speed.
    """

    name: str
    sfreq: float
    channels: tuple[str, ...]
    aux: tuple[str, ...] = ()
    counter_period: int = 2**32
    counter_step: int = 1
    packet_samples: int = 1
    timed_by: Literal["both", "arrival", "stamps"] = "both"


@dataclass(frozen=True)
class Chunk:
    """Samples (`channels` in µV, then `aux`; rows × samples) with their `local_clock` times.

    Times may be as rough as the device gives them: they are fitted to the sample count.
    `restarted` marks the first samples after the device or its program was opened again.
    """

    data: Array
    times: Array
    counter: Array | None = None
    restarted: bool = False

    @classmethod
    def empty(cls, info: StreamInfo) -> "Chunk":
        return cls(np.empty((len(info.channels) + len(info.aux), 0)), np.empty(0))


class Source(Protocol):
    """A running amplifier, or something that behaves like one."""

    info: StreamInfo

    def read(self, timeout: float) -> Chunk:
        """Return the samples since the last call, in µV; wait at most `timeout` s for the first."""

    def close(self) -> None:
        """Release the device."""
