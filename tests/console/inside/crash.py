"""The real engine dies during a call. Each test goes on from the one before."""

import shutil

import psutil
import pytest

from bci.base.locations import home
from bci.session.sitting.people import SPELLER, Calibration, Device, Person
from tests.bad_day.room import ENGINE, STIMULI, journal_of, reddish
from tests.watching import child_running


@pytest.fixture(scope="module")
def carer(lasting_carer):
    settings = {"participant.text": "I<call>", "participant.auc": 0.99}
    person = Person(name="Ana").changed(device=Device(settings=settings), screen=0)
    shutil.copy(home() / "model.bci", person.folder / "m_blend.bci")
    person.adopt(SPELLER, Calibration(model="m_blend.bci", recording="r", auc=0.9))
    lasting_carer.open()
    return lasting_carer


def test_the_death_is_shown_and_the_call_stays(carer):
    live = carer.pages.live
    carer.click(carer.pages.start.spell)
    carer.click(carer.pages.electrodes.spell)
    carer.until(live.call.isVisible)
    child_running(psutil.Process(), ENGINE).kill()
    carer.until(lambda: "has died" in live.notice.standing.text())
    assert live.call.isVisible()


def test_the_new_engine_goes_on_with_the_call_and_the_text(carer):
    live = carer.pages.live
    carer.until(lambda: "has died" not in live.notice.standing.text())
    carer.until(lambda: reddish(carer.screen.grab()[:, STIMULI]) > 0.3)
    assert live.call.isVisible() and live.text.text().strip() == "I"


def test_the_recordings_of_both_engines_are_listed(carer):
    carer.click(carer.pages.live.call.answer)
    carer.until(carer.pages.choice.isVisible)
    assert carer.pages.choice.figures.toPlainText().count("Saved in") == 2


def test_the_journal_has_the_alarm_and_the_restart(carer):
    assert {"alarm", "engine", "alarm-over"} <= {entry["kind"] for entry in journal_of(home())}
