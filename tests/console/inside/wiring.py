"""Saying what is wired. The jobs are scripted, so no board is opened."""

from PyQt6.QtTest import QTest

from bci.session.sitting.people import load_person


def open_wiring(carer, device):
    carer.pages.start.person.setCurrentText("Ana")
    carer.choose(carer.pages.start.device, device)
    carer.click(carer.pages.start.check)
    carer.until(carer.pages.wiring.isVisible)
    return carer.pages.wiring


def retype(box, text):
    box.lineEdit().selectAll()
    QTest.keyClicks(box.lineEdit(), text)


def rewire_ganglion(carer, first_site):
    page = open_wiring(carer, "OpenBCI Ganglion")
    retype(page.sites[0], first_site)
    retype(page.sites[3], "unused")
    retype(page.reference, "right mastoid")
    return page


def test_a_headset_has_no_pins_and_a_daisy_has_sixteen(carer):
    for name, device, pins in (("muse", "Muse 2", 0), ("daisy", "OpenBCI Cyton with Daisy", 16)):
        page = open_wiring(carer, device)
        carer.look(f"wiring-{name}")
        assert len(page.sites) == pins
        carer.click(page.back)


def test_two_pins_at_one_site_are_refused(carer):
    page = rewire_ganglion(carer, "Pz")
    carer.click(page.proceed)
    assert "+1 and +2 are both at Pz" in carer.window.error.text() and page.isVisible()
    carer.look("wiring-refused")


def test_the_map_follows_what_is_typed(carer):
    page = rewire_ganglion(carer, "Oz")
    assert page.map.accessibleDescription() == "+1 Oz, +2 Pz, +3 PO7"


def test_the_wiring_is_kept_for_the_next_day_and_can_be_restored(carer):
    carer.click(rewire_ganglion(carer, "Oz").proceed)
    assert load_person("Ana").options()["settings"]["inputs"] == ("Oz", "Pz", "PO7")
    carer.open()
    page = open_wiring(carer, "OpenBCI Ganglion")
    assert [box.currentText() for box in page.sites] == ["Oz", "Pz", "PO7", "unused"]
    assert page.reference.currentText() == "right mastoid"
    carer.click(page.restore)
    assert not page.chosen().settings()
