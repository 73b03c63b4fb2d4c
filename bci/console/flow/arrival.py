"""The start page: finding the devices, and beginning a person's sitting."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from PyQt6 import QtWidgets

from bci.base.errors import InputError
from bci.base.locations import subject_label
from bci.console import theme
from bci.console.download_bar import DownloadBar
from bci.console.error_line import ErrorLine
from bci.console.flow.navigation import Navigation
from bci.console.jobs import JobRunner
from bci.console.pages.stack import PageStack
from bci.outputs.messages import MessageStore
from bci.session.sitting.jobs import SearchJob
from bci.session.sitting.people import Person, load_person, set_aside
from bci.session.sitting.state import Sitting

if TYPE_CHECKING:
    from bci.session.sitting.choices import Choices


class ArrivalFlow:
    def __init__(
        self,
        window: QtWidgets.QWidget,
        sitting: Sitting,
        pages: PageStack,
        error: ErrorLine,
        jobs: JobRunner,
        navigation: Navigation,
        download: DownloadBar,
    ) -> None:
        self._window = window
        self._sitting = sitting
        self._pages = pages
        self._error = error
        self._jobs = jobs
        self._navigation = navigation
        self._download = download

    def search(self) -> None:
        self._pages.start.status.setText("Searching…")
        self._jobs.start(SearchJob(), self._navigation.or_show_error(self._offer))

    def begin(self, first_step: Callable[[], None]) -> None:
        """Begin the sitting of the person who is named on the start page."""
        pages = self._pages
        name = pages.start.person.currentText().strip()
        remembered = self._load(name)
        if not remembered:
            return
        person = remembered.changed(name=name, **pages.start.chosen())
        self._sitting.begin(person)
        if pages.start.person.findText(name) < 0:
            pages.start.person.addItem(name)
        pages.present(person)
        pages.choice.copy.clear()
        self._window.setWindowTitle(f"bci: {name}, {person.device.label}")
        first_step()
        with self._error.showing_warnings():
            sent = MessageStore(person.folder).recent()
        pages.live.messages.present(sent)
        pages.choice.messages.present(sent)

    def _load(self, name: str) -> Person | None:
        """Return None if the person's file is damaged and the carer wants to keep it."""
        if not name:
            raise InputError("Type the person's name first.")
        # This refuses a name that can't be part of a file's name.
        subject_label(name)
        try:
            return load_person(name)
        except InputError as error:
            question = f"{error}\n\nSet the file aside, and start afresh for {name}?"
            if not theme.confirm(self._window, question, "&Start afresh"):
                return None
        set_aside(name)
        return load_person(name)

    def _offer(self, choices: "Choices") -> None:
        pages = self._pages
        pages.start.offer_found(choices.devices, choices.boards, choices.ports)
        pages.electrodes.keys.offer(choices.keyboards, choices.flashes)
        pages.settings.keys.offer(choices.keyboards, choices.flashes)
        pages.settings.offer(choices.outputs)
        pages.present(self._sitting.person)
        self._download.offer(missing=not choices.has_language_model)
        theme.fill(pages.choice.paradigm, choices.paradigms)
        pages.live.tuning.offer_classifiers(choices.classifiers)
