"""Telling whether filtered EEG can be that of the calibrated person, on the calibrated rig."""

from collections import deque
from collections.abc import Callable, Sequence
from typing import Protocol

import numpy as np

from bci.base.arrays import Array
from bci.processing.arithmetic import lower_median
from bci.processing.norms import Departure

TOO_LARGE = "too large"
TOO_SMALL = "too small"
DRIFT = "drift"
NOISE = "noise"
OTHER_PATTERN = "other pattern"
ODD_SCORES = "odd scores"

# All limits are multiples of the calibration's power. Another day reaches about 4 in one measure,
# and twice the gain has 4 in all.
# Fast power alone has no limit: hum that all channels share hardly slows typing.
#: The limit for the least raised of the three measures.
_ALL_RAISED = 6.0
#: The limit for the unshared power.
_UNSHARED_RAISED = 10.0
#: The limit for the total power.
_TOTAL_RAISED = 25.0
#: The lower limit for the geometric mean of the fast and the unshared power.
_LEAST = 0.2
#: The most unshared power for each unit of fast power. Electrodes in the air share nothing.
_MOST_UNSHARED_TO_FAST = 9.0
#: The same for a signal that drifts. Another reference reaches more, but does not drift.
_MOST_WHEN_DRIFTING = 5.5
#: One epoch varies more than a few seconds do, so its limits are this many times as wide.
_ONE_EPOCH_SLACK = 2.5
#: Just after a fault they are this much narrower, so that only a plainly good epoch passes.
_RECOVERY_SLACK = 0.5
#: For naming the cause: measures within this factor of each other were changed by a gain.
_ALIKE = 2.5
#: Slow power that is raised this many times as much as fast power is drift.
_DRIFTING = 1.6
#: The scores' spread may be at most this many times the calibration's.
_WIDEST_SCORES = 2.2
#: It must be at least this share of the calibration's.
_NARROWEST_SCORES = 0.4
#: The spread is taken over so many looks at the signal.
_SCORED_LOOKS = 16


class Judge(Protocol):
    """Returns why EEG is no evidence, or None if it is."""

    #: How many epochs, spread over the time since the last look, a look needs.
    epochs_per_look: int
    #: Whether the norms were measured in a calibration, and not guessed.
    has_calibration: bool

    def judge_recent(self, departures: Sequence[Departure], epochs: Array) -> str | None:
        """Judge the last few seconds, from their departures and this look's epochs."""

    def judge_epoch(self, departure: Departure, recent_fault: str | None) -> str | None:
        """Judge one epoch, knowing what was found in the seconds before it."""


class PowerJudge:
    """Compares the signal's powers with the calibration's."""

    epochs_per_look = 1
    has_calibration = True

    def judge_recent(self, departures: Sequence[Departure], epochs: Array) -> str | None:
        powers = np.array([(each.total, each.fast, each.unshared) for each in departures])
        total, fast, unshared = lower_median(powers).tolist()
        return _power_fault(total, fast, unshared, slack=1.0)

    def judge_epoch(self, departure: Departure, recent_fault: str | None) -> str | None:
        slack = _RECOVERY_SLACK if recent_fault else _ONE_EPOCH_SLACK
        fault = _power_fault(departure.total, departure.fast, departure.unshared, slack)
        if fault is None:
            return None
        # A few seconds tell the cause better than one epoch does.
        return recent_fault or fault


def _power_fault(total: float, fast: float, unshared: float, slack: float) -> str | None:
    """Name what is wrong with these relative powers, if anything is. `slack` widens all limits."""
    least = min(total, fast, unshared)
    most = max(total, fast, unshared)
    is_raised = (
        least > slack * _ALL_RAISED
        or unshared > slack * _UNSHARED_RAISED
        or total > slack * _TOTAL_RAISED
    )
    is_small = (fast * unshared) ** 0.5 < _LEAST / slack
    is_drifting = total > _DRIFTING * fast
    most_to_fast = _MOST_WHEN_DRIFTING if is_drifting else _MOST_UNSHARED_TO_FAST
    is_unshared = unshared > slack * most_to_fast * fast
    if not (is_raised or is_small or is_unshared):
        return None
    if is_small and most < 1:
        return TOO_SMALL
    if most < _ALIKE * least:
        return TOO_LARGE
    if is_drifting:
        return DRIFT
    if fast > _ALL_RAISED and not is_unshared:
        return NOISE
    return OTHER_PATTERN


class ScoreJudge:
    """For a model that holds no norms: compares the spread of its scores with the calibration's.

    `score` scores epochs, and `held_out` are the calibration's scores, of which `is_target` marks
    the targets'. A weak model's final fit can score far more narrowly than its folds did, so with
    `is_weak` no spread is too narrow.
    """

    epochs_per_look = 4
    has_calibration = False

    def __init__(
        self, score: Callable[[Array], Array], held_out: Array, is_target: Array, is_weak: bool
    ) -> None:
        self._score = score
        self._narrowest = 0.0 if is_weak else _NARROWEST_SCORES * _spread(held_out[~is_target])
        self._widest = _WIDEST_SCORES * max(_spread(held_out), _spread(held_out[~is_target]))
        self._scores: deque[float] = deque(maxlen=_SCORED_LOOKS * self.epochs_per_look)

    def judge_recent(self, departures: Sequence[Departure], epochs: Array) -> str | None:
        self._scores.extend(self._score(epochs).tolist())
        if len(self._scores) != self._scores.maxlen or not self._widest:
            return None
        spread = _spread(np.array(self._scores))
        if spread < self._narrowest or spread > self._widest:
            return ODD_SCORES
        return None

    def judge_epoch(self, departure: Departure, recent_fault: str | None) -> str | None:
        return recent_fault


def _spread(scores: Array) -> float:
    """The range of the middle half."""
    if not len(scores):
        return 0.0
    ordered = np.sort(scores)
    tail = len(ordered) // 4
    return float(ordered[-1 - tail] - ordered[tail])
