"""Who is sitting, how far the sitting has come, and what it has recorded."""

from collections.abc import Iterable
from enum import Enum, auto
from pathlib import Path
from typing import Any

from bci.paradigms.keyboard import load_keyboard
from bci.session.sitting.people import Calibration, Person
from bci.session.sitting.placement import Wired


class SittingStage(Enum):
    #: The start page is asking who is typing.
    CHOOSING_PERSON = auto()
    #: The electrodes must be checked before the person spells.
    UNCHECKED = auto()
    CHECKED = auto()


class Sitting:
    """Each change to the `person` is saved at once."""

    def __init__(self) -> None:
        self.stage = SittingStage.CHOOSING_PERSON
        self.person = Person(name="anonymous")
        self.recordings: list[Path] = []

    def begin(self, person: Person) -> None:
        """The recordings are kept only if the same person goes on."""
        if person.folder != self.person.folder:
            self.recordings = []
        self.person = person
        self.stage = SittingStage.UNCHECKED

    def mark_checked(self) -> None:
        self.stage = SittingStage.CHECKED

    def end(self) -> None:
        self.stage = SittingStage.CHOOSING_PERSON

    def add_recordings(self, recordings: Iterable[Path]) -> None:
        self.recordings.extend(recordings)

    def remember(self, **values: Any) -> None:
        self.person = self.person.changed(**values)

    def adopt(self, paradigm: str, calibration: Calibration) -> None:
        self.person = self.person.adopt(paradigm, calibration)

    def rewire(self, wired: Wired) -> None:
        self.person = self.person.rewire(wired)

    def language(self) -> str:
        return load_keyboard(self.person.keyboard).language
