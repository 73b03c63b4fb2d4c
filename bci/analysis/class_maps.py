"""Which classes of response can be told apart (Onishi and Natsume)."""

import itertools
import time
from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from bci.analysis.som import SelfOrganisingMap
from bci.base.advice import advise
from bci.base.arrays import Array
from bci.base.errors import InputError
from bci.classifiers.swlda import StepwiseLDA
from bci.evaluation.epochs import encode
from bci.evaluation.folds import run_fold
from bci.evaluation.results import ClassifierResult, summarise
from bci.evaluation.splits import make_folds
from bci.models.trials import Trials

#: The subsets double with each class: eight have 247.
MOST_CLASSES = 8


@dataclass(frozen=True)
class ClassMap:
    """A self-organising map whose units are labelled by vote.

    Attributes
    ----------
    classes
        The class names, sorted.
    positions
        The units' places on the lattice, units × 2, with neighbours 1 apart.
    u_matrix
        Each unit's mean distance to its neighbours, in the space that was mapped.
    votes
        Each unit's index into `classes`, or −1 if it won no epoch.
    training
        The balanced accuracy of giving the epochs that the map was fitted to their unit's class.
    held_out
        The same for unseen epochs.
    seconds
        The processor time of fitting it, and for the discriminant map its discriminants (Table II).
    """

    classes: tuple[str, ...]
    positions: Array
    u_matrix: Array
    votes: Array
    training: float
    held_out: float
    seconds: float = 0.0


def discriminants(X: Array, labels: Array) -> tuple[Array, Array]:
    """Return the weights (classes × features) and biases of equations 6 to 10.

    Each is an LDA of one class against the rest, on the features that the stepwise method picks.
    """
    rows = X.reshape(len(X), -1)
    weights = np.zeros((labels.max() + 1, rows.shape[1]))
    biases = np.zeros(labels.max() + 1)
    for index in range(len(weights)):
        own = labels == index
        chosen = np.flatnonzero(StepwiseLDA().fit(X, own).coef_)
        groups = rows[own][:, chosen], rows[~own][:, chosen]
        mean, rest = (group.mean(axis=0) for group in groups)
        pooled = np.zeros((len(chosen), len(chosen)))
        for group in groups:
            centred = group - group.mean(axis=0)
            pooled += len(group) / len(rows) * centred.T @ centred / max(1, len(group) - 1)
        weights[index, chosen] = np.linalg.pinv(pooled, hermitian=True) @ (mean - rest)
        biases[index] = (
            np.log(own.sum() / (~own).sum()) - weights[index, chosen] @ (mean + rest) / 2
        )
    return weights, biases


def class_maps(trials: Trials, som: SelfOrganisingMap | None = None) -> dict[str, ClassMap]:
    """Return the `plain` and the `discriminant` map of the first 69% of the epochs.

    The discriminant map shows clusters even in noise, because its discriminants were fitted to
    the very labels that it shows. Only `held_out`, from the other epochs, tells if they are real.

    Parameters
    ----------
    trials
        Labelled epochs, as `bci.load_epochs` returns them.
    som
        The map to fit, which is changed in place. By default, the paper's of 20 × 20 units.

    Returns
    -------
    dict of str to ClassMap
        The maps under the keys ``plain`` and ``discriminant``.

    References
    ----------
    Onishi and Natsume. Multi-class ERP-based BCI data analysis using a discriminant space
    self-organizing map.
    """
    classes, labels = encode(trials)
    training, test = make_folds(trials, "onishi")[0]
    # As in the paper the classes are equally large, or else the commonest would win every vote.
    members = [training[labels[training] == index] for index in range(len(classes))]
    fewest = min(map(len, members))
    drawn = np.concatenate([own[np.arange(fewest) * len(own) // fewest] for own in members])
    rows = trials.X.reshape(len(labels), -1)
    start = time.process_time()
    weights, biases = discriminants(trials.X[training], labels[training])
    preparation_seconds = {"plain": 0.0, "discriminant": time.process_time() - start}
    som = som or SelfOrganisingMap()
    maps = {}
    for name, space in {"plain": rows, "discriminant": rows @ weights.T + biases}.items():
        start = time.process_time()
        votes = som.fit(space[drawn]).vote(space[drawn], labels[drawn])
        seconds = preparation_seconds[name] + time.process_time() - start
        # A unit that won no epoch takes the class of the nearest unit that did.
        named = np.flatnonzero(votes >= 0)
        filled = votes[named[cdist(som.codebook_, som.codebook_[named]).argmin(axis=1)]]
        right = filled[som.predict(space)] == labels
        seen, unseen = (_balanced(right[part], labels[part]) for part in (drawn, test))
        maps[name] = ClassMap(classes, som.positions_, som.u_matrix(), votes, seen, unseen, seconds)
    return maps


def class_subsets(trials: Trials, split: str = "onishi") -> list[ClassifierResult]:
    """Test stepwise LDA on every subset of two or more classes.

    Parameters
    ----------
    trials
        Labelled epochs of at most 8 classes, as `bci.load_epochs` returns them.
    split
        How to choose the test epochs; see `bci.evaluate`.

    Returns
    -------
    list of ClassifierResult
        One for each subset, smallest first. Its ``classes`` names the subset.

    References
    ----------
    Onishi and Natsume. Multi-class ERP-based BCI data analysis using a discriminant space
    self-organizing map.
    """
    classes = encode(trials)[0]
    if len(classes) > MOST_CLASSES:
        raise InputError(
            advise(
                f"The {len(classes)} classes have too many subsets to test.",
                terminal=f"Choose at most {MOST_CLASSES} with --labels.",
            )
        )
    results = []
    for size in range(2, len(classes) + 1):
        for names in itertools.combinations(classes, size):
            part = trials.subset(np.isin(trials.y, names))
            labels = encode(part)[1]
            tested = [
                run_fold(StepwiseLDA(), part.X, labels, fold, part.features, own_rule=True)
                for fold in make_folds(part, split)
            ]
            results.append(summarise("", "swlda", names, labels, tested))
    return results


def _balanced(right: Array, labels: Array) -> float:
    return float(np.mean([right[labels == index].mean() for index in np.unique(labels)]))
