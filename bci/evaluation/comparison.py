"""Comparing classifiers on each person's held-out epochs."""

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import joblib
import numpy as np

from bci.base.advice import advise, message_of
from bci.base.arrays import Array, Progress
from bci.base.errors import InputError, listing, warn
from bci.evaluation import splits
from bci.evaluation.epochs import (
    encode,
    require_distinct,
    warn_of_mixed_tasks,
    with_classes,
)
from bci.evaluation.folds import run_remotely, workers
from bci.evaluation.letters import letter_curve
from bci.evaluation.results import ClassifierResult, Tested, summarise
from bci.models.registry import ClassifierLike, Estimator, built_in_name
from bci.models.training import plan, warn_of_labels
from bci.models.trials import Fold, Trials, load_trials
from bci.processing.features import Features, FeaturesLike, changed
from bci.recording.events import NONTARGET, TARGET
from bci.recording.people import POOLED, by_person, unnamed_note
from bci.recording.reading import Recordings, read_recordings
from bci.recording.recording import Recording

#: One classifier, several, or several with a title for each.
Classifiers = ClassifierLike | Sequence[ClassifierLike] | Mapping[str, ClassifierLike]
#: A person's training recordings, and the test recordings if those are given apart.
_TrainingAndTest = tuple[list[Recording], list[Recording]]


@dataclass(frozen=True)
class _Task:
    person: str
    name: str
    estimator: Estimator
    recordings: list[Recording]
    trials: Trials
    classes: tuple[str, ...]
    labels: Array
    folds: list[Fold]


def evaluate(
    recordings: Recordings,
    classifiers: Classifiers | None = None,
    *,
    test: "Recordings | None" = None,
    split: str = "cv",
    channels: Sequence[str] | None = None,
    labels: Mapping[str, str] | None = None,
    column: str = "trial_type",
    window: tuple[float, float] | None = None,
    features: FeaturesLike | None = None,
    pool: bool = False,
    shuffle: bool = False,
    seed: int = 0,
    jobs: int = 1,
    cluster: str | None = None,
    progress: Progress | None = None,
) -> list[ClassifierResult]:
    """Test classifiers on each person's held-out epochs.

    A person or classifier that can't be evaluated is left out with a warning.

    Parameters
    ----------
    recordings
        Files, BIDS folders or MNE objects. A file's name tells whose it is: ``sub-ana_…``,
        ``ana-run2`` and ``anaR2`` are ana's, and all others count as one person's.
    classifiers
        A name, import path or estimator, a list of them, or a dict that gives each a title. By
        default, those of a paper's `split`, or else the paradigm's.
    test
        Recordings to test on, in place of a `split`. Then `recordings` are only trained on.
    split
        ``cv``, ``runs``, ``halves``, or a paper's: ``wong``, ``onishi``, ``sobhani`` or
        ``chahine``. None trains on an epoch that shares samples with a test epoch.
    channels
        The channels to use. By default, the first recording's montage, or else all of its channels.
    labels
        Maps markers to classes, such as ``{"2": "target", "1": "nontarget"}``.
    column
        The column of the events table that holds the classes.
    window
        An epoch's start and end, in seconds from the stimulus. By default, the paradigm's, or else
        the classifier's.
    features
        Changes to the classifier's preprocessing, such as ``{"h_freq": 20, "reject": None}``, a
        whole `Features`, or the preset ``"onishi"``.
    pool
        Whether to take all recordings as one person's.
    shuffle
        Mix the labels, which must bring every figure to chance.
    seed
        Seeds the random splits and `shuffle`.
    jobs
        The number of processes, or −1 for one per core.
    cluster
        The address of a Dask scheduler, whose workers then take the place of `jobs`.
    progress
        Called with the number of steps that are done and the number of all steps.

    Returns
    -------
    list of ClassifierResult
        One for each person and classifier.

    Raises
    ------
    InputError
        If an argument is wrong, a recording is given twice, or nothing can be evaluated.
    """
    preset = splits.find_split(split)
    if test is not None and split != "cv":
        raise InputError(f"--test and --split {split} each choose the test set. Give only one.")
    if seed < 0:
        raise InputError(f"--seed is {seed}. Give 0 or more.")
    given = [
        with_classes(read_recordings([] if s is None else s), column) for s in (recordings, test)
    ]
    people = _people(given[0], given[1], pool)
    chosen = _titled(preset.classifiers or None if classifiers is None else classifiers)
    for classifier in chosen.values():
        plan(next(iter(people.values()))[0], classifier, window, features)
    failures: dict[str, InputError] = {}

    def tasks() -> Iterator[_Task]:
        for person, (training, tested) in people.items():
            warn_of_mixed_tasks(person, training + tested)
            cut: dict[Features, Trials] = {}
            for title, classifier in chosen.items():
                try:
                    estimator, own = plan(training + tested, classifier, window, features)
                    if preset.features and not window:
                        own = changed(preset.features, features)
                    if own not in cut:
                        cut[own] = load_trials(
                            training + tested,
                            own,
                            channels=channels,
                            labels=labels,
                            column=column,
                        )
                        warn_of_labels(cut[own])
                    trials = _shuffled(cut[own], seed) if shuffle else cut[own]
                    classes, indices = encode(trials)
                    folds = _folds(trials, len(training) if tested else None, split, seed)
                except InputError as error:
                    failures[f"{title or 'the classifier'} for {person}"] = error
                    continue
                name = title or built_in_name(estimator) or type(estimator).__name__
                spelled = [] if shuffle else training + tested
                yield _Task(person, name, estimator, spelled, trials, classes, indices, folds)

    results = []
    with workers(jobs, cluster) as parallel:
        steps = len(people) * len(chosen)
        for task, outcomes in _run(tasks(), parallel, bool(preset.classifiers), progress, steps):
            if refused := [outcome for outcome in outcomes if isinstance(outcome, InputError)]:
                failures[f"{task.name} for {task.person}"] = refused[0]
            else:
                results.append(_result(task, outcomes))
    if not results:
        raise next(iter(failures.values()))
    for what, failure in failures.items():
        warn(advise(f"Left out {what}:", message_of(failure)))
    return results


