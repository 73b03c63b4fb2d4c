"""Fitting and testing folds: here, in other processes, or on a Dask cluster."""

import contextlib
import warnings
from collections.abc import Iterator
from typing import Any

import joblib
import numpy as np

from bci.base.arrays import Array
from bci.base.errors import BciWarning, InputError
from bci.evaluation.metrics import decide
from bci.evaluation.results import Tested
from bci.models.model import raw_scores
from bci.models.registry import Estimator
from bci.models.training import calibrate_scores, fit_estimator, taking_epochs
from bci.models.trials import Fold
from bci.processing.features import Features

CONNECT_SECONDS = 10


def run_fold(
    estimator: Estimator, X: Array, labels: Array, fold: Fold, features: Features, own_rule: bool
) -> Tested:
    """Fit to the fold's training epochs, and score its test epochs.

    Classifiers put their thresholds in different places when one class is rare. Unless
    `own_rule`, each is moved to where the classes are equally likely, as it is in live use.
    """
    training, test = fold
    fitted = fit_estimator(taking_epochs(estimator), X[training], labels[training], features)
    training_scores, scores = (np.nan_to_num(raw_scores(fitted, X[part])) for part in fold)
    slope, offset = calibrate_scores(training_scores, labels[training])
    training_scores = slope * training_scores + offset
    scores = slope * scores + offset
    if own_rule:
        recalled, predicted = (np.asarray(fitted.predict(X[part]), int) for part in fold)
    else:
        recalled = decide(training_scores)
        predicted = decide(scores)
    return Tested(test, scores, predicted, float(np.mean(recalled == labels[training])))


def run_remotely(*arguments: Any) -> tuple[Tested | InputError, list[str]]:
    """Like `run_fold`, but hand back the refusal and warnings, which a worker would lose."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", BciWarning)
        try:
            outcome: Tested | InputError = run_fold(*arguments)
        except InputError as error:
            outcome = error
    return outcome, [str(warning.message) for warning in caught]


@contextlib.contextmanager
def workers(jobs: int, cluster: str | None) -> Iterator[joblib.Parallel]:
    """Provide `jobs` processes (−1 for one per core), or the Dask scheduler at `cluster`."""
    if jobs < 1 and jobs != -1:
        raise InputError(f"--jobs is {jobs}. Give a number of processes, or -1 for one per core.")
    with contextlib.ExitStack() as stack:
        if cluster:
            client = stack.enter_context(_connect(cluster))
            stack.enter_context(joblib.parallel_config("dask", client=client))
        yield joblib.Parallel(-1 if cluster else jobs, return_as="generator")


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--cluster needs Dask. In the clone, run: pip install '.[cluster]'"
        ) from None
    try:
        return Client(address, timeout=CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise InputError(
            f"Can't reach a Dask scheduler at {address} ({error}). Start one with "
            "'dask scheduler', and give the address that it prints."
        ) from error
