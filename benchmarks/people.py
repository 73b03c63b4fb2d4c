"""The evaluation protocol that the decoding and typing benchmarks share."""

from collections.abc import Iterator
from functools import cache

import common
import numpy as np
from sklearn.metrics import roc_auc_score

from bci.base.arrays import Array
from bci.models.trials import Trials, load_trials
from bci.processing.features import Features
from bci.recording.events import TARGET
from bci.recording.reading import read_recordings
from bci.recording.recording import Recording

#: Flashes in one repetition of the recorded 6×6 spellers.
GROUPS = 12


def names() -> list[str]:
    return list(common.speller_runs())


@cache
def halves(person: str) -> tuple[list[Recording], list[Recording]]:
    """The first and the second half of a person's runs."""
    runs = read_recordings(common.speller_runs()[person])
    return runs[: len(runs) // 2], runs[len(runs) // 2 :]


@cache
def _trials(person: str, features: Features) -> list[Trials]:
    return [load_trials(half, features) for half in halves(person)]


def both_ways(person: str, features: Features) -> Iterator[tuple[Trials, Trials]]:
    """Yield training and test trials: one half against the other, then the reverse."""
    first, second = _trials(person, features)
    yield first, second
    yield second, first


def auc(test: Trials, scores: Array) -> float:
    return float(roc_auc_score(test.y == TARGET, scores))


def letters(test: Trials, scores: Array, repetitions: int) -> float:
    """How often the summed scores of so many consecutive repetitions pick the attended key."""
    right, selections = [], test.selections
    for selection in np.unique(selections):
        rows = np.flatnonzero(selections == selection)
        events = [test.events[row] for row in rows]
        if not events[0].symbols:
            return np.nan
        symbols = sorted({symbol for event in events for symbol in event.symbols})
        lit = np.array([[symbol in event.symbols for symbol in symbols] for event in events])
        votes = lit * scores[rows, None]
        for start in range(0, len(rows) - repetitions * GROUPS + 1, GROUPS):
            summed = votes[start : start + repetitions * GROUPS].sum(axis=0)
            right.append(symbols[summed.argmax()] == events[0].attended)
    return float(np.mean(right))
