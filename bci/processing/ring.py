"""A ring buffer addressed by absolute sample number."""

import numpy as np

from bci.base.arrays import Array


class Ring:
    """Keeps the latest `size` samples. Writing costs only what is written."""

    def __init__(self, n_channels: int, size: int) -> None:
        self.size = size
        self.count = 0
        self._data = np.zeros((n_channels, size))

    def append(self, data: Array) -> None:
        self.count += data.shape[1]
        data = data[:, -self.size :]
        start = (self.count - data.shape[1]) % self.size
        fits = min(data.shape[1], self.size - start)
        self._data[:, start : start + fits] = data[:, :fits]
        if fits < data.shape[1]:
            self._data[:, : data.shape[1] - fits] = data[:, fits:]

    def span(self, start: int, stop: int, rows: slice = slice(None)) -> Array:
        """Return samples `start` to `stop`, which must still be held. It may be a view."""
        data = self._data[rows]
        first = start % self.size
        last = first + stop - start
        if last <= self.size:
            return data[:, first:last]
        return np.concatenate([data[:, first:], data[:, : last - self.size]], axis=1)

    def take(self, samples: Array) -> Array:
        # numpy's own wrapping subtracts the size again and again, which slows a long run down.
        return self._data.take(samples % self.size, axis=1)
