from dataclasses import replace

import pytest

import bci as api
from bci.acquisition.profiles import profile_names
from bci.session.sitting.choices import find_choices
from bci.session.sitting.people import Device, load_person
from bci.session.sitting.placement import Wired, find_placement


def test_boards_have_their_printed_pins_and_headsets_their_sites():
    cyton, daisy, muse = map(find_placement, ("cyton", "cyton-daisy", "muse"))
    assert (cyton.pins[0], cyton.sites[0]) == ("N1P", "Fz")
    assert (cyton.reference_pin, cyton.ground_pin, cyton.ground) == ("SRB", "BIAS", "other earlobe")
    assert daisy.pins[8] == "Daisy N1P" and all(daisy.sites)
    assert find_placement("brainflow", {"connection.board": "ganglion"}).pins[0] == "+1"
    assert not muse.pins and "TP9" in muse.sites and not find_placement("unicorn-lsl").pins
    assert find_placement("lsl") is find_placement("simulated") is None


@pytest.mark.parametrize("profile", profile_names())
def test_every_shipped_place_can_be_drawn(profile):
    from bci.console.wiring_map import places

    if placement := find_placement(profile):
        named = [*placement.sites, placement.reference, placement.ground]
        assert {name for name in named if not places(name)} <= {"", "bipolar", "mid-lower jaw"}


@pytest.mark.parametrize(
    ("sites", "words"),
    [
        (("Cz", "", "Pz", ""), r"\+2 is unused, but \+3 is used"),
        (("T3", "Cz", "t7", ""), r"\+1 and \+3 are both at"),
        (("",) * 4, "No pin"),
    ],
)
def test_wiring_that_cannot_be_is_refused_by_its_pins(sites, words):
    usual = find_placement("ganglion")
    with pytest.raises(api.InputError, match=words):
        usual.difference(replace(usual, sites=sites))


def test_a_persons_wiring_is_kept_for_that_device_and_reaches_the_recording(tmp_path):
    wired = Wired(inputs=("Oz", "Cz"), reference="left mastoid")
    person = load_person("ana").changed(device=Device(profile="synthetic")).rewire(wired)
    assert person.changed(device=Device(profile="cyton")).wired == Wired()
    options = load_person("ana").changed(device=person.device).options()
    options["settings"] |= {"seconds": 0.2}
    with pytest.warns(api.BciWarning, match="no markers"):
        (path,) = api.run("external", headless=True, **options).recordings
    recording = api.read_recording(path)
    assert recording.channels == ("Oz", "Cz")
    assert recording.meta["profile"]["reference"] == "left mastoid"
    assert "wiring" not in (person.rewire(Wired()).folder / "person.toml").read_text()


def test_common_headsets_come_first_by_product_name():
    labels = [device.label for device in find_choices().devices if device.profile != "lsl"]
    assert labels[0].startswith("OpenBCI Cyton") and labels[-1].startswith("BrainFlow: ")
    assert len(set(labels)) == len(labels)
