"""The watch on signal quality during a run."""

from collections.abc import Sequence

import numpy as np

from bci.base.arrays import Array
from bci.base.errors import listing
from bci.processing.quality import REMEDIES, ChannelQuality, assess, unit_doubt
from bci.processing.ring import Ring

WINDOW_SECONDS = 4.0
#: So many values are judged at a time, which keeps each turn to a millisecond or two.
_VALUES_A_TURN = 8000
#: A fault is not told again for this long.
_QUIET_SECONDS = 60.0
#: The first verdict waits for so much signal.
_FIRST_SECONDS = 2
_BUSY_DELAY_SECONDS = 0.5


class SignalMonitor:
    """Judges every channel once a second, a few at a time."""

    def __init__(self, sfreq: float, channels: Sequence[str], mains: float | None) -> None:
        self.qualities: list[ChannelQuality] = []
        self._sfreq = sfreq
        self._channels = channels
        self._mains = mains
        self._ring = Ring(len(channels), round(WINDOW_SECONDS * sfreq))
        self._batch = max(1, _VALUES_A_TURN // self._ring.size)
        self._round: list[ChannelQuality] = []
        self._due = _FIRST_SECONDS * sfreq
        self._told: dict[tuple[str, str], int] = {}
        self._doubted = False

    def push(self, data: Array, faults: bool = True, busy: bool = False) -> list[str]:
        """Take the next raw samples; return what to tell of their unit and of `faults`.

        While the caller is `busy`, a turn is put off by up to half a second.
        """
        self._ring.append(data)
        delay = _BUSY_DELAY_SECONDS * self._sfreq if busy else 0
        if self._ring.count < self._due + delay:
            return []
        self._due = self._ring.count + self._sfreq * min(1, self._batch / len(self._channels))
        rows = slice(len(self._round), len(self._round) + self._batch)
        # Copying a few rows is far cheaper than unrolling them all.
        recent = self._ring.span(self._start, self._ring.count, rows)
        self._round += assess(recent, self._sfreq, self._channels[rows], self._mains)
        if len(self._round) < len(self._channels):
            return []
        before = self.qualities
        self.qualities = self._round
        self._round = []
        if doubts := self._doubt(recent):
            return doubts
        new_faults = self._faults(before)
        return new_faults if faults else []

    @property
    def _start(self) -> int:
        return max(0, self._ring.count - self._ring.size)

    def _doubt(self, recent: Array) -> list[str]:
        doubt = unit_doubt(self.qualities, bool((recent == np.round(recent)).all()))
        if doubt and not self._doubted:
            self._doubted = True
            return [doubt]
        return []

    def _faults(self, before: Sequence[ChannelQuality]) -> list[str]:
        new: dict[str, list[str]] = {}
        for old, now in zip(before, self.qualities, strict=False):
            # An outage has a notice of its own.
            if old.verdict == now.verdict and now.verdict not in ("good", "missing"):
                last = self._told.get((now.name, now.verdict), -np.inf)
                if self._ring.count - last > _QUIET_SECONDS * self._sfreq:
                    new.setdefault(now.verdict, []).append(now.name)
                self._told[now.name, now.verdict] = self._ring.count
        return [f"{listing(names)}: {fault}. {REMEDIES[fault]}" for fault, names in new.items()]
