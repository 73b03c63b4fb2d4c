"""What a wireless link does to a headset's packets: it delays, bunches, stalls and loses them.

Times are seconds from the moment that the headset is first switched on.
"""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Packets:
    """The packets that reach the computer, in order.

    `first` is the true number of each one's first sample; the numbers run on through losses and
    restarts. `count` is what the headset's own counter says, from 0 at each `boot`.
    """

    first: np.ndarray
    count: np.ndarray
    boot: np.ndarray
    arrival: np.ndarray

    def __iter__(self):
        return zip(*(column.tolist() for column in vars(self).values()), strict=True)


@dataclass(frozen=True)
class Schedule:
    """One sitting's troubles. `stalls`, `outages` and `restarts` are (start, seconds) pairs.

    A stall delivers everything late, an outage loses it, and a restart also resets the headset
    and its program.
    """

    seconds: float = 60.0
    #: The true rate is the nominal one × (1 + drift).
    drift: float = 0.0
    #: The share of packets that are lost, in runs of one to three samples or one longer packet.
    loss: float = 0.0
    stalls: tuple = ()
    outages: tuple = ()
    restarts: tuple = ()
    #: The link delivers once in so many seconds: a USB latency timer or a Bluetooth interval.
    slot: float = 0.016
    #: The least and the mean further time from a slot to the program.
    delay: float = 0.004
    jitter: float = 0.002
    #: A backlog comes at this multiple of real time.
    catch_up: float = 20.0
    seed: int = 0

    @classmethod
    def drawn(cls, seed, seconds=60.0):
        """Return a schedule with drift to ±0.5%, loss to 2%, and stalls to 1 s at any moment."""
        rng = np.random.default_rng([seed, 1])
        starts = [*rng.uniform(0, seconds, rng.integers(4)), *rng.uniform(0, 3, rng.integers(2))]
        return cls(
            seconds,
            drift=rng.uniform(-0.005, 0.005),
            loss=max(0.0, rng.uniform(-0.005, 0.02)),
            stalls=tuple((start, rng.uniform(0.1, 1.0)) for start in sorted(starts)),
            slot=rng.choice([0.0075, 0.016, 0.03, 0.045, 0.05]),
            jitter=rng.uniform(0.0005, 0.004),
            catch_up=rng.choice([2.0, 5.0, 1000.0]),
            seed=seed,
        )

    def times(self, numbers, sfreq):
        """Return when samples were truly taken."""
        return np.asarray(numbers) / (sfreq * (1 + self.drift))

    def packets(self, sfreq, size=1):
        """Return what arrives of a headset that sends `size` samples a packet."""
        rng = np.random.default_rng(self.seed)
        index = np.arange(int(self.seconds * sfreq * (1 + self.drift)) // size)
        sent = self.times(index * size + size - 1, sfreq)
        kept = np.ones(len(index), bool)
        longest = max(1, 3 // size)
        for at in np.flatnonzero(rng.random(len(index)) < self.loss / ((1 + longest) / 2)):
            kept[at : at + rng.integers(1, longest + 1)] = False
        for start, length in (*self.outages, *self.restarts):
            kept &= (sent < start) | (sent >= start + length)
        count = index.copy()
        boot = np.zeros(len(index), int)
        for start, length in sorted(self.restarts):
            after = sent >= start + length
            count[after] = np.arange(after.sum())
            boot[after] = boot[after] + 1
        slots = np.ceil(sent / self.slot + rng.random()).astype(int)
        arrival = slots * self.slot + rng.exponential(self.jitter, slots.max() + 1)[slots]
        arrival += self.delay - (slots * self.slot - sent).min()
        for start, length in self.stalls:
            queued = start + length + (sent - start) / self.catch_up
            arrival = np.where(arrival >= start, np.maximum(arrival, queued), arrival)
        arrival = np.maximum.accumulate(arrival)
        return Packets(index[kept] * size, count[kept], boot[kept], arrival[kept])
