"""The recording of a run that is made for its recording, and so ends if that fails."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from bci.acquisition.feed import Feed
from bci.base.arrays import Array
from bci.paradigms.base import Paradigm
from bci.paradigms.external import External
from bci.recording.events import TIMING, Event
from bci.recording.writer import Recorder
from bci.session.operator import Operator
from bci.session.setup import Setup
from bci.session.updates import Recorded

_TIMING_COLUMN = "doubtful if the onset may be too far off for the stimulus to be evidence."


class DirectRecording:
    """Writes each sample before it returns. It records nothing until `start`."""

    def __init__(self, setup: Setup, paradigm: Paradigm, feed: Feed, operator: Operator) -> None:
        self._setup = setup
        self._paradigm = paradigm
        self._feed = feed
        self._operator = operator
        self._recorder: Recorder | None = None
        self._paths: list[Path] = []

    @property
    def path(self) -> Path | None:
        """The header of the latest recording, if there is one."""
        return self._paths[-1] if self._paths else None

    def saved_paths(self) -> list[Path]:
        """Return the headers of the recordings that are really there."""
        return saved(self._paths)

    def start(self, columns: Mapping[str, str], **meta: Any) -> None:
        """Start to record, once nothing about the task's input can be wrong."""
        self._recorder = self._open(columns, meta)

    def write(self, data: Array) -> None:
        if self._recorder:
            self._recorder.write(data)

    def add(self, event: Event) -> None:
        if self._recorder:
            self._recorder.add(event)

    def note(self, **meta: Any) -> None:
        """Add to what `Recording.meta` will hold."""
        if self._recorder:
            self._recorder.note(**meta)

    def note_for_next_part(self, **meta: Any) -> None:
        """Say what a recording that begins with the next selection must hold. This has no next."""

    def close(self) -> None:
        if self._recorder:
            self._recorder.close()

    def _open(self, columns: Mapping[str, str], meta: Mapping[str, Any]) -> Recorder:
        profile = self._setup.profile
        paradigm = self._paradigm
        if profile.markers or profile.trigger:
            columns = {**columns, **External.columns}
        of_the_run = {
            "profile": profile.model_dump(mode="json"),
            "paradigm": paradigm.model_dump(mode="json"),
            "training": paradigm.training.model_dump(exclude={"channels"}, exclude_none=True),
            "montage": paradigm.training.channels or self._feed.montage,
            "keyboard": paradigm.scene().keys,
        }
        recorder = Recorder(
            self._setup.out,
            self._setup.subject,
            paradigm.name,
            self._feed.info.sfreq,
            self._feed.info.channels,
            columns={**paradigm.columns, **columns, TIMING: _TIMING_COLUMN},
            meta={**meta, **of_the_run},
        )
        self._paths.append(recorder.path)
        self._operator.post(Recorded(recorder.path))
        return recorder


def saved(headers: list[Path]) -> list[Path]:
    """Return those of the recordings whose header and samples exist, each once."""
    unique = dict.fromkeys(headers)
    return [path for path in unique if path.is_file() and path.with_suffix(".eeg").is_file()]
