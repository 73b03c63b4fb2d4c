"""Speed of the papers' methods, in CPU time on simulated epochs.

python benchmarks/methods.py [som] [dbn] [scoring] [--passes N]
"""

import argparse
import time
from collections.abc import Callable

import common  # noqa: F401
import numpy as np
from minisom import MiniSom
from scipy import ndimage
from threadpoolctl import threadpool_limits

from bci.analysis.som import SelfOrganisingMap, principal_plane
from bci.classifiers.dbn import DeepBeliefNet
from bci.cli.common import table
from bci.models.registry import BUILT_IN, make_classifier
from bci.models.training import fit_estimator


def seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def epochs(labels: np.ndarray, n_times: int) -> np.ndarray:
    """Eight channels of smooth noise, and a wave for each class."""
    rng = np.random.default_rng(0)
    waves = rng.normal(size=(labels.max() + 1, 8, n_times))
    X = rng.normal(size=(len(labels), 8, n_times)) + 0.3 * waves[labels]
    return 10 * ndimage.gaussian_filter1d(X, 1.5)


def som(passes: int) -> list[list[str]]:
    """All maps are 20 × 20 hexagons with one start, and neighbourhoods that shrink from 15 to 3."""
    rows = epochs(np.arange(800) % 4, 23).reshape(800, 184)
    ours = SelfOrganisingMap(n_steps=passes)
    own = seconds(lambda: ours.fit(rows))
    measured = {"bci": (own, ours.quantisation_error(rows))}
    start = principal_plane(rows, ours.positions_)
    for mode in ("online", "batch"):
        rate = {"decay_function": "linear_decay_to_zero"}
        if mode == "batch":
            rate = {"learning_rate": 1, "decay_function": lambda rate, step, steps: rate}
        peer = MiniSom(20, 20, 184, sigma=15, topology="hexagonal", random_seed=0, **rate)
        peer._sigma_decay_function = lambda sigma, step, steps: 15 - 12 * (step + 1) / steps
        # MiniSom's lattice is the mirror image of ours, and is indexed by x first.
        peer._weights = start.reshape(20, 20, -1)[:, ::-1].transpose(1, 0, 2).copy()
        if mode == "batch":
            taken = seconds(lambda peer=peer: peer.train_batch_offline(rows, passes))
        else:
            taken = seconds(lambda peer=peer: peer.train(rows, passes * 800, random_order=True))
        measured[f"MiniSom, {mode}"] = (taken, peer.quantization_error(rows))
    return [[f"{passes} passes over 800 × 184", "seconds", "ratio", "quantisation error"]] + [
        [name, f"{taken:.2f}", f"{taken / own:.0f}", f"{error:.3f}"]
        for name, (taken, error) in measured.items()
    ]


def dbn() -> list[list[str]]:
    """The thesis trains on 56 trials and validates on 12, of 8 channels × 210 samples."""
    labels = (np.arange(68) % 4 == 0).astype(int)
    X = epochs(labels, 210)
    rows = [["deep belief net", "seconds", "fine-tuning passes"]]
    for name, net in {
        "default": DeepBeliefNet(),
        "no early stop": DeepBeliefNet(patience=500),
    }.items():
        taken = seconds(lambda net=net: net.fit(X, labels))
        rows.append([name, f"{taken:.1f}", str(len(net.validation_loss_))])
    return rows


def scoring() -> list[list[str]]:
    """Time one epoch at a time, as in live use."""
    labels = np.arange(300) % 2
    rows = [["one epoch of 8 channels", "ms"]]
    # How long a net was trained does not change how long it takes to score.
    brief = {"dbn": {"pretrain_passes": (1, 1), "max_passes": 1}}
    estimators = {name: make_classifier(name, brief.get(name)) for name in BUILT_IN}
    estimators["svm, rbf"] = make_classifier("svm", {"kernel": "rbf"})
    estimators["svm, polynomial"] = make_classifier("svm", {"kernel": "polynomial"})
    for name, estimator in estimators.items():
        X = epochs(labels, len(estimator.features.times))
        score = fit_estimator(estimator, X, labels, estimator.features).decision_function
        taken = seconds(lambda score=score, X=X: [score(epoch[None]) for epoch in X])
        rows.append([name, f"{1000 * taken / len(X):.2f}"])
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["som", "dbn", "scoring"])
    parser.add_argument("--passes", type=int, default=50, help="the paper's are 1000")
    arguments = parser.parse_args()
    parts = {"som": lambda: som(arguments.passes), "dbn": dbn, "scoring": scoring}
    with threadpool_limits(1):
        for part in arguments.parts:
            print(table(parts[part]()), end="\n\n", flush=True)


if __name__ == "__main__":
    main()
