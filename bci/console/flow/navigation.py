"""Moving to the start page, to the page between runs, and to a page that follows a job."""

from collections.abc import Callable
from typing import Any

from PyQt6 import QtWidgets

from bci.base.advice import message_of
from bci.base.errors import InputError
from bci.console.error_line import ErrorLine
from bci.console.jobs import OnDone
from bci.console.pages.stack import PageStack
from bci.session.recordings.direct import saved
from bci.session.sitting.people import Person, load_person
from bci.session.sitting.state import Sitting, SittingStage
from bci.session.sitting.summaries import RunSummary, SpareCalibration, summarise_failure
from bci.session.updates import Done


class Navigation:
    def __init__(
        self, window: QtWidgets.QWidget, sitting: Sitting, pages: PageStack, error: ErrorLine
    ) -> None:
        self._window = window
        self._sitting = sitting
        self._pages = pages
        self._error = error
        self._spare: SpareCalibration | None = None

    def open_start(self) -> None:
        start = self._pages.start
        self._window.setWindowTitle("bci")
        self._sitting.end()
        self._pages.setCurrentWidget(start)
        self.recall_person(start.person.currentText())
        start.focus_next_step()

    def recall_person(self, name: str) -> None:
        """Fill the start page with what is remembered about the name that is typed there."""
        self._error.dismiss()
        try:
            person = load_person(name.strip())
        except InputError:
            person = Person(name="anonymous")
        self._pages.start.recall(person, new=not person.folder.is_dir())

    def open_choice(self, summary: RunSummary | None = None) -> None:
        summary = summary or RunSummary("")
        self._spare = summary.spare
        self._pages.choice.tell(summary)
        self.return_to_choice()

    def return_to_choice(self) -> None:
        """Show the page between runs, with the summary that it had."""
        choice = self._pages.choice
        is_calibrated = self._sitting.person.model() is not None
        choice.messages.present(self._pages.live.messages.sent)
        choice.offer_spelling(is_calibrated)
        choice.report.setEnabled(bool(self._sitting.recordings))
        self.offer_model(choice.paradigm.currentText())
        self._pages.setCurrentWidget(choice)
        next_step = choice.spell if is_calibrated else choice.again
        next_step.setFocus()

    def offer_model(self, paradigm: str) -> None:
        self._pages.choice.classify.setEnabled(self._sitting.person.model(paradigm) is not None)

    def adopt_spare(self) -> None:
        if self._spare:
            self._sitting.adopt(self._spare.paradigm, self._spare.calibration)
            self.open_choice(RunSummary("The new calibration is in use."))

    def or_show_error(self, use_result: Callable[[Any], None]) -> OnDone:
        """Return the `on_done` of a job in the background."""

        def on_done(done: Done) -> None:
            if done.error:
                self._error.say(message_of(done.error))
            else:
                use_result(done.value)

        return on_done

    def or_leave_page(self, use_result: Callable[[Any], None]) -> OnDone:
        """Return the `on_done` of a job that a page follows."""

        def on_done(done: Done) -> None:
            if done.error:
                self.leave_failed_job(done.error)
            else:
                use_result(done.value)

        return on_done

    def leave_failed_job(self, error: Exception) -> None:
        live = self._pages.live
        has_person = self._sitting.stage is not SittingStage.CHOOSING_PERSON
        if has_person and self._pages.currentWidget() is live:
            recordings = saved(live.recordings)
            self._sitting.add_recordings(recordings)
            self.open_choice(summarise_failure(recordings))
        else:
            self.open_start()
        self._error.say(message_of(error))
