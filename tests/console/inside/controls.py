"""The offer of a download, and the controls of spelling."""

import numpy as np
import pytest
from PyQt6.QtCore import Qt
from PyQt6.QtTest import QTest

from bci.base.errors import BciError
from bci.paradigms.keyboard import face, load_keyboard
from bci.session.commands import Hear, SetPause
from bci.session.sitting.jobs import DownloadJob
from bci.session.sitting.people import load_person
from bci.session.updates import Advanced, Phase, Posterior, RunKind, Started, State, Tuned, Typed
from tests.console.inside.day import begin_spelling

OFFERS = ["WOULD LIKE TO", "THERE?", "UNDERSTAND", "I", "SOMETHING TO DRINK", "THANK YOU"]


@pytest.fixture
def bar(carer):
    carer.window.download.offer(missing=True)
    return carer.window.download


@pytest.fixture
def live(carer):
    carer.choose(carer.pages.start.screens, "A window")
    live = begin_spelling(carer, "Ana")
    keyboard = load_keyboard()
    faces = {symbol: face(symbol) for symbol in keyboard.symbols}
    faces |= dict(zip(keyboard.word_keys, OFFERS, strict=True))
    live.details.setChecked(True)
    live.take(Started(RunKind.SPELLING, "spelling", 250.0, ("Cz", "Pz"), keyboard.rows))
    live.take([Tuned(0.85, "blend", 2.34, True), Typed("YES I ", 24.0)])
    live.take(Posterior(np.r_[0.45, np.full(len(faces) - 1, 0.01)], faces))
    return live


def focus_heard_box(carer, live):
    carer.screen.focus(carer.window.windowTitle())
    live.tuning.heard.setFocus()
    carer.until(live.tuning.heard.hasFocus, 30)
    return live.tuning.heard


def test_no_download_is_offered_if_the_model_is_there(carer, bar):
    bar.offer(missing=False)
    assert not bar.isVisible()


def test_the_download_waits_for_a_click_and_shows_its_progress(carer, bar):
    carer.look("download-offered")
    assert not carer.window.jobs.running
    carer.click(bar.button)
    (running,) = carer.window.jobs.running
    running.process.tell(Advanced(2**32, 2**34))
    assert running.job == DownloadJob()
    assert bar.progress.value() == 25 and not bar.button.isVisible()


def test_a_failed_download_can_be_tried_again_from_another_page(carer, bar):
    carer.click(bar.button)
    carer.begin("Ana")
    carer.look("download-running")
    carer.finish_job(error=BciError("The download was cut off."))
    assert "cut off" in bar.message.text() and not carer.window.error.text()
    carer.click(bar.button)
    carer.finish_job()
    assert "is ready" in bar.message.text() and not bar.button.isVisible()


def test_the_controls_show_the_runs_values_and_send_nothing(carer, live):
    carer.look("controls")
    assert live.tuning.pause.currentText() == "automatic (2.3 s)"
    assert "85%" in live.tuning.confidence.caption.text()
    assert not carer.sent and carer.window.geometry().right() < 1366


def test_the_pause_is_sent_and_remembered_until_it_is_automatic_again(carer, live):
    QTest.keyClick(live.tuning.pause, Qt.Key.Key_End)
    assert carer.sent.pop() == SetPause(6.0)
    assert load_person("Ana").spelling_options()["settings"] == {"pause": 6.0}
    QTest.keyClick(live.tuning.pause, Qt.Key.Key_Home)
    assert carer.sent.pop() == SetPause(None)
    assert load_person("Ana").spelling_options()["settings"] == {}


def test_a_pause_that_is_not_on_the_list_is_shown(live):
    live.take(Tuned(0.85, "blend", 2.2, False))
    assert live.tuning.pause.currentText() == "2.2 s"


def test_what_was_said_is_sent_whole_though_the_run_starts_waiting(carer, live):
    heard = focus_heard_box(carer, live)
    carer.screen.xdotool("key", "u", "p")
    carer.until(lambda: heard.text() == "up", 30)
    live.take(State(Phase.WAITING))
    carer.screen.xdotool("key", "space", "1", "Return")
    carer.until(lambda: carer.sent, 30)
    assert carer.sent == [Hear("up 1")] and not heard.text()


def test_escape_drops_what_was_said_and_gives_the_keys_back(carer, live):
    live.take(State(Phase.WAITING))
    focus_heard_box(carer, live)
    carer.screen.xdotool("key", "x", "Escape", "space")
    carer.until(lambda: carer.sent, 30)
    assert [command.key.name for command in carer.sent] == ["space"]
