"""The controls of spelling and the offer of a download, clicked in the real window."""

import sys
from pathlib import Path

import numpy as np
from PyQt6.QtCore import Qt
from PyQt6.QtTest import QTest

from bci.base.errors import BciError
from bci.console import download_bar, theme
from bci.paradigms.keyboard import face, load_keyboard
from bci.session.commands import Hear, SetPause
from bci.session.sitting.people import load_person
from bci.session.updates import (
    Advanced,
    Done,
    Phase,
    Posterior,
    RunKind,
    Started,
    State,
    Tuned,
    Typed,
)
from tests.console.sitting import Carer
from tests.screens import Screen

OFFERS = ["WOULD LIKE TO", "THERE?", "UNDERSTAND", "I", "SOMETHING TO DRINK", "THANK YOU"]


class ScriptedJob:
    """Stands for the worker's process, so that nothing is fetched and no amplifier is needed."""

    over = False

    def __init__(self, name="", arguments=None, finished=None, updated=None):
        self.name, self.finished, self.updated, self.sent = name, finished, updated, []
        self.send = self.sent.append

    def poll(self):
        pass

    def close(self, patience):
        self.over = True


def download(carer, window):
    download_bar.Job, bar = ScriptedJob, window.download
    carer.until(lambda: not window.jobs)
    bar.offer(missing=False)
    assert not bar.isVisible()
    bar.offer(missing=True)
    carer.look("download-offered")
    assert not window.jobs
    carer.click(bar.button)
    (job,) = window.jobs
    job.updated(Advanced(2**32, 2**34))
    assert (job.name, bar.progress.value(), bar.button.isVisible()) == ("download", 25, False)
    window._open_choice("Ready.")
    carer.look("download-running")
    job.finished(Done(error=BciError("The download was cut off.")))
    assert "cut off" in bar.message.text() and not window.error.text()
    carer.click(bar.button)
    window.jobs[-1].finished(Done())
    assert "is ready" in bar.message.text() and not bar.button.isVisible()


def start_spelling(carer, window):
    keyboard, live = load_keyboard(), window.live
    window.job, window.person = ScriptedJob(), load_person("Ana")
    theme.place_beside_stimuli(window, 0)
    window.pages.setCurrentWidget(live)
    faces = {symbol: face(symbol) for symbol in keyboard.symbols}
    faces |= dict(zip(keyboard.word_keys, OFFERS, strict=True))
    live.details.setChecked(True)
    live.take(Started(RunKind.SPELLING, "spelling", 250.0, ("Cz", "Pz"), keyboard.rows))
    live.take([Tuned(0.85, "blend", 2.34, True), Typed("YES I ", 24.0)])
    live.take(Posterior(np.r_[0.45, np.full(len(faces) - 1, 0.01)], faces))
    carer.look("controls")
    assert (
        live.rest.currentText() == "automatic (2.3 s)" and "85%" in live.confidence.caption.text()
    )
    assert not window.job.sent and window.geometry().right() < 1366
    return live, window.job.sent


def set_the_pause(live, sent):
    QTest.keyClick(live.rest, Qt.Key.Key_End)
    assert sent.pop() == SetPause(6.0)
    assert load_person("Ana").spelling_options()["settings"] == {"pause": 6.0}
    live.take(Tuned(0.85, "blend", 2.2, False))
    assert live.rest.currentText() == "2.2 s"
    QTest.keyClick(live.rest, Qt.Key.Key_Home)
    assert sent.pop() == SetPause(None)
    assert load_person("Ana").spelling_options()["settings"] == {}


def say_something(carer, live, sent):
    carer.screen.focus("bci")
    live.heard.setFocus()
    carer.until(live.heard.hasFocus, 30)
    carer.screen.xdotool("key", "u", "p")
    carer.until(lambda: live.heard.text() == "up", 30)
    live.take(State(Phase.WAITING))
    carer.screen.xdotool("key", "space", "1", "Return")
    carer.until(lambda: sent, 30)
    assert sent == [Hear("up 1")] and not live.heard.text()
    live.heard.setFocus()
    carer.screen.xdotool("key", "x", "Escape", "space")
    carer.until(lambda: len(sent) > 1, 30)
    assert [command.key.name for command in sent[1:]] == ["space"]


if __name__ == "__main__":
    app, carer = theme.application(), Carer(Screen(sys.argv[1], Path(sys.argv[2])))
    window = carer.open()
    download(carer, window)
    window.pages.setCurrentWidget(window.electrodes)
    carer.look("keyboard-choice")
    live, sent = start_spelling(carer, window)
    set_the_pause(live, sent)
    say_something(carer, live, sent)
    window.close()
