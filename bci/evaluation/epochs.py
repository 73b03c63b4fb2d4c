"""Labelled epochs for an evaluation or an analysis, and checks of their recordings."""

import contextlib
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import compress

import numpy as np

from bci.base.advice import advise
from bci.base.arrays import Array
from bci.base.errors import InputError, listing, warn
from bci.models.registry import ClassifierLike
from bci.models.training import FEWEST_PER_CLASS, prepare_training
from bci.models.trials import Trials
from bci.processing.features import FeaturesLike
from bci.processing.montage import locate
from bci.recording.events import Event
from bci.recording.reading import Recordings
from bci.recording.recording import Recording

#: Recordings are told apart by this many samples from their middle.
_COMPARED_SAMPLES = 256


def load_epochs(
    recordings: Recordings,
    classifier: ClassifierLike | None = None,
    *,
    channels: Sequence[str] | None = None,
    labels: Mapping[str, str] | None = None,
    column: str = "trial_type",
    window: tuple[float, float] | None = None,
    features: FeaturesLike | None = None,
) -> Trials:
    """Cut the labelled epochs that `train` would fit a classifier to.

    Parameters
    ----------
    recordings
        Files, BIDS folders or MNE objects. Their epochs are pooled, with a warning if the files are
        named for several people.
    classifier
        Whose band, rate and window to use; see ``bci list classifiers``. By default, the
        paradigm's.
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

    Returns
    -------
    Trials
        ``X`` is epochs × channels × samples, in µV; ``y`` has the class names. Rejected epochs are
        left out, and counted in ``rejected``.
    """
    return prepare_training(recordings, classifier, channels, labels, column, window, features)[1]


def encode(trials: Trials) -> tuple[tuple[str, ...], Array]:
    """Return the classes and each epoch's index among them, or say why they are too few."""
    names, indices, counts = np.unique(trials.y, return_inverse=True, return_counts=True)
    if len(names) < 2 or counts.min() < FEWEST_PER_CLASS:
        held = listing(f"{count} {name}" for name, count in zip(names, counts, strict=True))
        raise InputError(
            advise(
                f"There are too few usable epochs ({held}; {trials.rejected.total()} rejected). "
                f"At least two classes need {FEWEST_PER_CLASS} each.",
                terminal="Record more, or check --labels.",
                console="Record more.",
            )
        )
    return tuple(map(str, names)), indices


def channel_index(trials: Trials, name: str) -> int:
    rows = locate(name, trials.channels)
    if not rows or len(rows) > 1:
        raise InputError(f"There is no channel {name}. Choose from {listing(trials.channels)}.")
    return rows[0]


def reaction_times(events: Sequence[Event]) -> Array:
    """Return the seconds from each stimulus to its key press, or NaN."""
    times = np.full(len(events), np.nan)
    for index, event in enumerate(events):
        with contextlib.suppress(ValueError):
            times[index] = float(event.extra.get("response_time", "nan"))
    return np.where(np.isfinite(times), times, np.nan)


def with_classes(recordings: Sequence[Recording], column: str) -> list[Recording]:
    """Leave out free spelling and the like, which a folder holds too, unless that is all."""
    known = [any(event.label(column) for event in one.events) for one in recordings]
    if all(known) or not any(known):
        return list(recordings)
    names = listing(one.name for one, has in zip(recordings, known, strict=True) if not has)
    warn(f"Left out {names}, in which no stimulus has a '{column}'.")
    return list(compress(recordings, known))


def warn_of_mixed_tasks(person: str, recordings: Sequence[Recording]) -> None:
    tasks = {str(advice): one.name for one in recordings if (advice := one.meta.get("training"))}
    if len(tasks) > 1:
        warn(
            f"The recordings of {person} are of different paradigms ({listing(tasks.values())}), "
            "and are pooled. To keep them apart, name the files of one paradigm at a time."
        )


def require_distinct(recordings: Sequence[Recording]) -> None:
    """Refuse a recording that is given twice, even as a copy: it would be tested on itself."""
    seen: Counter[tuple[int, int, bytes]] = Counter()
    for recording in recordings:
        middle = recording.n_samples // 2
        sample = recording.read(middle, min(middle + _COMPARED_SAMPLES, recording.n_samples))
        key = (recording.n_samples, len(recording.events), sample.tobytes())
        seen[key] += 1
        if seen[key] > 1 and np.nan_to_num(np.diff(sample)).any():
            raise InputError(
                f"The samples of {recording.name} are given twice, so a model would be tested "
                "on what it learned from. Name each recording once."
            )
