"""Letting the model learn from confident selections while it is used."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bci.classifiers.blend import Blend, Lesson
from bci.models.model import Model
from bci.processing.epocher import Epoch

#: A selection teaches only if its key is this probable, given all of its flashes.
SURE = 0.95
#: The lessons may weigh this many times the calibration; older ones are then dropped.
MOST_WEIGHT = 2.0
#: A lesson is refused if the response would then correlate less than this with the calibration's.
LEAST_LIKENESS = 0.7
#: Lessons take memory and time, however short they are.
MOST_LESSONS = 48


class Learner:
    """Holds a calibrated model and the lessons since, any of which can be taken back.

    Only a usable blend learns. The calibration is never forgotten, and its file is never changed.
    """

    def __init__(self, calibrated: Model) -> None:
        self.model = self._calibrated = calibrated
        self._lessons: list[tuple[int, Lesson]] = []

    def learn(self, epochs: Sequence[Epoch], key: str, depth: int) -> None:
        """Learn from the selection of `key`, which left a text of `depth` keys."""
        blend, kept = self._calibrated.estimator, [e for e in epochs if e.data is not None]
        if not (type(blend) is Blend and self._calibrated.usable and kept):
            return
        labels = np.array([key in epoch.event.symbols for epoch in kept], int)
        lesson = blend.lesson(np.array([epoch.data for epoch in kept]), labels)
        lessons = [*self._lessons, (depth, lesson)][-MOST_LESSONS:]
        most = MOST_WEIGHT * blend.weights_.sum()
        while sum(lesson.weights.sum() for _, lesson in lessons) > most:
            del lessons[0]
        taught = blend.taught([lesson for _, lesson in lessons])
        if blend.likeness(taught) >= LEAST_LIKENESS:
            self._lessons, self.model = lessons, replace(self._calibrated, estimator=taught)

    def undo(self, depth: int) -> None:
        """Take back what was learned from keys that a text of `depth` keys no longer holds."""
        kept = [entry for entry in self._lessons if entry[0] <= depth]
        if len(kept) < len(self._lessons):
            taught = self._calibrated.estimator.taught([lesson for _, lesson in kept])
            self._lessons, self.model = kept, replace(self._calibrated, estimator=taught)
