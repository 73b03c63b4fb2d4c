"""Counting lost samples by a packet counter."""

import numpy as np

from bci.acquisition.source import StreamInfo
from bci.base.arrays import Array


class PacketCounter:
    """Reads a counter that rises once per packet, wraps, and may repeat a value.

    A Daisy repeats one when half of a sample was lost. That sample still took its place in time,
    so a rise is set against all the samples that came with the value before it.
    """

    def __init__(self, info: StreamInfo) -> None:
        self._period, self._step = info.counter_period, info.counter_step
        self._size = info.packet_samples
        self._value: float | None = None
        self._seen = 0
        self._good = self._all = 0.0

    @property
    def wrap_samples(self) -> int:
        """A loss of this many samples leaves no trace in the counter."""
        return self._period // self._step * self._size

    @property
    def counts(self) -> bool:
        """Whether the row behaves like a counter: most packets raise it by one step."""
        return self._good > self._all / 2

    @property
    def packet_is_whole(self) -> bool:
        return self._seen >= self._size

    def restart(self) -> None:
        self._value = None

    def lost_before(self, values: Array) -> Array | None:
        """Return how many samples are missing before each of these, or None if none is."""
        if self._value is None:
            # The first packet may have begun before we listened.
            self._value, self._seen = float(values[0]), self._size - 1
            self._good, self._all = self._good + 3, self._all + 3
        self._good, self._all = 0.99 * self._good, 0.99 * self._all + len(values) / self._size
        lost = None
        for at, value in enumerate(values.tolist()):
            if (rise := (value - self._value) % self._period) > 0:
                self._good += rise == self._step
                if (missing := rise // self._step * self._size - max(self._seen, self._size)) > 0:
                    lost = np.zeros(len(values), int) if lost is None else lost
                    lost[at] = missing
                self._seen = 0
            self._value, self._seen = value, self._seen + 1
        return lost if self.counts else None
