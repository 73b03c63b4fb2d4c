import shutil
from pathlib import Path

import pytest

from bci import InputError
from bci.session.sitting.people import Calibration, Device, known_people, load_person, set_aside


def test_a_person_is_remembered_with_their_device(home):
    device = Device(label="x", profile="lsl", settings={"connection.id": "a.b"})
    person = load_person("Ana María").changed(device=device, publish=True)
    assert load_person("Ana María") == person and known_people() == ["Ana María"]
    assert person.options()["settings"] == {"connection.id": "a.b", "publish": True}
    assert person.model() is None


def test_a_clearly_worse_or_simulated_calibration_does_not_stand_for_a_good_one():
    good, weak = (Calibration(model="m.bci", recording="r", auc=auc) for auc in (0.92, 0.76))
    person = load_person("ana").changed(device=Device(profile="cyton")).adopt("speller", good)
    (person.folder / "m.bci").touch()
    assert person.has_better("speller", weak) and not person.has_better("speller", good)
    trying = person.changed(device=Device())
    assert trying.model() is None
    assert trying.adopt("speller", weak).changed(device=person.device).calibration() == good


@pytest.mark.parametrize("name", ["李明", "Ольга", "O'Neil-Díaz", "محمد"])
def test_a_name_in_any_script_is_listed_as_typed(name):
    load_person(name).changed()
    assert known_people() == [name] and load_person(name).name == name


def test_each_layout_keeps_its_own_calibration():
    matrix, rsvp = (Calibration(model=f"{n}.bci", recording="r", auc=0.9) for n in "mr")
    person = load_person("ana").adopt("speller", matrix).adopt("oddball", matrix)
    for name in ("m.bci", "r.bci"):
        (person.folder / name).touch()
    person = person.changed(layout="rsvp")
    assert person.model() is None and person.calibration("oddball") == matrix
    assert person.adopt("speller", rsvp).spelling_options()["model"].name == "r.bci"
    assert load_person("ana").changed(layout="matrix").calibration() == matrix


def test_settings_that_are_left_alone_add_no_key_to_the_file():
    text = (load_person("ana").changed().folder / "person.toml").read_text()
    assert not any(key in text for key in ("layout", "outputs", "sleep_after", "wiring"))


def test_a_damaged_file_can_be_set_aside():
    folder = load_person("ana").changed().folder
    (folder / "person.toml").write_text('name = "an')
    assert known_people() == ["ana"]
    with pytest.raises(InputError, match=r"person\.toml"):
        load_person("ana")
    set_aside("ana")
    assert load_person("ana").name == "ana" and len(list(folder.iterdir())) == 1


def test_a_version_1_file_opens_whole(home):
    (folder := home / "people" / "ana").mkdir(parents=True)
    shutil.copy(Path(__file__).parents[1] / "fixtures" / "v1" / "person.toml", folder)
    (folder / "calibration_blend.bci").touch()
    person = load_person("ana")
    assert (person.keyboard, person.flash, person.confidence) == ("classic", "face", 0.98)
    assert person.options()["settings"] == {"connection.serial_port": "COM3"}
    assert person.model() == folder / "calibration_blend.bci"