def _run(
    tasks: Iterator[_Task],
    parallel: Callable[[Any], Any],
    own_rule: bool,
    progress: Progress | None,
    steps: int,
) -> Iterator[tuple[_Task, list[Any]]]:
    """Run the folds of a few tasks at a time, so that a cohort need not fit in memory."""
    size, done = 2 * joblib.effective_n_jobs(-1), 0
    warned: set[str] = set()
    while batch := list(itertools.islice(tasks, size)):
        outcomes = parallel(
            joblib.delayed(run_remotely)(
                task.estimator, task.trials.X, task.labels, fold, task.trials.features, own_rule
            )
            for task in batch
            for fold in task.folds
        )
        owners = [number for number, task in enumerate(batch) for _ in task.folds]
        gathered: list[list[Any]] = [[] for _ in batch]
        for (outcome, messages), number in zip(outcomes, owners, strict=True):
            gathered[number].append(outcome)
            for message in set(messages) - warned:
                warned.add(message)
                warn(message)
            if progress:
                share = len(gathered[number]) / len(batch[number].folds)
                progress(round(100 * (done + number + share)), 100 * steps)
        done += len(batch)
        yield from zip(batch, gathered, strict=True)


def _result(task: _Task, tested: list[Tested]) -> ClassifierResult:
    result = summarise(task.person, task.name, task.classes, task.labels, tested)
    runs = [run.events for run in task.recordings if task.classes == (NONTARGET, TARGET)]
    letters = letter_curve(runs, task.trials, [(fold.indices, fold.scores) for fold in tested])
    return replace(result, letters=letters, rejected=task.trials.rejected.total())


def _folds(trials: Trials, first_test: int | None, split: str, seed: int) -> list[Fold]:
    if first_test is None:
        return splits.make_folds(trials, split, seed)
    return splits.usable(trials, [trials.hold_out(trials.runs >= first_test)])


def _shuffled(trials: Trials, seed: int) -> Trials:
    return replace(trials, y=np.random.default_rng(seed).permutation(trials.y))


def _titled(classifiers: Classifiers | None) -> dict[str, Any]:
    if isinstance(classifiers, Mapping) and classifiers:
        return dict(classifiers)
    titled: dict[str, Any] = {}
    for one in classifiers if isinstance(classifiers, list | tuple) else [classifiers]:
        title = one if isinstance(one, str) else built_in_name(one) or type(one).__name__
        titled[
            "" if one is None else f"{title} {len(titled) + 1}" if title in titled else title
        ] = one
    return titled or {"": None}


def _people(
    training: list[Recording], test: list[Recording], pool: bool
) -> dict[str, _TrainingAndTest]:
    if not training:
        raise InputError("No recording was given. Name at least one.")
    require_distinct(training + test)
    if pool:
        return {POOLED: (training, test)}
    known = by_person(training)
    if note := unnamed_note(known):
        warn(note)
    if not test:
        return {person: (own, []) for person, own in known.items()}
    people = {}
    for person, own in by_person(test).items():
        if person not in known and len(known) > 1:
            raise InputError(
                f"The test recording {own[0].name} is of '{person}', but the training recordings "
                f"are of {listing(known)}. Add that person's, or train on one person only."
            )
        people[person] = (known.get(person, training), own)
    if len(known) > 1 and (untested := known.keys() - people.keys()):
        warn(f"Left out {listing(sorted(untested))}, of whom no test recording was given.")
    return people
