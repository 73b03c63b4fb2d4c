"""Labelled epochs from recordings, and how to split them without leaks."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from bci.base.advice import advise
from bci.base.arrays import Array
from bci.base.errors import InputError, listing
from bci.models.label_checks import oddball_markers, signal_fault, timing_fault
from bci.models.presentation import Presentation
from bci.processing.epocher import Epoch, cut_epochs
from bci.processing.features import Features
from bci.recording.events import NONTARGET, TARGET, Event, require_labels
from bci.recording.recording import Recording

FOLDS = 5
#: The seconds by which an onset may be off through rounding.
_ROUNDING = 1e-9

#: The indices of the training epochs, and those of the test epochs.
Fold = tuple[Array, Array]


@dataclass(frozen=True)
class Trials:
    """Labelled epochs in time order, with where each came from.

    Attributes
    ----------
    X
        Epochs × channels × samples, filtered, in µV.
    y
        Each epoch's class name.
    runs
        Each epoch's recording, counted from 0.
    events
        Each epoch's stimulus.
    channels
        The channels' names, in the order of `X`.
    features
        The band, rate and window of `X`; ``features.times`` has each sample's time in seconds.
    sfreq
        The first recording's own rate in Hz. That of `X` is ``features.sfreq``.
    column
        The column of the events table that gave the classes.
    rejected
        How many labelled epochs were left out, by reason.
    presentation
        The keys, kinds of flash and interval of the stimuli, as far as they are known.
    """

    X: Array
    y: Array
    runs: Array
    events: Sequence[Event]
    channels: tuple[str, ...]
    features: Features
    sfreq: float
    column: str = "trial_type"
    rejected: Counter[str] = field(default_factory=Counter)
    presentation: Presentation = field(default_factory=Presentation)

    @classmethod
    def from_epochs(
        cls,
        runs: Sequence[Sequence[Epoch]],
        channels: Sequence[str],
        features: Features,
        sfreq: float,
        column: str = "trial_type",
    ) -> "Trials":
        """Keep the epochs of each run that have a class and were not rejected."""
        labelled = [
            (run, epoch)
            for run, epochs in enumerate(runs)
            for epoch in epochs
            if epoch.event.label(column)
        ]
        kept = [(run, epoch) for run, epoch in labelled if epoch.data is not None]
        shape = (len(kept), len(channels), len(features.times))
        return cls(
            X=np.array([epoch.data for _, epoch in kept]).reshape(shape),
            y=np.array([epoch.event.label(column) for _, epoch in kept], dtype=str),
            runs=np.array([run for run, _ in kept], dtype=int),
            events=[epoch.event for _, epoch in kept],
            channels=tuple(channels),
            features=features,
            sfreq=sfreq,
            column=column,
            rejected=Counter(epoch.rejected for _, epoch in labelled if epoch.rejected),
        )

    def subset(self, indices: Array) -> "Trials":
        """Return the epochs chosen by `indices`, which may also be one boolean for each."""
        indices = np.arange(len(self.y))[indices]
        events = [self.events[index] for index in indices]
        return replace(
            self, X=self.X[indices], y=self.y[indices], runs=self.runs[indices], events=events
        )

    @property
    def onsets(self) -> Array:
        """Each epoch's onset, in seconds from the start of its recording."""
        return np.array([event.onset for event in self.events])

    @property
    def selections(self) -> Array:
        """Number each epoch's selection across the runs; a run without any counts as one."""
        # A marker between a selection's stimuli, such as the end of a flash, belongs to it.
        within = []
        latest: dict[int, int] = {}
        for run, event in zip(self.runs.tolist(), self.events, strict=True):
            if event.selection is not None:
                latest[run] = event.selection
            within.append(latest.get(run, -1))
        return np.unique(np.column_stack([self.runs, within]), axis=0, return_inverse=True)[1]

    @property
    def label_fault(self) -> str | None:
        """Why two classes can't be responses to stimuli in random order, if they can't."""
        classes = np.unique(self.y)
        if len(classes) != 2:
            return None
        is_first = self.y == classes[0]
        # Where the symbols are known, so is the meaning of the markers.
        if not any(event.symbols for event in self.events):
            times, _ = self.spacing()
            if fault := timing_fault(times, is_first):
                return fault
        if tuple(classes) == (NONTARGET, TARGET):
            return signal_fault(self.X, is_first, self.features.times)
        return None

    def folds(self) -> Iterator[Fold]:
        """Yield training and test indices: by selection, else by run, else by stretch of time.

        An epoch that shares samples with a test epoch is never trained on.
        """
        groups = self.selections
        if groups.max() < 2:
            # There are fewer than three selections, so equal stretches of time stand in.
            groups = np.arange(len(groups)) * FOLDS // len(groups)
        count = groups.max() + 1
        fold = groups % FOLDS if count > FOLDS + 1 else groups
        for number in np.unique(fold):
            yield self.hold_out(fold == number)

    def hold_out(self, tested: Array) -> Fold:
        """Test on the epochs marked `tested`, and train on all that share no sample with them.

        Parameters
        ----------
        tested
            One boolean for each epoch.

        Returns
        -------
        training, test
            Indices of epochs. Those that overlap a test epoch are in neither.
        """
        times, reach = self.spacing()
        held = np.sort(times[tested])
        # For each epoch, the number of test epochs within reach of it.
        overlaps = np.searchsorted(held, times + reach) - np.searchsorted(held, times - reach)
        return np.flatnonzero(overlaps == 0), np.flatnonzero(tested)

    def spacing(self) -> tuple[Array, float]:
        """Place the epochs on one time axis, on which the runs lie far apart.

        Returns
        -------
        times
            Each epoch's onset on that axis, in seconds.
        reach
            Two epochs share samples if their times differ by less than this many seconds.
        """
        length = self.features.tmax - self.features.tmin
        onsets = self.onsets
        return onsets + self.runs * (np.ptp(onsets) + 2 * length), length - _ROUNDING


