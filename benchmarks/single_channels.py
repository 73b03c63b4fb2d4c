"""Why the deep belief net trails: it sees each channel alone, with the same weights for all.

python benchmarks/single_channels.py

Shrinkage LDA is given the same handicap, on the three Unicorn users.
"""

import common  # noqa: F401
import numpy as np
import people

from bci.cli.common import table
from bci.models.training import fit_estimator, plan
from bci.recording.events import TARGET


def auc(person, classifier, alone=False):
    estimator, features = plan(people.halves(person)[0], classifier)
    results = []
    for training, test in people.both_ways(person, features):
        X = training.X
        y = (training.y == TARGET).astype(int)
        tested = test.X
        if alone:
            y = np.repeat(y, X.shape[1])
            X = X.reshape(-1, 1, X.shape[2])
            tested = tested.reshape(-1, 1, tested.shape[2])
        scores = fit_estimator(estimator, X, y, features).decision_function(tested)
        results.append(people.auc(test, scores.reshape(len(test.y), -1).mean(axis=1)))
    return f"{np.mean(results):.2f}"


if __name__ == "__main__":
    rows = [["AUC", "dbn", "LDA, each channel alone", "LDA, channels joined"]]
    for name in (name for name in people.names() if name.startswith("unicorn")):
        lda = [auc(name, "shrinkage-lda", alone) for alone in (True, False)]
        rows.append([name, auc(name, "dbn"), *lda])
    print(table(rows))
