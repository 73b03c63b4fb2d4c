"""Ways to split trials into training and test sets. None trains on a test epoch's samples."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np

from bci.base.advice import advise
from bci.base.arrays import Array
from bci.base.errors import InputError, suggest
from bci.models.trials import Fold, Trials
from bci.processing.features import PRESETS, Features

ONISHI_FEATURES = PRESETS["onishi"]
#: Overlapping epochs with few selections are drawn in this many stretches of time.
STRETCHES = 20
#: Selections are drawn only if there are this many.
_FEWEST_SELECTIONS = 5
#: Epochs count as overlapping if more than this share of them overlaps the next.
_OVERLAPPING = 0.1
#: Onishi and Natsume train on the first 200 of 290 trials.
_ONISHI_TRAINING_SHARE = 200 / 290


def _grouped(trials: Trials, seed: int) -> Iterable[Fold]:
    return trials.folds()


def _each_run(trials: Trials, seed: int) -> Iterable[Fold]:
    runs = np.unique(trials.runs)
    if len(runs) < 2:
        raise InputError("--split runs needs two recordings of a person. Use --split cv.")
    return [trials.hold_out(trials.runs == run) for run in runs]


def _from_share(trials: Trials, share: float, units: Array) -> Array:
    """Mark the last units, from the boundary that is nearest to `share` of the epochs."""
    starts = np.flatnonzero(np.diff(units)) + 1
    wanted = round(share * len(units))
    cut = starts[np.abs(starts - wanted).argmin()] if len(starts) else wanted
    return np.arange(len(units)) >= cut


def _halves(trials: Trials, seed: int) -> Iterable[Fold]:
    runs = np.unique(trials.runs)
    several = len(runs) > 1
    late = trials.runs >= runs[len(runs) // 2] if several else _late(trials, 0.5)
    return [trials.hold_out(late), trials.hold_out(~late)]


def _late(trials: Trials, share: float) -> Array:
    if any(event.selection is not None for event in trials.events):
        return _from_share(trials, share, trials.selections)
    return _from_share(trials, share, np.zeros_like(trials.selections))


def _early_then_late(trials: Trials, seed: int) -> Iterable[Fold]:
    """Test on the end of each class, which may have been recorded in sittings of its own."""
    tested = np.zeros(len(trials.y), bool)
    for name in np.unique(trials.y):
        tested[trials.y == name] = _late(trials.subset(trials.y == name), _ONISHI_TRAINING_SHARE)
    return [trials.hold_out(tested)]


def _random(trials: Trials, seed: int, share: float, repeats: int) -> Iterable[Fold]:
    """Draw `share` of each class; where epochs overlap, draw whole selections or stretches."""
    rng = np.random.default_rng(seed)
    times, reach = trials.spacing()
    units = np.arange(len(times))
    strata = trials.y
    if (np.diff(np.sort(times)) < reach).mean() > _OVERLAPPING:
        units = trials.selections
        strata = np.zeros(len(times))
        if units.max() + 1 < _FEWEST_SELECTIONS:
            units = np.arange(len(times)) * STRETCHES // len(times)
        elif len(set(zip(units, trials.y, strict=True))) == units.max() + 1:
            strata = trials.y
    for _ in range(repeats):
        tested = np.zeros(len(times), bool)
        for stratum in np.unique(strata):
            own = np.unique(units[strata == stratum])
            tested |= np.isin(units, rng.permutation(own)[: max(1, round(share * len(own)))])
        yield trials.hold_out(tested)


@dataclass(frozen=True)
class Split:
    """A way to split. A paper's also names its `classifiers`, which decide by their own rule."""

    make: Callable[[Trials, int], Iterable[Fold]]
    classifiers: tuple[str, ...] = ()
    features: Features | None = None


SPLITS = {
    "cv": Split(_grouped),
    "runs": Split(_each_run),
    "halves": Split(_halves),
    "wong": Split(
        partial(_random, share=240 / 800, repeats=10),
        ("average", "filtered-average", "tikhonov", "bayesian-net"),
    ),
    "onishi": Split(_early_then_late, ("swlda",), ONISHI_FEATURES),
    # The net sets 15 of the other 85 per cent aside for validation itself.
    "sobhani": Split(partial(_random, share=0.15, repeats=1), ("dbn",)),
    "chahine": Split(_grouped, ("perceptron", "mlp", "svm")),
}


def find_split(name: str) -> Split:
    if name not in SPLITS:
        raise InputError(f"There is no split '{name}'. {suggest(name, SPLITS)}")
    return SPLITS[name]


def make_folds(trials: Trials, split: str = "cv", seed: int = 0) -> list[Fold]:
    """Return the training and test indices of each fold that has every class to learn from."""
    return usable(trials, find_split(split).make(trials, seed))


def usable(trials: Trials, folds: Iterable[Fold]) -> list[Fold]:
    """Keep the folds that test something, and have enough of every class to train on."""
    is_member = trials.y[:, None] == np.unique(trials.y)
    # A classifier's own validation split needs two epochs of a class.
    kept = [
        (training, test)
        for training, test in folds
        if len(test) and is_member[training].sum(axis=0).min() > 1
    ]
    if len({label for _, test in kept for label in trials.y[test]}) < 2:
        raise InputError(
            advise(
                f"The {len(trials.y)} epochs can't be split so that training has every class and "
                "testing has two.",
                terminal="Record more with the classes mixed, or choose another --split.",
                console="Record more with the classes mixed.",
            )
        )
    return kept
