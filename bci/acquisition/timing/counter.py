"""Counting lost samples by a packet counter."""

import numpy as np

from bci.acquisition.source import StreamInfo
from bci.base.arrays import Array

#: How much of the counter's record is remembered from one chunk to the next.
_MEMORY = 0.99
#: A counter is believed at first, as if it had already counted this many packets rightly.
_PACKETS_ON_CREDIT = 3


class PacketCounter:
    """Reads a counter that rises once per packet, wraps, and may repeat a value.

    A Daisy repeats one when half of a sample was lost. That sample still took its place in time,
    so a rise is set against all the samples that came with the value before it.
    """

    def __init__(self, info: StreamInfo) -> None:
        self._period = info.counter_period
        self._step = info.counter_step
        self._size = info.packet_samples
        self._value: float | None = None
        #: How many samples have come with the present value.
        self._seen = 0
        #: How many of the recent packets raised the counter by one step.
        self._regular_packets = 0.0
        #: How many recent packets there were.
        self._packets = 0.0

    @property
    def wrap_samples(self) -> int:
        """A loss of this many samples leaves no trace in the counter."""
        return self._period // self._step * self._size

    @property
    def counts(self) -> bool:
        """Whether the row behaves like a counter: most packets raise it by one step."""
        return self._regular_packets > self._packets / 2

    @property
    def packet_is_whole(self) -> bool:
        return self._seen >= self._size

    def restart(self) -> None:
        self._value = None

    def lost_before(self, values: Array) -> Array | None:
        """Return how many samples are missing before each of these, or None if none is."""
        if self._value is None:
            # The first packet may have begun before we listened.
            self._value = float(values[0])
            self._seen = self._size - 1
            self._regular_packets += _PACKETS_ON_CREDIT
            self._packets += _PACKETS_ON_CREDIT
        self._regular_packets = _MEMORY * self._regular_packets
        self._packets = _MEMORY * self._packets + len(values) / self._size
        lost = None
        for at, value in enumerate(values.tolist()):
            rise = (value - self._value) % self._period
            if rise > 0:
                if rise == self._step:
                    self._regular_packets += 1
                missing = rise // self._step * self._size - max(self._seen, self._size)
                if missing > 0:
                    if lost is None:
                        lost = np.zeros(len(values), int)
                    lost[at] = missing
                self._seen = 0
            self._value = value
            self._seen += 1
        return lost if self.counts else None
