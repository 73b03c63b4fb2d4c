"""The window of a sitting. It joins the pages to the flows that say what their buttons do."""

from collections.abc import Callable

from PyQt6 import QtGui, QtWidgets

from bci.console import theme
from bci.console.download_bar import DownloadBar
from bci.console.error_line import ErrorLine
from bci.console.flow.arrival import ArrivalFlow
from bci.console.flow.checking import CheckFlow
from bci.console.flow.navigation import Navigation
from bci.console.flow.preferences import PreferenceFlow
from bci.console.flow.runs import RunFlow
from bci.console.jobs import JobRunner
from bci.console.pages.choice import ChoicePage
from bci.console.pages.stack import PageStack
from bci.console.pages.start import StartPage
from bci.session.sitting.people import known_people
from bci.session.sitting.state import Sitting


class SittingWindow(QtWidgets.QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.sitting = Sitting()
        self.jobs = JobRunner()
        self.error = ErrorLine()
        self.pages = PageStack(self.sitting.language)
        self.download = DownloadBar(self.jobs)
        self._asks_before_closing = True
        layout = QtWidgets.QVBoxLayout(self)
        layout.addWidget(self.error)
        layout.addWidget(self.pages, 1)

        navigation = Navigation(self, self.sitting, self.pages, self.error)
        self._navigation = navigation
        self._arrival = ArrivalFlow(
            self, self.sitting, self.pages, self.error, self.jobs, navigation, self.download
        )
        self._runs = RunFlow(self, self.sitting, self.pages, self.error, self.jobs, navigation)
        self._check = CheckFlow(self.sitting, self.pages, self.jobs, navigation, self._runs)
        self._preferences = PreferenceFlow(self.sitting, self.pages, self.error, navigation)
        self._connect_buttons()
        self._connect_signals()

        self._timer = theme.start_frame_timer(self, self.advance)
        self.pages.start.person.addItems(known_people())
        navigation.open_start()
        self._arrival.search()

    def advance(self) -> None:
        """Take what the jobs have reported, and redraw. It is called once a frame."""
        for job in list(self.jobs.running):
            with self.error.showing_errors():
                job.poll()
        self.jobs.drop_finished()
        self.pages.refresh()

    def close_unasked(self) -> None:
        self._asks_before_closing = False
        self.close()

    def closeEvent(self, event: QtGui.QCloseEvent | None) -> None:
        must_ask = self._asks_before_closing and self.jobs.is_showing_stimuli
        if event and must_ask and not theme.confirm_closing(self):
            event.ignore()
            return
        self._timer.stop()
        self.jobs.stop_all()

    def _connect_buttons(self) -> None:
        pages = self.pages
        navigation = self._navigation
        arrival = self._arrival
        check = self._check
        runs = self._runs
        actions: dict[QtWidgets.QPushButton, Callable[[], object]] = {
            pages.start.search: arrival.search,
            pages.start.check: lambda: arrival.begin(check.open_wiring),
            pages.start.spell: lambda: arrival.begin(check.spell_once_checked),
            pages.start.more: lambda: arrival.begin(navigation.open_choice),
            pages.start.replay: lambda: runs.replay(lambda result: navigation.open_start()),
            pages.wiring.back: navigation.open_start,
            pages.wiring.proceed: check.check_as_wired,
            pages.electrodes.back: lambda: check.stop_then(navigation.open_start),
            pages.electrodes.calibrate: lambda: check.stop_then(runs.calibrate),
            pages.electrodes.spell: check.stop_and_spell,
            pages.electrodes.more: lambda: check.stop_then(navigation.open_choice),
            pages.choice.spell: check.spell_once_checked,
            pages.choice.practise: check.practise,
            pages.choice.run: runs.run_paradigm,
            pages.choice.back: navigation.open_start,
            pages.choice.again: check.prepare_calibration,
            pages.choice.report: runs.write_report,
            pages.choice.replay: lambda: runs.replay(runs.show_result),
            pages.choice.adopt: navigation.adopt_spare,
            pages.choice.settings: lambda: pages.setCurrentWidget(pages.settings),
            pages.choice.phrases: self._preferences.open_phrases,
            pages.settings.done: navigation.return_to_choice,
            pages.settings.launcher: self._preferences.put_launcher,
            pages.phrases.save: self._preferences.save_phrases,
            pages.phrases.cancel: navigation.return_to_choice,
        }
        for button, action in actions.items():
            button.clicked.connect(lambda _, action=action: self.error.attempt(action))

    def _connect_signals(self) -> None:
        pages = self.pages
        pages.currentChanged.connect(self._on_page_changed)
        pages.start.person.currentTextChanged.connect(self._navigation.recall_person)
        pages.start.device.activated.connect(lambda: self.error.dismiss())
        for source in (pages.electrodes.keys, pages.settings.keys, pages.settings):
            source.chosen.connect(self._preferences.change_settings)
        pages.choice.messages.dismissed.connect(self._preferences.dismiss_message)
        pages.choice.paradigm.currentTextChanged.connect(self._navigation.offer_model)
        pages.live.commanded.connect(self._runs.send)
        pages.live.tuning.classifier.textActivated.connect(self._runs.swap_classifier)

    def _on_page_changed(self) -> None:
        self.error.dismiss()
        page = self.pages.currentWidget()
        if isinstance(page, StartPage | ChoicePage):
            page.offers.addWidget(self.download)
