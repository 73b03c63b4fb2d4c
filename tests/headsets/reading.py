"""Reading a source as the sampling thread does."""

import time
from dataclasses import dataclass, field

import numpy as np


@dataclass
class Reading:
    """The chunks that held samples, and the seconds that the slowest read took."""

    chunks: list = field(default_factory=list)
    longest_read: float = 0.0


def read_until(source, done=None, seconds=None):
    """Read until `done(chunk)`, or until `seconds` of samples have come."""
    reading = Reading()
    count = 0
    deadline = time.monotonic() + 60
    while True:
        began = time.monotonic()
        assert began < deadline, "waited in vain"
        chunk = source.read(0.02)
        reading.longest_read = max(reading.longest_read, time.monotonic() - began)
        if len(chunk.times):
            reading.chunks.append(chunk)
            count += len(chunk.times)
        if done(chunk) if done else count >= seconds * source.info.sfreq:
            return reading


def levels(reading):
    return np.hstack([chunk.data for chunk in reading.chunks]).mean(axis=1)
