"""The engine dies during a call, in a sitting that the real console leads."""

import shutil
import sys
from pathlib import Path

import psutil

from bci.base.locations import home
from bci.console import theme
from bci.session.sitting.people import SPELLER, Calibration, Device, Person
from tests.bad_day.room import ENGINE, STIMULI, journal_of, reddish
from tests.console.sitting import Carer
from tests.screens import Screen
from tests.watching import child_running


def prepare_person():
    settings = {"participant.text": "I<call>", "participant.auc": 0.99}
    person = Person(name="Ana").changed(device=Device(settings=settings), screen=0)
    shutil.copy(home() / "model.bci", person.folder / "m_blend.bci")
    person.adopt(SPELLER, Calibration(model="m_blend.bci", recording="r", auc=0.9))


if __name__ == "__main__":
    prepare_person()
    app = theme.application()
    carer = Carer(Screen(sys.argv[1], Path(sys.argv[2])))
    window = carer.open()
    live = window.live
    carer.click(window.start.spell)
    carer.click(window.electrodes.spell)
    carer.until(live.call.isVisible)
    child_running(psutil.Process(), ENGINE).kill()
    carer.until(lambda: "has died" in live.notice.standing.text())
    assert live.call.isVisible()
    carer.until(lambda: "has died" not in live.notice.standing.text())
    carer.until(lambda: reddish(carer.screen.grab()[:, STIMULI]) > 0.3)
    assert live.call.isVisible() and live.text.text().strip() == "I"
    carer.click(live.call.answer)
    carer.until(window.choice.isVisible)
    assert window.choice.figures.toPlainText().count("Saved in") == 2
    assert {"alarm", "engine", "alarm-over"} <= {entry["kind"] for entry in journal_of(home())}
    window.close()
