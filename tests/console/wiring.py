"""Saying what is wired, in the real window. Like `sitting.py`, it runs in a process of its own."""

import sys
from pathlib import Path

from PyQt6.QtTest import QTest

from bci.console import theme
from bci.session.sitting.people import load_person
from tests.console.sitting import Carer
from tests.screens import Screen


def open_wiring(carer, device):
    carer.choose(carer.window.start.device, device)
    carer.click(carer.window.start.check)
    carer.until(carer.window.wiring.isVisible)
    return carer.window.wiring


def retype(box, text):
    box.lineEdit().selectAll()
    QTest.keyClicks(box.lineEdit(), text)


def rewire(carer, window):
    QTest.keyClicks(window.start.person.lineEdit(), "Ana")
    for name, device in (("muse", "Muse 2"), ("daisy", "OpenBCI Cyton with Daisy")):
        page = open_wiring(carer, device)
        carer.look(f"wiring-{name}")
        assert len(page.sites) == {"muse": 0, "daisy": 16}[name]
        carer.click(page.back)
    page = open_wiring(carer, "OpenBCI Ganglion")
    retype(page.sites[0], "Pz")
    retype(page.sites[3], "unused")
    retype(page.reference, "right mastoid")
    carer.click(page.proceed)
    assert "+1 and +2 are both at Pz" in window.error.text() and page.isVisible()
    carer.look("wiring-refused")
    retype(page.sites[0], "Oz")
    assert page.map.accessibleDescription() == "+1 Oz, +2 Pz, +3 PO7"
    # No board is to be opened.
    window._check = lambda: None
    carer.click(page.proceed)
    assert load_person("Ana").options()["settings"]["inputs"] == ("Oz", "Pz", "PO7")


def next_day(carer):
    page = open_wiring(carer, "OpenBCI Ganglion")
    assert [box.currentText() for box in page.sites] == ["Oz", "Pz", "PO7", "unused"]
    assert page.reference.currentText() == "right mastoid"
    carer.click(page.restore)
    assert not page.chosen().settings()


if __name__ == "__main__":
    app, carer = theme.application(), Carer(Screen(sys.argv[1], Path(sys.argv[2])))
    rewire(carer, carer.open())
    carer.window.close()
    carer.open()
    next_day(carer)
    carer.window.close()
