"""Keeping EEG that is not the calibrated person's from being evidence, and bridging electrodes."""

from collections import deque
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from bci.base.arrays import Array
from bci.processing.arithmetic import lower_median, power
from bci.processing.judges import Judge
from bci.processing.norms import FLAT_POWER, Departure, SignalNorms

#: The signal is looked at this often, in seconds, whether or not anything flashes.
LOOK_SECONDS = 0.5
#: The signal is judged by this many of the latest looks.
_RECENT_LOOKS = 7
#: Whether a fault is lasting is decided over this many looks.
_LASTING_LOOKS = 30
#: It is lasting if this many of those found a fault.
_FAULTS_TO_LAST = 27
#: This many findings are kept, for markers that come late.
_KEPT_FINDINGS = 64
#: A channel is wild if its recent power is this many times the typical channel's.
_WILD_RECENTLY = 30.0
#: It is also wild if its power in one epoch is this many times the typical channel's.
_WILD_IN_ONE_EPOCH = 400.0

DEAD_ELECTRODES = "dead electrodes"


@dataclass(frozen=True)
class _Finding:
    """What was known of the signal once it had reached `sample`."""

    sample: int
    fault: str | None = None
    is_lasting: bool = False
    wild: tuple[int, ...] = ()


@dataclass(frozen=True)
class Judgement:
    """An epoch's `data` with its `bridged` rows filled in, and the `fault` that it has, if any."""

    data: Array
    bridged: tuple[int, ...]
    fault: str | None
    is_lasting: bool


class SignalGuard:
    """Judges each epoch, by itself and by the seconds up to its end.

    Its findings depend on the samples alone: not on their chunks, nor on when markers arrive.
    Without a high-pass filter, offsets say nothing of the EEG, so pass `has_offsets`.
    """

    def __init__(self, norms: SignalNorms, judge: Judge, has_offsets: bool = False) -> None:
        self.norms = norms
        self.epochs_per_look = judge.epochs_per_look
        self.has_calibration = judge.has_calibration
        self._judge = judge
        self._has_offsets = has_offsets
        self._departures: deque[Departure] = deque(maxlen=_RECENT_LOOKS)
        self._faults: deque[bool] = deque(maxlen=_LASTING_LOOKS)
        self._findings: deque[_Finding] = deque(maxlen=_KEPT_FINDINGS)

    def look(self, sample: int, epochs: Array) -> None:
        """Take `epochs_per_look` filtered epochs, the first of which ends at `sample`."""
        self._departures.append(self.norms.departure(self._waves(epochs[0])))
        if len(self._departures) < _RECENT_LOOKS:
            return
        by_channel = lower_median(np.array([each.by_channel for each in self._departures]))
        wild = _wild_rows(by_channel, _WILD_RECENTLY)
        bad = {*wild, *np.flatnonzero(by_channel < FLAT_POWER).tolist()}
        if bad and 2 * len(bad) <= len(by_channel):
            epochs = np.array([self._bridged(epoch, bad) for epoch in epochs])
        fault = self._judge.judge_recent(self._departures, epochs)
        self._faults.append(fault is not None)
        # Without a calibration to go by, no score is taken away.
        is_lasting = self.has_calibration and sum(self._faults) >= _FAULTS_TO_LAST
        self._findings.append(_Finding(sample, fault, is_lasting, wild))

    def judge(self, data: Array, stop: int, broken: Collection[int]) -> Judgement:
        """Judge the filtered epoch that ends at sample `stop`. Its `broken` rows hold no EEG."""
        earlier = (finding for finding in reversed(self._findings) if finding.sample <= stop)
        finding = next(earlier, _Finding(stop))
        rows = self.norms.rows
        waves = self._waves(data)
        by_channel = power(waves) / self.norms.total
        bad = {*finding.wild, *_wild_rows(by_channel, _WILD_IN_ONE_EPOCH)}
        bad.update(np.flatnonzero(by_channel < FLAT_POWER).tolist())
        if broken:
            bad.update(np.flatnonzero(np.isin(rows, list(broken))).tolist())
        if 2 * len(bad) > len(rows):
            return Judgement(data, (), finding.fault or DEAD_ELECTRODES, finding.is_lasting)
        if bad:
            data = self._bridged(data, bad)
            # As flat channels, they are left out of the measures.
            waves[list(bad)] = 0
        fault = self._judge.judge_epoch(self.norms.departure(waves), finding.fault)
        return Judgement(data, tuple(rows[sorted(bad)].tolist()), fault, finding.is_lasting)

    def _waves(self, data: Array) -> Array:
        """Return a copy of the rows that the norms are about, without offsets."""
        waves = data[self.norms.rows]
        if self._has_offsets:
            waves -= waves.mean(axis=1, keepdims=True)
        return waves

    def _bridged(self, data: Array, bad: Collection[int]) -> Array:
        places = sorted(bad)
        data = data.copy()
        data[self.norms.rows[places]] = self.norms.bridged(self._waves(data), places)[places]
        return data


def _wild_rows(by_channel: Array, limit: float) -> tuple[int, ...]:
    """Return the rows with over `limit` times the typical relative power, taken as at least 1."""
    typical = max(float(lower_median(by_channel)), 1.0)
    return tuple(np.flatnonzero(by_channel > limit * typical).tolist())
