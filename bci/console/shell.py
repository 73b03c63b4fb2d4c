"""A window of pages that runs jobs in other processes, and shows their errors."""

import contextlib
import re
import warnings
from collections.abc import Callable, Iterator
from typing import Any

from PyQt6 import QtCore, QtGui, QtWidgets

from bci.base.errors import InputError
from bci.console import theme
from bci.console.jobs import Done, Job
from bci.console.live import FRAME_MS
from bci.session.updates import Command

#: The jobs that a person takes part in.
WITH_STIMULI = ("calibrate", "spell", "run")


def without_flags(message: str) -> str:
    """Cut each sentence off before the first clause that names a flag, which no console has."""
    sentences = []
    for sentence in re.split(r"(?<=[.?]) (?=[A-Z])", message):
        start, flag, _ = sentence.partition(" --")
        clauses = start.rpartition(", ")[0]
        sentences.append(f"{clauses}." * bool(clauses) if flag else sentence)
    return " ".join(filter(None, sentences)) or message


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
            job.send(Command("stop"))
            job.close(patience=10.0 if job is self.job else 0.1)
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
            self._complain(done.error)

        self.jobs.append(job := Job(name, arguments, finished))
        if page:
            self.job, job.updated = job, page.take
            self.pages.setCurrentWidget(page)

    def _try(self, action: Callable[[], object]) -> None:
        self._complain(None)
        try:
            action()
        except (InputError, OSError) as error:
            self._complain(str(error))

    def _complain(self, text: str | None) -> None:
        self.error.setText(f"✕ {without_flags(text)}" if text else "")
        self.error.setVisible(bool(text))

    @contextlib.contextmanager
    def _showing_warnings(self) -> Iterator[None]:
        """Show what is warned of, as nobody sees the console's terminal."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            yield
        if caught:
            self._complain(str(caught[-1].message))

    def _frame(self) -> None:
        for job in list(self.jobs):
            try:
                job.poll()
            except (InputError, OSError) as error:
                self._complain(str(error))
        self.jobs = [job for job in self.jobs if not job.over]
        if refresh := getattr(self.pages.currentWidget(), "refresh", None):
            refresh()
