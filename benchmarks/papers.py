"""Every method on the real recordings that suit it, as AUC / balanced accuracy.

python benchmarks/papers.py [CLASSIFIER ...] [--task TITLE]

By default the slow methods are left out. With `all` it takes about a quarter of an hour.
"""

import argparse
import warnings
from functools import cache

import common
import numpy as np

from bci.base.errors import BciWarning
from bci.evaluation.comparison import evaluate
from bci.models.registry import BUILT_IN, make_classifier
from bci.recording.reading import read_recordings

MARKERS = {"2": "target", "1": "nontarget"}
HANDS = {"T1": "left", "T2": "right"}
#: Title: files, whether the response is evoked, and how to evaluate.
TASKS = {
    "speller": ("speller/*.vhdr", True, {"split": "halves"}),
    "oddball": ("oddball/muse-good*", True, {"split": "runs", "labels": MARKERS}),
    "no response": ("oddball/muse-nosignal*", True, {"split": "runs", "labels": MARKERS}),
    "faces, houses": ("faces-houses/*.csv", True, {"split": "runs", "labels": MARKERS}),
    "imagery": ("imagery/*.edf", False, {"split": "runs", "labels": HANDS}),
    "imagery, C3 C4": (
        "imagery/*.edf",
        False,
        {"split": "runs", "labels": HANDS, "channels": ["C3", "C4"]},
    ),
    "shuffled": (
        "oddball/muse-good*",
        None,
        {"split": "halves", "labels": MARKERS, "shuffle": True},
    ),
}
SHUFFLES = 5
SLICED = ("perceptron", "mlp", "svm")
KERNELS = {
    "svm quadratic": {"kernel": "quadratic"},
    "svm degree 3": {"kernel": "polynomial"},
    "svm degree 6": {"kernel": "polynomial", "degree": 6},
    "svm rbf": {"kernel": "rbf"},
    "svm sigmoid": {"kernel": "sigmoid"},
}
QUICK = ["swlda", "average", "filtered-average", "tikhonov", "competitive", "perceptron", "csp-lda"]


@cache
def recordings(pattern: str) -> list:
    return read_recordings(sorted(common.data_folder().glob(pattern)))


def cell(title: str, pattern: str, evoked: bool | None, options: dict) -> str:
    name = title.split()[0]
    params = dict(KERNELS.get(title, {}))
    window = None
    for_power = name in (*SLICED, "csp-lda")
    if (evoked is False and not for_power) or (evoked and name == "csp-lda"):
        return "–"
    if for_power and evoked is not False:
        window = (0.0, 0.8)
        if name in SLICED:
            params |= {"bands": [], "n_slices": 16}
    estimator = make_classifier(name, params)
    results = [
        result
        for seed in range(SHUFFLES if "shuffle" in options else 1)
        for result in evaluate(recordings(pattern), estimator, window=window, seed=seed, **options)
    ]
    auc, balanced = np.mean([(r.auc.value, r.balanced_accuracy.value) for r in results], axis=0)
    return f"{auc:.3f} / {balanced:.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("classifiers", nargs="*", default=QUICK)
    parser.add_argument("--task", action="append", choices=TASKS)
    arguments = parser.parse_args()
    chosen = arguments.classifiers
    if chosen == ["all"]:
        chosen = [*BUILT_IN, *KERNELS]
    tasks = arguments.task or list(TASKS)
    warnings.simplefilter("once", BciWarning)
    print("| classifier |", " | ".join(tasks), "|\n" + "|---" * (len(tasks) + 1) + "|")
    for title in chosen:
        cells = [cell(title, *TASKS[task]) for task in tasks]
        print(f"| {title} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
