"""Single-flash AUC and letter accuracy on the real speller recordings, and the default's
speed and its AUC with a failed electrode.

python benchmarks/decoding.py [CLASSIFIER ...]
"""

import argparse
import time
import timeit

import common  # noqa: F401
import numpy as np
import people

from bci.cli.common import table
from bci.models.model import raw_scores
from bci.models.registry import DEFAULT
from bci.models.training import fit_estimator, fit_model, plan
from bci.recording.events import TARGET

PEERS = ["swlda", "shrinkage-lda", "xdawn-tangent", "toeplitz-lda", "blend"]
REPETITIONS = (1, 2, 4)
#: How many flashes the timed training has.
TRAINING_FLASHES = 900
#: How many epochs are scored to time one.
TIMED_EPOCHS = 200


def measure(classifier: str, person: str) -> np.ndarray:
    """Return the AUC and the letter accuracies, averaged over both ways."""
    estimator, features = plan(people.halves(person)[0], classifier)
    results = []
    tested_runs = reversed(people.halves(person))
    for (training, test), runs in zip(people.both_ways(person, features), tested_runs, strict=True):
        fitted = fit_estimator(estimator, training.X, (training.y == TARGET).astype(int), features)
        scores = raw_scores(fitted, test.X)
        accuracies = people.letters(runs, test, scores)
        letters = [accuracies.get(count, np.nan) for count in REPETITIONS]
        results.append([people.auc(test, scores), *letters])
    return np.mean(results, axis=0)


def with_failure(person: str) -> np.ndarray:
    """Return the AUC when the most useful electrode is sound, left out, flat, and noisy."""
    estimator, features = plan(people.halves(person)[0], DEFAULT)
    rng = np.random.default_rng(0)
    results = []
    for training, test in people.both_ways(person, features):
        y = (training.y == TARGET).astype(int)
        whole = fit_estimator(estimator, training.X, y, features)
        best = whole.used_[(np.abs(whole.coef_[0]) * whole.limit_).sum(axis=1).argmax()]
        without = fit_estimator(estimator, np.delete(training.X, best, 1), y, features)
        row = [raw_scores(whole, test.X), raw_scores(without, np.delete(test.X, best, 1))]
        # The channel's own EEG from other moments is noise that no filter could remove.
        noise = rng.permutation(test.X[:, best, ::-1])
        for signal in (0, test.X[:, best] + noise, test.X[:, best] + 10 * noise):
            X = test.X.copy()
            X[:, best] = signal
            row.append(raw_scores(whole, X))
        results.append([people.auc(test, scores) for scores in row])
    return np.mean(results, axis=0)


def speed(person: str) -> list[str]:
    """Time training on 900 flashes, cross-validation included, and scoring one epoch."""
    estimator, features = plan(people.halves(person)[0], DEFAULT)
    training, test = next(people.both_ways(person, features))
    start = time.process_time()
    model = fit_model(training.subset(np.arange(TRAINING_FLASHES)), estimator)
    trained = time.process_time()

    def score_each() -> None:
        for epoch in test.X[:TIMED_EPOCHS]:
            model.score(epoch[None])

    each = 1000 * min(timeit.repeat(score_each, timer=time.process_time, number=1)) / TIMED_EPOCHS
    return [str(len(model.channels)), f"{trained - start:.2f}", f"{each:.2f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("classifiers", nargs="*", default=PEERS)
    summary = [["decoder", "AUC", *(f"letters at {count}" for count in REPETITIONS)]]
    by_person = [["AUC", *people.names()]]
    for name in parser.parse_args().classifiers:
        results = np.array([measure(name, person) for person in people.names()])
        summary.append([name, *(f"{value:.3f}" for value in np.nanmean(results, axis=0))])
        cohort = np.nanmean([measure(name, person) for person in people.names("cohort")], axis=0)
        summary.append([f"{name}, cohort", *(f"{value:.3f}" for value in cohort)])
        by_person.append([name, *(f"{value:.3f}" for value in results[:, 0])])
    failures = np.mean([with_failure(person) for person in people.names()], axis=0)
    failed = [
        ["best electrode", "sound", "trained without", "flat", "noise 1×", "noise 10×"],
        [f"{DEFAULT} AUC", *(f"{value:.3f}" for value in failures)],
    ]
    times = [
        ["channels", "training, CPU s", "one epoch, CPU ms"],
        speed("bnci08"),
        speed("wadsworth"),
    ]
    print(*map(table, (summary, by_person, failed, times)), sep="\n\n")


if __name__ == "__main__":
    main()
