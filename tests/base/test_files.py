"""Files that another program holds open, which Windows refuses to replace."""

import os
from pathlib import Path

import pytest

import bci as api
from bci.base.errors import BciWarning
from bci.base.files import keep_file, kept_file, replace_file
from bci.recording.writer import Recorder
from bci.session.sitting.people import load_person


@pytest.fixture
def hold(monkeypatch):
    """Refuse to rename over existing files that match a pattern and, if `locked`, to write them."""
    real_replace = Path.replace
    real_open = Path.open

    def start(pattern, locked=False):
        def refuse(path):
            if Path(path).match(pattern) and Path(path).exists():
                raise PermissionError(13, "Access is denied")

        def replace(draft, path):
            refuse(path)
            return real_replace(draft, path)

        def open_(path, mode="r", *more, **named):
            if locked and "w" in mode:
                refuse(path)
            return real_open(path, mode, *more, **named)

        monkeypatch.setattr(Path, "replace", replace)
        monkeypatch.setattr(Path, "open", open_)

    return start


def test_a_file_that_cannot_be_renamed_over_is_written_in_place(tmp_path, hold):
    (path := tmp_path / "a.txt").write_text("a longer text")
    hold("a.txt")
    replace_file(path, b"new")
    assert path.read_text() == "new" and list(tmp_path.iterdir()) == [path]


def test_a_locked_files_content_is_kept_until_the_file_is_written_or_edited(tmp_path, hold):
    (path := tmp_path / "a.txt").write_text("old")
    hold("a.txt", locked=True)
    keep_file(path, b"new")
    assert kept_file(path).read_text() == "new"
    os.utime(path, (path.stat().st_mtime + 60,) * 2)
    assert kept_file(path) == path
    hold("nothing")
    keep_file(path, b"newer")
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("locked", [False, True])
def test_a_finished_calibration_is_whole_though_its_sidecar_is_held(tmp_path, hold, locked):
    hold("sub-*_eeg.json", locked)
    result = api.calibrate("simulated", text="A", out=tmp_path, speed="max")
    assert api.read_recording(result.recordings[0]).meta["health"] == result.health


def test_a_person_is_remembered_though_their_file_is_locked(hold):
    person = load_person("ana").changed(port="COM3")
    hold("person.toml", locked=True)
    person.changed(port="COM4")
    assert load_person("ana").port == "COM4"


def test_a_list_of_participants_that_is_open_elsewhere_stops_no_run(tmp_path, hold):
    Recorder(tmp_path, "ana", "task", 250, ["Cz"]).close()
    hold("participants.tsv", locked=True)
    with (
        pytest.warns(BciWarning, match="sub-bo"),
        Recorder(tmp_path, "bo", "t", 99, ["Cz"]) as run,
    ):
        assert run.path.is_file()
