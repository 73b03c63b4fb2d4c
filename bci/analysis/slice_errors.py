"""Errors per time slice and class, in training and held out (Chahine)."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bci.base.arrays import Array
from bci.base.errors import InputError
from bci.classifiers.parts.slices import SliceClassifier
from bci.evaluation.epochs import encode
from bci.evaluation.splits import make_folds
from bci.models.registry import ClassifierLike, make_classifier
from bci.models.training import fit_estimator
from bci.models.trials import Trials

#: The classifiers and kernels that the paper compares.
PAPER_MODELS: dict[str, tuple[str, dict[str, Any]]] = {
    "perceptron": ("perceptron", {}),
    "mlp": ("mlp", {}),
    "svm, linear": ("svm", {}),
    "svm, quadratic": ("svm", {"kernel": "quadratic"}),
    "svm, degree 3": ("svm", {"kernel": "polynomial"}),
    "svm, degree 6": ("svm", {"kernel": "polynomial", "degree": 6}),
    "svm, rbf": ("svm", {"kernel": "rbf"}),
    "svm, sigmoid": ("svm", {"kernel": "sigmoid"}),
}


@dataclass(frozen=True)
class SliceErrors:
    """The share of each class that each time slice gets wrong.

    Attributes
    ----------
    classes
        The class names, sorted.
    counts
        The number of epochs in each class.
    times
        The slices' middles, in seconds from the stimulus.
    training, held_out
        Shares from 0 to 1, slices × classes; NaN for a class that was never tested.
    wrong
        The paper's counts, slices × classes: the errors on all epochs after training on them all.
    """

    classes: tuple[str, ...]
    counts: Array
    times: Array
    training: Array
    held_out: Array
    wrong: Array = field(default_factory=lambda: np.zeros((0, 0), int))


def slice_errors(
    trials: Trials, classifier: ClassifierLike = "perceptron", split: str = "cv"
) -> SliceErrors:
    """Count a classifier's errors in each time slice, in training and held out.

    Parameters
    ----------
    trials
        Labelled epochs, as `bci.load_epochs` returns them.
    classifier
        ``perceptron``, ``mlp`` or ``svm``, by name or as an estimator.
    split
        How to choose the test epochs; see `bci.evaluate`.

    Returns
    -------
    SliceErrors
        The shares that are wrong, over all folds.

    References
    ----------
    Chahine. Classification of electroencephalographic signals for brain-computer interface. Degree
    project, KTH.
    """
    estimator = make_classifier(classifier)
    if not isinstance(estimator, SliceClassifier):
        raise InputError(f"'{classifier}' has no time slices. Choose perceptron, mlp or svm.")
    classes, labels = encode(trials)
    wrong = np.zeros((2, estimator.n_slices, len(classes)))
    counted = np.zeros((2, 1, len(classes)))
    for fold in make_folds(trials, split):
        fitted = fit_estimator(estimator, trials.X[fold[0]], labels[fold[0]], trials.features)
        for side, rows in enumerate(fold):
            wrong[side] += _count_errors(fitted, trials.X[rows], labels[rows], len(classes))
            counted[side] += np.bincount(labels[rows], minlength=len(classes))
    training, held_out = wrong / np.where(counted, counted, np.nan)
    times = trials.features.times @ fitted.windows(trials.X.shape[2])
    fitted = fit_estimator(estimator, trials.X, labels, trials.features)
    counts = _count_errors(fitted, trials.X, labels, len(classes))
    return SliceErrors(classes, np.bincount(labels), times, training, held_out, counts)


def _count_errors(fitted: SliceClassifier, X: Array, labels: Array, n_classes: int) -> Array:
    scores = fitted.slice_scores(X)
    predicted = scores > 0 if scores.ndim == 2 else scores.argmax(axis=2)
    return np.asarray((predicted != labels) @ np.eye(n_classes, dtype=int)[labels])
