"""Comparing classifiers on each person's held-out epochs."""

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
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


#: Gives the labelled epochs of some recordings, with some preprocessing.
Cutter = Callable[[list[Recording], Features], Trials]

#: The folds of this many tasks for each core are run together.
_TASKS_PER_CORE = 2
#: Progress is reported in this many steps for each task.
_STEPS_PER_TASK = 100


@dataclass(frozen=True)
class _Task:
    """One classifier to be tested on one person. `recordings` are for the letters' accuracy."""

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
    comparison = Comparison(
        cut=partial(load_trials, channels=channels, labels=labels, column=column),
        column=column,
        window=window,
        changes=features,
        pool=pool,
        split=split,
        shuffle=shuffle,
        seed=seed,
        jobs=jobs,
        cluster=cluster,
    )
    return comparison.run(recordings, classifiers, test, progress)


@dataclass(frozen=True)
class Comparison:
    """The work of `evaluate`, which explains the options. `changes` are its `features`.

    A caller that needs the epochs too can share them through `cut`.
    """

    cut: Cutter
    column: str
    window: tuple[float, float] | None
    changes: FeaturesLike | None
    pool: bool
    split: str = "cv"
    shuffle: bool = False
    seed: int = 0
    jobs: int = 1
    cluster: str | None = None

    def run(
        self,
        recordings: Recordings,
        classifiers: Classifiers | None,
        test: "Recordings | None" = None,
        progress: Progress | None = None,
    ) -> list[ClassifierResult]:
        """Return a result for each person and classifier, and warn of those that fail."""
        papers_classifiers = splits.find_split(self.split).classifiers
        if test is not None and self.split != "cv":
            raise InputError(
                f"--test and --split {self.split} each choose the test set. Give only one."
            )
        if self.seed < 0:
            raise InputError(f"--seed is {self.seed}. Give 0 or more.")
        people = _people(self._open(recordings), self._open(test), self.pool)
        if classifiers is None and papers_classifiers:
            classifiers = papers_classifiers
        chosen = _titled(classifiers)
        # A wrong classifier or option is refused before any work is done.
        first_training, _ = next(iter(people.values()))
        for classifier in chosen.values():
            plan(first_training, classifier, self.window, self.changes)

        results = []
        failures: dict[str, InputError] = {}
        tasks = self._tasks(people, chosen, failures)
        n_tasks = len(people) * len(chosen)
        own_rule = bool(papers_classifiers)
        with workers(self.jobs, self.cluster) as parallel:
            for task, outcomes in _run(tasks, parallel, own_rule, progress, n_tasks):
                refusals = [outcome for outcome in outcomes if isinstance(outcome, InputError)]
                if refusals:
                    failures[f"{task.name} for {task.person}"] = refusals[0]
                else:
                    results.append(_result(task, outcomes))
        if not results:
            raise next(iter(failures.values()))
        for what, failure in failures.items():
            warn(advise(f"Left out {what}:", message_of(failure)))
        return results

    def _open(self, sources: "Recordings | None") -> list[Recording]:
        return with_classes(read_recordings([] if sources is None else sources), self.column)

    def _tasks(
        self,
        people: dict[str, _TrainingAndTest],
        classifiers: dict[str, Any],
        failures: dict[str, InputError],
    ) -> Iterator[_Task]:
        """Yield each task only when it is needed, and note in `failures` those that can't be."""
        for person, (training, test) in people.items():
            recordings = training + test
            first_test_run = len(training) if test else None
            warn_of_mixed_tasks(person, recordings)
            already_cut: dict[Features, Trials] = {}
            for title, classifier in classifiers.items():
                try:
                    estimator, features = self._plan(recordings, classifier)
                    if features not in already_cut:
                        already_cut[features] = self.cut(recordings, features)
                        warn_of_labels(already_cut[features])
                    trials = already_cut[features]
                    if self.shuffle:
                        trials = _shuffled(trials, self.seed)
                    classes, labels = encode(trials)
                    folds = _folds(trials, first_test_run, self.split, self.seed)
                except InputError as error:
                    failures[f"{title or 'the classifier'} for {person}"] = error
                    continue
                name = title or _name_of(estimator)
                spelled = [] if self.shuffle else recordings
                yield _Task(person, name, estimator, spelled, trials, classes, labels, folds)

    def _plan(
        self, recordings: list[Recording], classifier: ClassifierLike | None
    ) -> tuple[Estimator, Features]:
        estimator, features = plan(recordings, classifier, self.window, self.changes)
        papers_features = splits.find_split(self.split).features
        if papers_features and not self.window:
            features = changed(papers_features, self.changes)
        return estimator, features


def _run(
    tasks: Iterator[_Task],
    parallel: Callable[[Any], Any],
    own_rule: bool,
    progress: Progress | None,
    n_tasks: int,
) -> Iterator[tuple[_Task, list[Any]]]:
    """Run the folds of a few tasks at a time, so that a cohort need not fit in memory."""
    size = _TASKS_PER_CORE * joblib.effective_n_jobs(-1)
    done = 0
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
                steps_done = round(_STEPS_PER_TASK * (done + number + share))
                progress(steps_done, _STEPS_PER_TASK * n_tasks)
        done += len(batch)
        yield from zip(batch, gathered, strict=True)


def _result(task: _Task, tested: list[Tested]) -> ClassifierResult:
    result = summarise(task.person, task.name, task.classes, task.labels, tested)
    runs = []
    if task.classes == (NONTARGET, TARGET):
        runs = [recording.events for recording in task.recordings]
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
    several = classifiers if isinstance(classifiers, list | tuple) else [classifiers]
    for classifier in several:
        if classifier is None:
            # The paradigm's classifier gets its title once it is known.
            titled[""] = None
            continue
        title = classifier if isinstance(classifier, str) else _name_of(classifier)
        if title in titled:
            title = f"{title} {len(titled) + 1}"
        titled[title] = classifier
    return titled or {"": None}


def _name_of(estimator: object) -> str:
    return built_in_name(estimator) or type(estimator).__name__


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
