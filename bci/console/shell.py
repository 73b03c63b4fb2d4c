"""A window of pages that runs jobs in other processes, and shows their errors."""

import contextlib
from collections.abc import Callable, Iterator
from typing import Any

from PyQt6 import QtCore, QtGui, QtWidgets

from bci.base.advice import in_console, message_of
from bci.base.errors import InputError
from bci.base.notices import Notice, listening
from bci.console import theme
from bci.console.jobs import Job
from bci.console.live import FRAME_MS
from bci.session.commands import Stop
from bci.session.updates import Done

#: The jobs that a person takes part in.
WITH_STIMULI = ("calibrate", "spell", "run")
#: A run gets so long to save its files when the window is closed.
_CLOSING_SECONDS = 40.0


class Shell(QtWidgets.QWidget):
    """`job` is the one that the page follows; `jobs` are all that are running."""

    def __init__(self) -> None:
        super().__init__()
        self.setWindowTitle("bci")
        self.job: Job | None = None
        self.jobs: list[Job] = []
        self.error = theme.label(scale=1.1, colour=theme.BAD)
        self.pages = QtWidgets.QStackedWidget()
        self.pages.currentChanged.connect(lambda: self._complain(None))
        self._asks_before_closing = True
        layout = QtWidgets.QVBoxLayout(self)
        layout.addWidget(self.error)
        layout.addWidget(self.pages, 1)
        self._timer = QtCore.QTimer(self)
        self._timer.setTimerType(QtCore.Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._frame)
        self._timer.start(FRAME_MS)

    def close_unasked(self) -> None:
        self._asks_before_closing = False
        self.close()

    def closeEvent(self, event: QtGui.QCloseEvent | None) -> None:
        running = self.job and not self.job.over and self.job.name in WITH_STIMULI
        if event and running and self._asks_before_closing and not theme.confirm_closing(self):
            return event.ignore()
        self._timer.stop()
        for job in self.jobs:
            job.send(Stop())
            job.close(patience=_CLOSING_SECONDS if job is self.job else 0.1)
        self.jobs = []

    def _recover(self) -> None:
        """Leave the page of a job that has failed."""
        raise NotImplementedError

    def _spawn(
        self, name: str, arguments: dict[str, Any], then: Callable[[Any], None], page: Any = None
    ) -> None:
        """Start a job, and give `then` its result. With a `page`, that page follows it."""

        def finished(done: Done) -> None:
            if not done.error:
                return then(done.value)
            if page:
                self._recover()
            self._complain(message_of(done.error))

        self.jobs.append(job := Job(name, arguments, finished))
        if page:
            self.job, job.updated = job, page.take
            self.pages.setCurrentWidget(page)

    def _try(self, action: Callable[[], object]) -> None:
        self._complain(None)
        try:
            action()
        except (InputError, OSError) as error:
            self._complain(message_of(error))

    def _complain(self, text: str | None) -> None:
        self.error.setText(f"✕ {in_console(text)}" if text else "")
        self.error.setVisible(bool(text))

    @contextlib.contextmanager
    def _showing_warnings(self) -> Iterator[None]:
        """Show what is warned of, as nobody sees the console's terminal."""
        caught: list[Notice] = []
        with listening(caught.append):
            yield
        if caught:
            self._complain(caught[-1].text)

    def _frame(self) -> None:
        for job in list(self.jobs):
            try:
                job.poll()
            except (InputError, OSError) as error:
                self._complain(message_of(error))
        self.jobs = [job for job in self.jobs if not job.over]
        if refresh := getattr(self.pages.currentWidget(), "refresh", None):
            refresh()
