"""A carer's sitting, clicked through in the real windows. `test_windows.py` runs it in a process
of its own, because Qt ends its process when the X server goes."""

import contextlib
import os
import sys
import time
from pathlib import Path

from PyQt6.QtCore import Qt, QTimer
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication, QLineEdit

from bci import read_recording
from bci.base.locations import home
from bci.console import theme
from bci.console.window import Sitting
from bci.session.sitting.people import load_person
from bci.session.updates import Phase
from tests.screens import Screen
from tests.watching import command


class Carer:
    def __init__(self, screen):
        self.screen = screen

    def open(self):
        self.window = Sitting()
        self.window.resize(960, 680)
        self.window.show()
        return self.window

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


def participant():
    flags = ["--name", "participant", "--set", "participant.auc=0.99"]
    return command("stream", "simulated", *flags, cwd=home())


def choose_and_check(carer, window):
    start = window.start
    QTest.mouseClick(start.check, Qt.MouseButton.LeftButton)
    assert "name" in window.error.text()
    QTest.keyClicks(start.person.lineEdit(), "Ana")
    while start.device.findText("LSL stream: participant", Qt.MatchFlag.MatchStartsWith) < 0:
        start.search.click()
        carer.until(lambda: "Searching" not in start.status.text())
    carer.choose(start.device, "LSL stream: participant")
    carer.choose(start.screens, "A window")
    start.publish.click()
    carer.look("start")
    carer.click(start.check)
    carer.until(lambda: "All electrodes are good" in window.electrodes.advice.text())
    assert len(window.electrodes.head.qualities) == 8
    carer.look("electrodes")


def calibrate(carer, window):
    live = window.live
    carer.click(window.electrodes.calibrate)
    carer.until(lambda: live.phase is Phase.WAITING)
    carer.look("warning")
    carer.click(live.proceed)
    carer.until(lambda: live.progress.value() > 0)
    assert live.guide.isVisible() and not live.dashboard.isVisible()
    carer.look("calibration")
    live.details.click()
    carer.until(lambda: "AUC so far" in live.progress.format())
    live.details.click()
    carer.until(window.choice.isVisible)
    assert "letters a minute" in window.choice.verdict.text(), window.choice.verdict.text()
    assert "AUC" in window.choice.figures.toPlainText()
    assert "AUC" not in window.choice.verdict.text()
    carer.look("verdict")


def spell(carer, window, stream, stack):
    live = window.live
    window.choice.tabs.setCurrentIndex(2)
    QTest.keyClicks(window.choice.copy, "HI 7")
    carer.click(window.choice.practise)
    carer.click(live.proceed)
    carer.until(live.text.text)
    carer.click(live.pause)
    carer.until(lambda: live.phase is Phase.PAUSED)
    assert live.text.isVisible() and live.text.text()
    live.details.click()
    QTest.keyClick(live.confidence, Qt.Key.Key_End)
    QTest.keyClick(live.confidence, Qt.Key.Key_Left)
    carer.choose(live.classifier, "toeplitz-lda")
    carer.until(lambda: "toeplitz" in window.person.model().name)
    stream.kill()
    carer.until(lambda: live.phase is Phase.SILENT)
    carer.look("silent")
    stack.enter_context(participant())
    carer.until(lambda: live.phase is Phase.PAUSED)
    QTest.qWait(2000)
    carer.click(live.pause)
    carer.until(lambda: "now toeplitz-lda" in live.notice.news.text())
    live.dashboard.tabs.setCurrentIndex(1)
    carer.until(lambda: len(live.text.text()) > 1)
    carer.look("spelling")
    carer.until(window.choice.isVisible)
    assert window.choice.verdict.text() == "Typed: HI 7", window.choice.verdict.text()
    assert read_recording(window.recordings[-1]).meta["health"]["lost_samples"] > 250
    carer.look("typed")


def report_and_replay(carer, window):
    carer.click(window.choice.report)
    carer.until((home() / "opened").is_file)
    (report,) = home().rglob("*_report.html")
    assert report.as_uri() in (home() / "opened").read_text()
    carer.answer_dialogs(window.recordings[0], window.person.model())
    carer.click(window.choice.replay)
    carer.until(window.live.speed.isVisible)
    QTest.keyClick(window.live.speed, Qt.Key.Key_End)
    carer.until(window.live.text.text)
    carer.click(window.live.pause)
    carer.look("replay")
    carer.click(window.live.stop)
    carer.until(window.choice.isVisible)


def next_day(carer, window):
    assert (window.start.person.currentText(), load_person("Ana").confidence) == ("Ana", 0.98)
    name = window.start.person.lineEdit()
    QTest.keyClicks(name, "b")
    assert not window.start.publish.isChecked() and not window.start.spell.isEnabled()
    QTest.keyClick(name, Qt.Key.Key_Backspace)
    carer.click(window.start.spell)
    assert window.electrodes.isVisible() and window.job.name == "check"
    carer.click(window.electrodes.spell)
    carer.click(window.live.proceed)
    carer.until(
        lambda: window.live.phase is Phase.RUNNING and carer.screen.has_window("bci stimuli")
    )
    carer.answer_question("Stop and close")
    window.close()
    assert not carer.screen.has_window("bci stimuli")
    assert len(list(home().rglob("*task-spelling*.vhdr"))) == 2


if __name__ == "__main__":
    app, carer = theme.application(), Carer(Screen(sys.argv[1], Path(sys.argv[2])))
    with contextlib.ExitStack() as stack:
        stream, window = stack.enter_context(participant()), carer.open()
        choose_and_check(carer, window)
        calibrate(carer, window)
        spell(carer, window, stream, stack)
        report_and_replay(carer, window)
        window.close()
        next_day(carer, carer.open())
