"""Telling the operator soon when another program's markers are missing or match no label."""

import math
from collections.abc import Callable

from bci.acquisition.profiles import Profile
from bci.base.advice import advise
from bci.base.errors import listing
from bci.paradigms.external import External
from bci.recording.events import Event

_SILENT_SECONDS = 5.0
#: Strange markers are gathered for this long, so that one notice can name them all.
_GATHER_SECONDS = 2.0
#: A program that numbers its markers sends new ones for ever.
_MOST_NOTICES = 3
_MOST_NAMES = 8
_LONGEST_NAME = 40


class MarkerMonitor:
    """Gives its findings to `notify`. Times are in seconds of recorded signal."""

    def __init__(self, paradigm: External, profile: Profile, notify: Callable[[str], None]) -> None:
        self._labels = paradigm.labels
        self._notify = notify
        sources = []
        if profile.markers:
            sources.append(f"the stream '{profile.markers}'")
        if profile.trigger:
            sources.append(f"the trigger channel '{profile.trigger}'")
        self._source = " or ".join(sources)
        self._flag = "--set markers=NAME" if profile.markers else "--set trigger=NAME"
        self._heard = False
        self._matched = False
        self._told_of_silence = False
        self._strange: dict[str, None] = {}
        self._due = math.inf
        self._notices = 0

    def take(self, marker: Event) -> None:
        """Take a marker as it was sent, before it is labelled."""
        if self._told_of_silence and not self._heard:
            self._notify(f"Markers are now coming from {self._source}.")
        self._heard = True
        name = marker.trial_type
        if name in self._labels:
            self._matched = True
        elif name and self._labels and name not in self._strange and self._notices < _MOST_NOTICES:
            self._strange[name] = None
            self._due = min(self._due, marker.onset + _GATHER_SECONDS)

    def check(self, seconds: float) -> None:
        if seconds >= _SILENT_SECONDS:
            self._tell_of_silence()
        if seconds >= self._due:
            self._tell_of_strange()

    def finish(self) -> None:
        """Tell what a short run left no time for."""
        self._tell_of_silence()
        if self._due < math.inf:
            self._tell_of_strange()

    def _tell_of_silence(self) -> None:
        if self._source and not self._heard and not self._told_of_silence:
            self._told_of_silence = True
            self._notify(
                advise(
                    f"No marker has come from {self._source} yet.",
                    terminal="Start the stimulus program, or choose other markers with "
                    f"{self._flag}.",
                    console="Start the stimulus program.",
                )
            )

    def _tell_of_strange(self) -> None:
        self._due = math.inf
        self._notices = self._notices + 1
        came = listing((repr(name[:_LONGEST_NAME]) for name in self._strange), _MOST_NAMES)
        labels = listing(map(repr, self._labels), _MOST_NAMES)
        if self._matched:
            self._notify(
                advise(
                    f"Some markers match no label, and are recorded with no class: {came}.",
                    terminal="If they are stimuli, add them to --labels.",
                )
            )
        else:
            self._notify(
                advise(
                    f"No marker so far matches a label: the labels are for {labels}, but what "
                    f"came is {came}.",
                    terminal="Name the markers as they are sent, such as "
                    f'--labels "{next(iter(self._strange))[:_LONGEST_NAME]}=target".',
                    console="Name the markers in the paradigm's file as they are sent.",
                )
            )
