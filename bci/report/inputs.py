"""What a report is about, and the epochs that its sections share."""

import contextlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from bci.analysis.averages import Averages, batched_averages
from bci.base.advice import advise
from bci.base.errors import InputError, listing
from bci.models.model import Model
from bci.models.registry import ClassifierLike
from bci.models.training import plan
from bci.models.trials import Trials, channels_of, joined_trials, load_trials, trial_batches
from bci.processing.features import ARTEFACT_MICROVOLTS, HIGHEST_EDGE, Features, FeaturesLike
from bci.recording.recording import Recording
from bci.report import markup
from bci.report.census import EpochCensus
from bci.report.settings import AnalysisSettings

#: Epochs longer than this many seconds hold imagery, which shows in power and not in voltage.
LONGEST_RESPONSE = 2.5
#: More kinds of marker than this are not classes, and would make the averages unreadable.
MOST_CLASSES = 12
#: The standard sections hold no more epochs at once. It is about 40 minutes of spelling.
MOST_HELD = 16_000
#: The preprocessing for the averages of evoked responses, apart from its window.
_SHOWN_RESPONSES = Features(h_freq=20.0, sfreq=100.0)
#: The preprocessing for the averages of imagery, apart from its window.
_SHOWN_IMAGERY = Features(h_freq=30.0, sfreq=80.0)
#: Averages that would start at the stimulus start this many seconds before it.
_LEAD_SECONDS = 0.1


@dataclass
class ReportInputs:
    """The arguments of `write_report`, opened, and the epochs that its sections share.

    They are of one person. The sections add what a reader must not miss to `findings`, which head
    the page and begin with `whose`, and their figures to `numbers`.
    """

    recordings: list[Recording]
    model: Model | None = None
    classifier: ClassifierLike | None = None
    channels: Sequence[str] | None = None
    labels: Mapping[str, str] | None = None
    column: str = "trial_type"
    window: tuple[float, float] | None = None
    changes: FeaturesLike | None = None
    settings: AnalysisSettings = field(default_factory=AnalysisSettings)
    whose: str = ""
    numbers: dict[str, Any] = field(default_factory=dict)
    findings: list[markup.Html] = field(default_factory=list)
    _already_cut: dict[Features, Trials] = field(default_factory=dict)

    def add_finding(self, text: str, good: bool, weak: bool = False) -> None:
        self.findings.append(markup.finding(self.whose + text, good, weak))

    @cached_property
    def labelled(self) -> list[Recording]:
        """The recordings that say which class their stimuli are."""
        return [
            recording
            for recording in self.recordings
            if any(event.label(self.column) for event in recording.events)
        ]

    @cached_property
    def is_too_long(self) -> bool:
        """Whether the labelled recordings have more stimuli than are held at once."""
        return sum(len(recording.events) for recording in self.labelled) > MOST_HELD

    def first_labelled(self) -> list[Recording]:
        """Return the labelled recordings, cut off after as many stimuli as are held at once."""
        room = MOST_HELD
        kept = []
        for recording in self.labelled:
            if len(recording.events) <= room:
                kept.append(recording)
            elif room > 0:
                kept.append(replace(recording, events=recording.events[:room]))
            room -= len(recording.events)
        return kept

    def features(self, classifier: ClassifierLike | None = None) -> Features:
        return plan(self.labelled or self.recordings, classifier, self.window, self.changes)[1]

    def trials(self, features: Features) -> Trials:
        if not self.labelled:
            names = listing(recording.name for recording in self.recordings)
            raise InputError(
                f"This needs a recording whose stimuli have a '{self.column}', such as a "
                f"calibration (given: {names})."
            )
        if features not in self._already_cut:
            self._already_cut[features] = self.cut(self.labelled, features, self.channels)
        return self._already_cut[features]

    def cut(
        self, recordings: list[Recording], features: Features, channels: Sequence[str] | None
    ) -> Trials:
        return load_trials(
            recordings, features, channels=channels, labels=self.labels, column=self.column
        )

    def cut_once(
        self, recordings: list[Recording], features: Features, channels: Sequence[str] | None
    ) -> Trials:
        """Like `cut`, but the epochs that other sections need too are not cut again."""
        if self._is_shared(recordings, features, channels):
            return self.trials(features)
        return joined_trials(list(self.batches(recordings, features, channels)))

    def _is_shared(
        self, recordings: list[Recording], features: Features, channels: Sequence[str] | None
    ) -> bool:
        """Tell whether these are the epochs as they are decoded, and are few enough to keep."""
        return (
            features == self.decoded
            and list(map(id, recordings)) == list(map(id, self.labelled))
            and channels_of(recordings, channels) == channels_of(recordings, self.channels)
            and not self.is_too_long
        )

    def batches(
        self, recordings: list[Recording], features: Features, channels: Sequence[str] | None
    ) -> Iterable[Trials]:
        """Like `cut`, a few epochs at a time. Those that other sections need too are cut once."""
        if self._is_shared(recordings, features, channels):
            return [self.trials(features)]
        return trial_batches(
            recordings, features, channels=channels, labels=self.labels, column=self.column
        )

    @cached_property
    def decoded(self) -> Features:
        """The preprocessing of the model, or of the classifier that stands in for one."""
        return self.model.features if self.model else self.features(self.classifier)

    @cached_property
    def census(self) -> EpochCensus:
        """The epochs as they are decoded. All that is said of epochs left out is about these."""
        return EpochCensus.of(self._by_marker(self.decoded), self.artefact_limit)

    @property
    def artefact_limit(self) -> float:
        """The µV that an epoch may span, also where the classifier itself rejects none."""
        return self.decoded.reject or ARTEFACT_MICROVOLTS

    @cached_property
    def averages(self) -> Averages:
        """The averages of the epochs with no artefact, finely sampled for the eye."""
        decoded = self.decoded
        slowest = min(recording.sfreq for recording in self.recordings)
        start, end = self.window or (decoded.tmin, decoded.tmax)
        imagery = end - start > LONGEST_RESPONSE
        shown = _SHOWN_IMAGERY if imagery else _SHOWN_RESPONSES
        if start == 0:
            start -= _LEAD_SECONDS
        h_freq = min(shown.h_freq, HIGHEST_EDGE * slowest)
        features = replace(shown, h_freq=h_freq, tmin=start, tmax=end)
        census = self.census
        if len(census.classes) > MOST_CLASSES:
            problem = f"There are {len(census.classes)} kinds of marker."
            raise InputError(advise(problem, terminal="Choose with --labels."))
        clean = (batch.subset(census.is_clean(batch)) for batch in self._by_marker(features))
        return batched_averages(clean, imagery)

    def _by_marker(self, features: Features) -> Iterable[Trials]:
        """Return the epochs by class, or else by marker, or all as one if they have none."""
        if self.labelled:
            with contextlib.suppress(InputError):
                return self.batches(self.labelled, features, self.channels)
        marked = [
            replace(
                recording,
                events=[
                    replace(event, trial_type=event.label(self.column) if self.labelled else "all")
                    for event in recording.events
                ],
            )
            for recording in self.labelled or self.recordings
            if recording.events
        ]
        if not marked:
            raise InputError("There are no stimuli, so there are no epochs.")
        names = [event.trial_type for recording in marked for event in recording.events]
        same = {name: name for name in names if name}
        return trial_batches(marked, features, channels=self.channels, labels=same)
