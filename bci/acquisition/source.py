"""What a source of EEG is."""

from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np

from bci.base.arrays import Array


@dataclass(frozen=True)
class StreamInfo:
    """What a source's samples are.

    Attributes
    ----------
    name
        How messages refer to the stream.
    sfreq
        The nominal sampling rate, in Hz.
    channels
        The names of the EEG rows.
    aux
        The names of further rows, such as a trigger or a photodiode.
    counter_period
        The value at which the packet counter, if there is one, wraps to 0.
    counter_step
        How much that counter rises with each packet.
    packet_samples
        How many samples arrive or are lost together.
    timed_by
        What places the samples in time: ``both`` stamps and arrival; ``arrival`` where the stamps
        are known to stray; ``stamps`` for a replay, which may come at any speed.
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
    """The samples that one read of a source gave.

    Attributes
    ----------
    data
        Rows × samples: the stream's `channels` in µV, and then its `aux`.
    times
        Seconds on ``pylsl.local_clock``, shape (samples,). They may be as rough as the device gives
        them, since they are fitted to the sample count.
    counter
        The packet counter at each sample, shape (samples,), if the device has one.
    restarted
        Whether these are the first samples after the device or its program was opened again.
    """

    data: Array
    times: Array
    counter: Array | None = None
    restarted: bool = False

    @classmethod
    def empty(cls, info: StreamInfo) -> "Chunk":
        """Return a chunk with no samples.

        Parameters
        ----------
        info
            The stream, which gives the number of rows.

        Returns
        -------
        Chunk
            Its `data` is rows × 0.
        """
        return cls(np.empty((len(info.channels) + len(info.aux), 0)), np.empty(0))


class Source(Protocol):
    """A running amplifier, or something that behaves like one.

    Attributes
    ----------
    info
        The stream's name, rate and channels.
    """

    info: StreamInfo

    def read(self, timeout: float) -> Chunk:
        """Return the samples since the last call.

        Parameters
        ----------
        timeout
            The longest wait for the first sample, in seconds.

        Returns
        -------
        Chunk
            Rows × samples, with EEG in µV. It is empty if none came.
        """

    def close(self) -> None:
        """Release the device."""
