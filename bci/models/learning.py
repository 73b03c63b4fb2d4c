"""Letting the model learn from confident selections while it is used."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Protocol, Self, cast, runtime_checkable

import numpy as np

from bci.base.arrays import Array
from bci.models.model import Model
from bci.models.registry import Estimator
from bci.processing.epocher import Epoch

#: The lessons may weigh this many times the calibration; older ones are then dropped.
MOST_WEIGHT = 2.0
#: A lesson is refused if the response would then correlate less than this with the calibration's.
LEAST_LIKENESS = 0.7
#: Lessons take memory and time, however short they are.
MOST_LESSONS = 48


@runtime_checkable
class Teachable(Estimator, Protocol):
    """A fitted estimator that can take in more epochs, as `Blend` can."""

    weights_: Array

    def lesson(self, X: Array, indices: Array) -> Any: ...

    def taught(self, lessons: Sequence[Any]) -> Self: ...

    def likeness(self, other: Self) -> float: ...


def learner_for(model: Model) -> "FixedModel":
    """Return what holds a model during spelling. Only a usable, teachable one learns."""
    learns = model.usable and isinstance(model.estimator, Teachable)
    return LearningModel(model) if learns else FixedModel(model)


class FixedModel:
    """The speller's learner for a model that stays as it is."""

    def __init__(self, model: Model) -> None:
        self.model = model

    def learn(self, epochs: Sequence[Epoch], key: str, depth: int) -> None:
        pass

    def undo(self, depth: int) -> None:
        pass


class LearningModel(FixedModel):
    """Holds a calibrated model and the lessons since, any of which can be taken back.

    The calibration is never forgotten, and its file is never changed.
    """

    def __init__(self, calibrated: Model) -> None:
        super().__init__(calibrated)
        self._calibrated = calibrated
        self._estimator = cast(Teachable, calibrated.estimator)
        #: Each lesson, after the number of keys that the text had when it was learned.
        self._lessons: list[tuple[int, Any]] = []

    def learn(self, epochs: Sequence[Epoch], key: str, depth: int) -> None:
        """Learn from the selection of `key`, which left a text of `depth` keys."""
        estimator = self._estimator
        kept = [epoch for epoch in epochs if epoch.data is not None]
        if not kept:
            return
        labels = np.array([key in epoch.event.symbols for epoch in kept], int)
        lesson = estimator.lesson(np.array([epoch.data for epoch in kept]), labels)
        lessons = [*self._lessons, (depth, lesson)][-MOST_LESSONS:]
        most_weight = MOST_WEIGHT * estimator.weights_.sum()
        while sum(lesson.weights.sum() for _, lesson in lessons) > most_weight:
            del lessons[0]
        taught = estimator.taught([lesson for _, lesson in lessons])
        if estimator.likeness(taught) >= LEAST_LIKENESS:
            self._lessons = lessons
            self.model = replace(self._calibrated, estimator=taught)

    def undo(self, depth: int) -> None:
        """Take back what was learned from keys that a text of `depth` keys no longer holds."""
        kept = [(learned_at, lesson) for learned_at, lesson in self._lessons if learned_at <= depth]
        if len(kept) < len(self._lessons):
            taught = self._estimator.taught([lesson for _, lesson in kept])
            self._lessons = kept
            self.model = replace(self._calibrated, estimator=taught)
