"""How one classifier did on one person's held-out epochs."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bci.base.arrays import Array
from bci.evaluation import metrics
from bci.evaluation.letters import Letters
from bci.evaluation.metrics import Estimate

#: Intervals treat this many stretches of time as independent, and not the epochs in them.
BLOCKS = 30
#: Folds that train on each other's test epochs share their luck. Near chance that doubles the
#: variance, so a cross-validated epoch is worth half of an independent one.
CROSSED_WORTH = 0.5


@dataclass(frozen=True)
class Tested:
    """One fold's test epochs: their indices, scores and predicted classes."""

    indices: Array
    scores: Array
    predicted: Array
    training_accuracy: float | None = None


@dataclass(frozen=True)
class ClassifierResult:
    """How one classifier did on one person's held-out epochs.

    Attributes
    ----------
    person
        Whose recordings were tested; empty in the papers' analyses.
    classifier
        The classifier's name or title.
    classes
        The class names, sorted.
    epochs
        How many distinct epochs were tested.
    auc
        The area under the ROC curve, within folds. With more than two classes, the mean of each
        against the rest.
    balanced_accuracy
        The mean over the classes of the share that is right.
    accuracy
        The share of the test epochs that is right.
    majority
        The accuracy of always naming the commonest class.
    p_value
        The binomial probability of doing as well as `accuracy` at the `majority` rate.
    training_accuracy
        The accuracy on the training epochs, or None if it is not known.
    confusion
        Counts of test epochs: true classes × decided classes.
    scores
        Each test epoch's calibrated score. With two classes it is the log-likelihood ratio of the
        second against the first; with more, the shape is epochs × classes.
    labels
        Each test epoch's index into `classes`, in the order of `scores`.
    letters
        Letter accuracy for each number of repetitions; empty if nothing was spelled in whole
        repetitions.
    rejected
        How many labelled epochs were rejected.
    """

    person: str
    classifier: str
    classes: tuple[str, ...]
    epochs: int
    auc: Estimate
    balanced_accuracy: Estimate
    accuracy: Estimate
    majority: float
    p_value: float
    training_accuracy: float | None
    confusion: Array
    scores: Array = field(repr=False)
    labels: Array = field(repr=False)
    letters: Sequence[Letters] = ()
    rejected: int = 0

    def as_dict(self) -> dict[str, Any]:
        """Return the figures as plain data, with `auc_low` and `auc_high` beside `auc`."""
        plain: dict[str, Any] = {}
        for name, value in vars(self).items():
            if isinstance(value, Estimate):
                plain |= dict(zip((name, f"{name}_low", f"{name}_high"), value, strict=True))
            elif name not in ("scores", "labels"):
                plain[name] = value
        letters = [dataclasses.asdict(point) for point in self.letters]
        return plain | {"confusion": self.confusion.tolist(), "letters": letters}


def summarise(
    person: str,
    classifier: str,
    classes: tuple[str, ...],
    labels: Array,
    folds: Sequence[Tested],
    crossed: bool = False,
) -> ClassifierResult:
    """Join the folds. `labels` are all epochs' indices into `classes`, in time order.

    `crossed` says that a single `Tested` holds the scores of a whole cross-validation.
    """
    indices, scores, predicted = (
        np.concatenate([getattr(fold, name) for fold in folds])
        for name in ("indices", "scores", "predicted")
    )
    numbers = np.repeat(np.arange(len(folds)), [len(fold.indices) for fold in folds])
    distinct, ranks = np.unique(indices, return_inverse=True)
    # An epoch that several folds test stays in one block, so it is not counted as new evidence.
    blocks = ranks * BLOCKS // len(distinct)
    truth = labels[indices]
    right = (predicted == truth).astype(float)
    majority = float(np.bincount(truth).max() / len(truth))
    worth = CROSSED_WORTH if crossed or len(folds) > 1 else 1
    # Repeated draws are not independent, so the test is that of one draw.
    total = round(len(indices) * (worth if len(distinct) == len(indices) else 1 / len(folds)))
    training = [fold.training_accuracy for fold in folds if fold.training_accuracy is not None]
    return ClassifierResult(
        person=person,
        classifier=classifier,
        classes=classes,
        epochs=len(distinct),
        auc=metrics.auc_estimate(scores, truth, numbers, blocks, worth),
        balanced_accuracy=metrics.rate_estimate(right, truth, blocks, worth),
        accuracy=metrics.rate_estimate(right, np.zeros_like(truth), blocks, worth),
        majority=majority,
        p_value=metrics.binomial_p(round(right.mean() * total), total, majority),
        training_accuracy=float(np.mean(training)) if training else None,
        confusion=metrics.confusion(truth, predicted, len(classes)),
        scores=scores,
        labels=truth,
    )
