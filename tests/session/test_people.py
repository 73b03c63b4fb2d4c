import shutil
from pathlib import Path

from bci.session.people import Device, known_people, load_person


def test_a_person_is_remembered_with_their_device(home):
    device = Device(label="x", profile="lsl", settings={"connection.id": "a.b"})
    person = load_person("Ana María").changed(device=device, publish=True)
    assert load_person("Ana María") == person and known_people() == ["AnaMaria"]
    assert person.options()["settings"] == {"connection.id": "a.b", "publish": True}
    assert person.model() is None


def test_a_version_1_file_opens_whole(home):
    (folder := home / "people" / "ana").mkdir(parents=True)
    shutil.copy(Path(__file__).parents[1] / "fixtures" / "v1" / "person.toml", folder)
    (folder / "calibration_blend.bci").touch()
    person = load_person("ana")
    assert (person.keyboard, person.flash, person.confidence) == ("classic", "face", 0.98)
    assert person.options()["settings"] == {"connection.serial_port": "COM3"}
    assert person.model() == folder / "calibration_blend.bci"
