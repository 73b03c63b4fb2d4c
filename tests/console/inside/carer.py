"""Someone who clicks through the real window, and a stand-in for the process of a job."""

import os
import time

from PyQt6.QtCore import Qt, QTimer
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication, QLineEdit

from bci.console.window import SittingWindow
from bci.session.updates import Done

#: Closed windows are kept, because Qt may still have events for them.
_ALL_WINDOWS = []


class ScriptedProcess:
    """It fetches nothing and needs no amplifier. `sent` are the commands that it got."""

    def __init__(self, on_update):
        self.tell = on_update
        self.sent = []
        self._done = None

    def send(self, command):
        self.sent.append(command)

    def finish(self, value=None, error=None):
        self._done = Done(value, error=error)

    def poll(self):
        return self._done

    def close(self, patience):
        pass


class Carer:
    def __init__(self, screen):
        self.screen = screen
        self.window = None

    @property
    def pages(self):
        return self.window.pages

    @property
    def person(self):
        return self.window.sitting.person

    @property
    def job(self):
        return self.window.jobs.foreground.job

    @property
    def sent(self):
        """The commands that the scripted job in the foreground has got."""
        return self.window.jobs.foreground.process.sent

    def open(self):
        """Open the console, as on a new day."""
        self.close()
        self.window = SittingWindow()
        _ALL_WINDOWS.append(self.window)
        self.window.resize(960, 680)
        self.window.show()

    def close(self):
        if self.window:
            self.window.close_unasked()

    def begin(self, name):
        """Name the person, and go to the page between runs."""
        self.pages.start.person.setCurrentText(name)
        self.click(self.pages.start.more)

    def finish_job(self, value=None, error=None):
        """End the scripted job that was started last."""
        self.window.jobs.running[-1].process.finish(value, error)
        self.window.advance()

    def until(self, condition, seconds=240):
        deadline = time.monotonic() + seconds
        while not condition():
            if time.monotonic() > deadline or self.window.error.text():
                self.look("failed")
                raise AssertionError(f"waited in vain: {self.window.error.text()}")
            QTest.qWait(30)

    def click(self, button):
        self.until(lambda: button.isVisible() and button.isEnabled())
        QTest.mouseClick(button, Qt.MouseButton.LeftButton)

    def choose(self, box, start):
        self.until(lambda: box.findText(start, Qt.MatchFlag.MatchStartsWith) >= 0)
        box.setCurrentIndex(box.findText(start, Qt.MatchFlag.MatchStartsWith))
        box.activated.emit(box.currentIndex())
        box.textActivated.emit(box.currentText())

    def look(self, name):
        if "BCI_SCREENSHOTS" in os.environ:
            QTest.qWait(400)
            self.screen.grab(f"sitting-{name}")
        QApplication.processEvents()

    def answer_question(self, text):
        """Press this button of the next question that is asked."""

        def answer():
            if not (box := QApplication.activeModalWidget()):
                return QTimer.singleShot(20, answer)
            self.look("question")
            next(button for button in box.buttons() if text in button.text()).click()

        QTimer.singleShot(20, answer)

    def answer_dialogs(self, *paths):
        def answer(paths=list(paths)):  # noqa: B006
            if dialog := QApplication.activeModalWidget():
                name = dialog.findChild(QLineEdit, "fileNameEdit")
                name.setText(str(paths.pop(0)))
                QTest.keyClick(name, Qt.Key.Key_Return)
            if paths:
                QTimer.singleShot(100, answer)

        QTimer.singleShot(100, answer)
