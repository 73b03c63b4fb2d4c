"""Learning from a top-up, but only as far as its own held-out cues show that it helps."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Any

import numpy as np
from scipy.stats import rankdata

from bci.base.arrays import Array
from bci.models.learning import Teachable
from bci.models.model import Model
from bci.processing.epocher import Epoch
from bci.spelling.context import Cue
from bci.spelling.deciding.score_scale import ScoreScale

#: An epoch of today may count as so many of the calibration's. The held-out cues choose.
WEIGHTS = (1, 4)
#: The targets must stand out by so many standard errors of the AUC, or else nobody attended.
LEAST_PROOF = 3.0
#: A cue whose own AUC is lower than this was probably not attended, and teaches nothing.
LEAST_CUE_AUC = 0.55
#: A cue needs so many usable targets and non-targets, and a top-up so many such cues.
_FEWEST_EPOCHS = 4
_FEWEST_CUES = 3


class TopUpOutcome(Enum):
    MODEL_TAUGHT = auto()
    #: The response was there, but the model found it as well without the top-up.
    MODEL_KEPT = auto()
    NO_RESPONSE = auto()


@dataclass(frozen=True)
class _CuedEpochs:
    epochs: Sequence[Epoch]
    is_target: Array


@dataclass(frozen=True)
class _Trial:
    """Each cue's scores, from a model that learned the other cues with this `weight`."""

    weight: int
    scores: list[Array]


class TopUp:
    """Collects the cued selections. `outcome` is set only by the one that ends a top-up."""

    def __init__(self) -> None:
        self.outcome: TopUpOutcome | None = None
        self._cues: list[_CuedEpochs] = []

    def take(
        self, cue: Cue | None, epochs: Sequence[Epoch], model: Model, scale: ScoreScale
    ) -> Model | None:
        """Take any selection's epochs. After the last cue, teach `scale`.

        Returns the model to go on with, if it has learned.
        """
        self.outcome = None
        if cue is None:
            self._cues = []
            return None
        kept = [epoch for epoch in epochs if epoch.data is not None]
        is_target = np.array([cue.key in epoch.event.symbols for epoch in kept], bool)
        if min(is_target.sum(), (~is_target).sum()) >= _FEWEST_EPOCHS:
            self._cues.append(_CuedEpochs(kept, is_target))
        if cue.left:
            return None
        cues = self._cues
        self._cues = []
        self.outcome = TopUpOutcome.NO_RESPONSE
        if len(cues) < _FEWEST_CUES:
            return None
        return self._learn(cues, model, scale)

    def _learn(self, cues: list[_CuedEpochs], model: Model, scale: ScoreScale) -> Model | None:
        lessons = _lessons(cues, model)
        trials = [_Trial(0, [model.score_epochs(cue.epochs) for cue in cues])]
        if lessons:
            trials += [_held_out(cues, lessons, model, weight) for weight in WEIGHTS]
        is_target = np.concatenate([cue.is_target for cue in cues])
        best = max(trials, key=lambda trial: _auc(np.concatenate(trial.scores), is_target))
        if _proof(np.concatenate(best.scores), is_target) < LEAST_PROOF:
            return None
        attended = []
        for number, cue in enumerate(cues):
            if _auc(best.scores[number], cue.is_target) >= LEAST_CUE_AUC:
                attended.append(number)
                scale.learn(best.scores[number], cue.is_target.astype(float))
        if not (best.weight and attended):
            self.outcome = TopUpOutcome.MODEL_KEPT
            return None
        self.outcome = TopUpOutcome.MODEL_TAUGHT
        return _taught(model, [lessons[number] for number in attended], best.weight)


def _lessons(cues: Sequence[_CuedEpochs], model: Model) -> list[Any]:
    estimator = model.estimator
    if not isinstance(estimator, Teachable):
        return []
    lessons = []
    for cue in cues:
        data = np.array([epoch.data for epoch in cue.epochs])
        lessons.append(estimator.lesson(data, cue.is_target.astype(int)))
    return lessons


def _held_out(cues: list[_CuedEpochs], lessons: list[Any], model: Model, weight: int) -> _Trial:
    scores = []
    for number, cue in enumerate(cues):
        others = lessons[:number] + lessons[number + 1 :]
        scores.append(_taught(model, others, weight).score_epochs(cue.epochs))
    return _Trial(weight, scores)


def _taught(model: Model, lessons: list[Any], weight: int) -> Model:
    assert isinstance(model.estimator, Teachable)
    return replace(model, estimator=model.estimator.taught(lessons * weight))


def _auc(scores: Array, is_target: Array) -> float:
    targets = is_target.sum()
    mean_rank = rankdata(scores)[is_target].mean()
    return float((mean_rank - (targets + 1) / 2) / (len(scores) - targets))


def _proof(scores: Array, is_target: Array) -> float:
    """Return by how many standard errors the AUC exceeds chance (Mann and Whitney's test)."""
    targets = is_target.sum()
    others = len(scores) - targets
    variance = (len(scores) + 1) / (12 * targets * others)
    return float((_auc(scores, is_target) - 0.5) / variance**0.5)
