"""The evaluation protocol that the decoding and typing benchmarks share."""

from collections.abc import Iterator
from functools import cache

import common
import numpy as np
from sklearn.metrics import roc_auc_score

from bci.base.arrays import Array
from bci.evaluation.letters import letter_curve
from bci.models.trials import Trials, load_trials
from bci.processing.features import Features
from bci.recording.events import TARGET
from bci.recording.reading import read_recordings
from bci.recording.recording import Recording

#: Flashes in one repetition of the recorded 6×6 spellers.
GROUPS = 12


def names(folder: str = "speller") -> list[str]:
    return list(common.speller_runs(folder))


@cache
def halves(person: str) -> tuple[list[Recording], list[Recording]]:
    """The first and the second half of a person's runs."""
    runs = read_recordings((common.speller_runs() | common.speller_runs("cohort"))[person])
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


def letters(runs: list[Recording], test: Trials, scores: Array) -> dict[int, float]:
    """Letter accuracy by number of repetitions; `test` holds the epochs of `runs`."""
    curve = letter_curve([run.events for run in runs], test, [(np.arange(len(scores)), scores)])
    return {point.repetitions: point.accuracy for point in curve}
