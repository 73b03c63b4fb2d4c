"""Classifying each trial of a paradigm, live or in a replay."""

from collections.abc import Sequence

import numpy as np

from bci.models.model import Model
from bci.processing.epocher import Epoch
from bci.session.operator import Operator
from bci.session.result import Result
from bci.session.updates import Seen


class Classification:
    """Adds each epoch's score and predicted class to `result`."""

    def __init__(self, model: Model, operator: Operator, result: Result) -> None:
        self._model = model
        self._operator = operator
        self._result = result
        self._known: list[tuple[int, float | np.ndarray]] = []

    def take(self, epochs: Sequence[Epoch]) -> None:
        model = self._model
        result = self._result
        for epoch, scores in zip(epochs, model.score_epochs(epochs), strict=True):
            best, score = _choice(scores)
            label = epoch.event.label(model.column)
            prediction = None if epoch.rejected else model.classes[best]
            self._operator.tell(
                Seen(epoch, model.channels, model.features, label, score, prediction)
            )
            result.onsets.append(epoch.event.onset)
            result.scores.append(0.0 if epoch.rejected else score)
            result.predictions.append(prediction)
            if prediction and label in model.classes:
                row = result.confusion.setdefault(label, dict.fromkeys(model.classes, 0))
                row[prediction] += 1
                self._known.append((model.classes.index(label), scores))

    def conclude(self) -> None:
        from bci.models.training import mean_auc

        if len(self._result.confusion) > 1:
            labels, scores = map(np.array, zip(*self._known, strict=True))
            self._result.auc = mean_auc(scores, labels)


def _choice(scores: np.ndarray) -> tuple[int, float]:
    """With several classes, the score sets the best against the mean of the others."""
    if not scores.ndim:
        return int(scores > 0), float(scores)
    best = int(scores.argmax())
    others = np.delete(scores, best)
    return best, float(scores[best] - np.logaddexp.reduce(others) + np.log(len(others)))
