"""The offer to download the language model, and how the download is going."""

from typing import Any

from PyQt6 import QtWidgets

from bci.base.advice import in_console, message_of
from bci.console import theme
from bci.console.jobs import JobRunner
from bci.session.sitting.jobs import DownloadJob
from bci.session.updates import Advanced, Done

_PROGRESS_WIDTH = 220


class DownloadBar(QtWidgets.QWidget):
    """It shows only once the model is found missing."""

    def __init__(self, jobs: JobRunner) -> None:
        super().__init__()
        self._jobs = jobs
        self._was_started = False
        self.message = theme.label()
        self.progress = QtWidgets.QProgressBar()
        self.progress.setAccessibleName("Download of the language model")
        self.progress.setFixedWidth(_PROGRESS_WIDTH)
        self.button = theme.button("Download the language &model", self._start)
        layout = QtWidgets.QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.message, 1)
        layout.addWidget(self.progress)
        layout.addWidget(self.button)
        self.progress.hide()
        self.hide()

    def offer(self, missing: bool) -> None:
        if missing and not self._was_started:
            self.message.setText(
                "Typing in English is faster with the language model, which is not on this "
                "computer yet. Until then, words are offered from a word list."
            )
        self.setVisible(missing or self._was_started)

    def _start(self) -> None:
        self._was_started = True
        self.message.setText("Downloading the language model. You can go on meanwhile.")
        self.button.hide()
        self.progress.setRange(0, 0)
        self.progress.show()
        self._jobs.start(DownloadJob(), self._finished, self._advance)

    def _advance(self, update: Any) -> None:
        if isinstance(update, Advanced) and update.total:
            # Qt counts in 32 bits, which a number of bytes may not fit.
            self.progress.setRange(0, 100)
            self.progress.setValue(int(100 * update.done / update.total))

    def _finished(self, done: Done) -> None:
        self.progress.hide()
        self.button.setVisible(bool(done.error))
        if done.error:
            self.message.setText(f"✕ {in_console(message_of(done.error))}")
        else:
            self.message.setText("✓ The language model is ready for the next start of spelling.")
