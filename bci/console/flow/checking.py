"""The way to a run: the wiring, and the check of the electrodes."""

from collections.abc import Callable

from bci.base.errors import InputError
from bci.console.flow.navigation import Navigation
from bci.console.flow.runs import RunFlow
from bci.console.jobs import JobRunner
from bci.console.pages.stack import PageStack
from bci.session.commands import Stop
from bci.session.sitting.jobs import CheckJob
from bci.session.sitting.placement import find_placement
from bci.session.sitting.state import Sitting, SittingStage
from bci.session.updates import Done


class CheckFlow:
    def __init__(
        self,
        sitting: Sitting,
        pages: PageStack,
        jobs: JobRunner,
        navigation: Navigation,
        runs: RunFlow,
    ) -> None:
        self._sitting = sitting
        self._pages = pages
        self._jobs = jobs
        self._navigation = navigation
        self._runs = runs
        #: The text to practise on once the electrodes have been checked.
        self._text_to_copy: str | None = None
        #: What the carer has chosen to do next, while the check is stopping.
        self._next_step: Callable[[], None] | None = None

    def prepare_calibration(self) -> None:
        if self._sitting.stage is SittingStage.CHECKED:
            self._start_check()
        else:
            self.open_wiring()

    def open_wiring(self) -> None:
        person = self._sitting.person
        placement = find_placement(person.device.profile, person.device.settings)
        if not placement:
            self._start_check()
            return
        page = self._pages.wiring
        page.present(placement, person.wired)
        self._pages.setCurrentWidget(page)
        page.proceed.setFocus()

    def check_as_wired(self) -> None:
        self._sitting.rewire(self._pages.wiring.chosen())
        self._start_check()

    def spell_once_checked(self, text_to_copy: str | None = None) -> None:
        if self._sitting.stage is SittingStage.CHECKED:
            self._runs.spell(text_to_copy)
        else:
            self._start_check(wants_to_spell=True)
            self._text_to_copy = text_to_copy

    def practise(self) -> None:
        text = self._pages.choice.copy.text().strip()
        if not text:
            raise InputError("Type the text that the person is to copy first.")
        self.spell_once_checked(text)

    def stop_and_spell(self) -> None:
        self.stop_then(lambda: self._runs.spell(self._text_to_copy))

    def stop_then(self, next_step: Callable[[], None]) -> None:
        """The check must let go of the amplifier before a run can have it."""
        self._sitting.mark_checked()
        check = self._jobs.foreground
        if check and not check.is_over:
            self._pages.electrodes.setEnabled(False)
            self._next_step = next_step
            check.send(Stop())
        else:
            next_step()

    def _start_check(self, wants_to_spell: bool = False) -> None:
        page = self._pages.electrodes
        person = self._sitting.person
        self._text_to_copy = None
        self._next_step = None
        page.reset(wants_to_spell)
        self._pages.present(person)
        self._jobs.start_in_foreground(CheckJob(person.options()), self._on_done, page.take)
        self._pages.setCurrentWidget(page)
        button = page.spell if wants_to_spell else page.calibrate
        button.setFocus()

    def _on_done(self, done: Done) -> None:
        if self._next_step:
            self._next_step()
        elif done.error:
            self._navigation.leave_failed_job(done.error)
