"""A sitting with the real engine and an LSL stream. Each test goes on from the one before."""

import contextlib

import pytest
from PyQt6.QtCore import Qt
from PyQt6.QtTest import QTest

from bci import read_recording
from bci.base.locations import home
from bci.session.sitting.jobs import CheckJob
from bci.session.sitting.people import load_person
from bci.session.updates import Phase
from tests.watching import command


def participant():
    flags = ["--name", "participant", "--set", "participant.auc=0.99"]
    return command("stream", "simulated", *flags, cwd=home())


@pytest.fixture(scope="module")
def stack():
    with contextlib.ExitStack() as entered:
        yield entered


@pytest.fixture(scope="module")
def stream(stack):
    return stack.enter_context(participant())


@pytest.fixture(scope="module")
def carer(lasting_carer, stream):
    lasting_carer.open()
    return lasting_carer


def test_the_check_needs_a_name(carer):
    QTest.mouseClick(carer.pages.start.check, Qt.MouseButton.LeftButton)
    assert "name" in carer.window.error.text()


def test_a_stream_is_found_and_its_electrodes_are_checked(carer):
    start = carer.pages.start
    QTest.keyClicks(start.person.lineEdit(), "Ana")
    while start.device.findText("LSL stream: participant", Qt.MatchFlag.MatchStartsWith) < 0:
        start.search.click()
        carer.until(lambda: "Searching" not in start.status.text())
    carer.choose(start.device, "LSL stream: participant")
    carer.choose(start.screens, "A window")
    start.publish.click()
    carer.look("start")
    carer.click(start.check)
    carer.until(lambda: "All electrodes are good" in carer.pages.electrodes.advice.text())
    assert len(carer.pages.electrodes.head.qualities) == 8
    carer.look("electrodes")


def test_a_calibration_shows_a_guide_and_its_auc_only_on_request(carer):
    live = carer.pages.live
    carer.click(carer.pages.electrodes.calibrate)
    carer.until(lambda: live.phase is Phase.WAITING)
    carer.look("warning")
    carer.click(live.buttons.proceed)
    carer.until(lambda: live.progress.value() > 0)
    assert live.guide.isVisible() and not live.dashboard.isVisible()
    carer.look("calibration")
    live.details.click()
    carer.until(lambda: "AUC so far" in live.progress.format())
    live.details.click()


def test_the_verdict_is_in_plain_words_with_the_auc_apart(carer):
    choice = carer.pages.choice
    carer.until(choice.isVisible)
    assert "letters a minute" in choice.verdict.text()
    assert "AUC" in choice.figures.toPlainText()
    assert "AUC" not in choice.verdict.text()
    carer.look("verdict")


def test_practice_can_be_paused_with_its_text_in_view(carer):
    live = carer.pages.live
    carer.pages.choice.tabs.setCurrentIndex(2)
    QTest.keyClicks(carer.pages.choice.copy, "HI 7")
    carer.click(carer.pages.choice.practise)
    carer.click(live.buttons.proceed)
    carer.until(live.text.text)
    carer.click(live.buttons.pause)
    carer.until(lambda: live.phase is Phase.PAUSED)
    assert live.text.isVisible() and live.text.text()


def test_the_confidence_and_the_classifier_can_be_changed_during_a_run(carer):
    live = carer.pages.live
    live.details.click()
    QTest.keyClick(live.tuning.confidence, Qt.Key.Key_End)
    QTest.keyClick(live.tuning.confidence, Qt.Key.Key_Left)
    carer.choose(live.tuning.classifier, "toeplitz-lda")
    carer.until(lambda: "toeplitz" in carer.person.model().name)


def test_a_lost_stream_is_shown_until_it_is_back(carer, stream, stack):
    live = carer.pages.live
    stream.kill()
    carer.until(lambda: live.phase is Phase.SILENT)
    carer.look("silent")
    stack.enter_context(participant())
    carer.until(lambda: live.phase is Phase.PAUSED)


def test_the_text_is_finished_with_the_new_classifier(carer):
    live = carer.pages.live
    QTest.qWait(2000)
    carer.click(live.buttons.pause)
    carer.until(lambda: "now toeplitz-lda" in live.notice.news.text())
    live.dashboard.tabs.setCurrentIndex(1)
    carer.until(lambda: len(live.text.text()) > 1)
    carer.look("spelling")
    carer.until(carer.pages.choice.isVisible)
    assert carer.pages.choice.verdict.text() == "Typed: HI 7"
    carer.look("typed")


def test_the_recording_counts_the_lost_samples(carer):
    recording = read_recording(carer.window.sitting.recordings[-1])
    assert recording.meta["health"]["lost_samples"] > 250


def test_the_report_opens_in_the_browser(carer):
    carer.click(carer.pages.choice.report)
    carer.until((home() / "opened").is_file)
    (report,) = home().rglob("*_report.html")
    assert report.as_uri() in (home() / "opened").read_text()


def test_a_replay_can_be_sped_up_paused_and_stopped(carer):
    live = carer.pages.live
    carer.answer_dialogs(carer.window.sitting.recordings[0], carer.person.model())
    carer.click(carer.pages.choice.replay)
    carer.until(live.buttons.speed.isVisible)
    QTest.keyClick(live.buttons.speed, Qt.Key.Key_End)
    carer.until(live.text.text)
    carer.click(live.buttons.pause)
    carer.look("replay")
    carer.click(live.buttons.stop)
    carer.until(carer.pages.choice.isVisible)


def test_the_person_and_their_confidence_are_remembered_the_next_day(carer):
    carer.open()
    assert carer.pages.start.person.currentText() == "Ana"
    assert load_person("Ana").confidence == 0.98


def test_someone_new_inherits_neither_consent_nor_calibration(carer):
    start = carer.pages.start
    QTest.keyClicks(start.person.lineEdit(), "b")
    assert not start.publish.isChecked() and not start.spell.isEnabled()
    QTest.keyClick(start.person.lineEdit(), Qt.Key.Key_Backspace)


def test_spelling_with_the_last_calibration_begins_with_a_check(carer):
    carer.click(carer.pages.start.spell)
    assert carer.pages.electrodes.isVisible() and isinstance(carer.job, CheckJob)


def test_closing_during_a_run_ends_the_stimuli_and_keeps_the_recording(carer):
    live = carer.pages.live
    carer.click(carer.pages.electrodes.spell)
    carer.click(live.buttons.proceed)
    carer.until(lambda: live.phase is Phase.RUNNING and carer.screen.has_window("bci stimuli"))
    carer.answer_question("Stop and close")
    carer.window.close()
    assert not carer.screen.has_window("bci stimuli")
    assert len(list(home().rglob("*task-spelling*.vhdr"))) == 2
