"""Single-flash AUC and letter accuracy on the real speller recordings.

python benchmarks/decoding.py [CLASSIFIER ...]
"""

import argparse

import common  # noqa: F401
import numpy as np
import people

from bci.cli.common import table
from bci.models.model import raw_scores
from bci.models.training import fit_estimator, plan
from bci.recording.events import TARGET

PEERS = ["swlda", "shrinkage-lda", "xdawn-tangent", "toeplitz-lda", "blend"]
REPETITIONS = (1, 2, 4)


def measure(classifier: str, person: str) -> np.ndarray:
    """Return the AUC and the letter accuracies, averaged over both ways."""
    estimator, features = plan(people.halves(person)[0], classifier)
    results = []
    for training, test in people.both_ways(person, features):
        fitted = fit_estimator(estimator, training.X, (training.y == TARGET).astype(int), features)
        scores = raw_scores(fitted, test.X)
        letters = [people.letters(test, scores, count) for count in REPETITIONS]
        results.append([people.auc(test, scores), *letters])
    return np.mean(results, axis=0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("classifiers", nargs="*", default=PEERS)
    summary = [["decoder", "AUC", *(f"letters at {count}" for count in REPETITIONS)]]
    by_person = [["AUC", *people.names()]]
    for name in parser.parse_args().classifiers:
        results = np.array([measure(name, person) for person in people.names()])
        summary.append([name, *(f"{value:.3f}" for value in np.nanmean(results, axis=0))])
        by_person.append([name, *(f"{value:.3f}" for value in results[:, 0])])
    print(table(summary), table(by_person), sep="\n\n")


if __name__ == "__main__":
    main()