def load_trials(
    recordings: Sequence[Recording],
    features: Features,
    *,
    channels: Sequence[str] | None = None,
    labels: Mapping[str, str] | None = None,
    column: str = "trial_type",
) -> Trials:
    """Cut the labelled epochs of `recordings` with the code that cuts them live."""
    if not recordings:
        raise InputError("No recording was given. Name at least one.")
    first = recordings[0]
    channels = channels_of(recordings, channels)
    runs = []
    for recording in recordings:
        labelled = replace(recording, events=_labelled_events(recording, labels, column))
        batches = cut_epochs(labelled, features, channels)
        runs.append([epoch for batch in batches for epoch in batch])
    trials = Trials.from_epochs(runs, channels, features, first.sfreq, column)
    return replace(trials, presentation=Presentation.of_recordings(recordings))


def trial_batches(
    recordings: Sequence[Recording],
    features: Features,
    *,
    channels: Sequence[str] | None = None,
    labels: Mapping[str, str] | None = None,
    column: str = "trial_type",
) -> Iterator[Trials]:
    """Give the epochs of `load_trials` a few at a time, for recordings too long to hold.

    Labels are checked at once. A batch may be empty, and has no `presentation`.
    """
    channels = channels_of(recordings, channels)
    labelled = [replace(one, events=_labelled_events(one, labels, column)) for one in recordings]

    def batches() -> Iterator[Trials]:
        for run, recording in enumerate(labelled):
            for epochs in cut_epochs(recording, features, channels):
                batch = Trials.from_epochs([epochs], channels, features, labelled[0].sfreq, column)
                yield replace(batch, runs=batch.runs + run)

    return batches()


def channels_of(recordings: Sequence[Recording], chosen: Sequence[str] | None) -> tuple[str, ...]:
    """Return the `chosen` channels, or else the first recording's montage, or else all of its."""
    first = recordings[0]
    return tuple(chosen or first.meta.get("montage") or first.channels)


def joined_trials(batches: Sequence[Trials]) -> Trials:
    """Put batches together again."""
    return replace(
        batches[0],
        X=np.concatenate([batch.X for batch in batches]),
        y=np.concatenate([batch.y for batch in batches]),
        runs=np.concatenate([batch.runs for batch in batches]),
        events=[event for batch in batches for event in batch.events],
        rejected=sum((batch.rejected for batch in batches), Counter()),
    )


def _labels_advice(events: Sequence[Event], column: str) -> str:
    pair = oddball_markers(events, column)
    if pair is None:
        return (
            "No two are clearly a rare and a common stimulus. Look up what they mean, and "
            "give --labels MARKER=target,MARKER=nontarget. If another column or an earlier marker "
            "has the class, name it with --marker-column or --onset-marker."
        )
    rare, common = pair
    return (
        "Two are counted and timed like an oddball, "
        f"so try --labels {rare}=target,{common}=nontarget."
    )


def _labelled_events(
    recording: Recording, labels: Mapping[str, str] | None, column: str
) -> list[Event]:
    found = Counter(label for event in recording.events if (label := event.label(column)))
    if not found:
        others = dict.fromkeys(name for event in recording.events for name in event.extra)
        hint = f"Its events have {listing(others)}; --column can name one." if others else ""
        raise InputError(
            advise(
                f"{recording.name} has no stimulus with a '{column}', so it can't be learned from. "
                "Use a calibration, or check that its events table is beside it.",
                terminal=hint,
            )
        )
    markers = listing(f"{name} ({count}×)" for name, count in found.most_common())
    if labels:
        named = require_labels(recording.events, labels, recording.name, column)
        return [event for event in named if event.label(column)]
    if column != "trial_type" or "training" in recording.meta:
        return [event for event in recording.events if event.label(column)]
    if not found.keys() & {TARGET, NONTARGET}:
        advice = _labels_advice(recording.events, column)
        raise InputError(advise(f"{recording.name} has the markers {markers}.", terminal=advice))
    return [event for event in recording.events if event.trial_type in (TARGET, NONTARGET)]
