"""The disk fills up, hangs, or loses the folder, while the person spells."""

import os
import shutil
import sys
import threading
import time

import numpy as np
import pytest

import bci as api
from bci.base.notices import Notice
from bci.recording.writer import Recorder
from bci.session.recordings import lasting
from bci.session.updates import Recorded, Typed
from tests.bad_day.room import ENGINE, journal_of, room_with, simulated_person
from tests.watching import Script


@pytest.mark.skipif(sys.platform != "linux", reason="limits another process's files")
def test_a_full_disk_stops_the_recording_but_not_the_speller(simulated, tmp_path, monkeypatch):
    import resource

    with room_with(simulated.model, tmp_path, monkeypatch, *simulated_person("QZXJQZXJ")) as room:
        room.await_flashes()
        engine = room.child(ENGINE)
        roomy = engine.rlimit(resource.RLIMIT_FSIZE)
        engine.rlimit(resource.RLIMIT_FSIZE, (0, roomy[1]))
        assert "Can't record" in next(line for line in room.process.stderr if "record" in line)
        typed = next(line for line in room.process.stderr if line.startswith("> Q"))
        engine.rlimit(resource.RLIMIT_FSIZE, roomy)
        room.await_entry("recording", "goes on in")
        room.await_flashes(run=2)
        result = room.stop()
    assert result["text"].startswith(typed[2])
    assert room.entries("recording", "Can't record")[0]["severity"] == "error"
    first, second = (api.read_recording(tmp_path / path) for path in result["recordings"])
    assert second.meta["first_sample"] > first.n_samples > 0
    assert "context" in second.events[0].extra
    assert len(list(tmp_path.rglob("*.eeg"))) == 2


def spell(simulated, out, steps, text="QZX"):
    script = Script(steps)
    options = {"out": out, "speed": "max", "seed": 1, "watcher": script}
    return api.spell("simulated", simulated.model, copy=text, **options), script


def test_a_deleted_folder_is_noticed_and_only_what_exists_is_called_saved(
    simulated, tmp_path, monkeypatch
):
    def steps(script):
        yield from script.next(Typed)
        shutil.rmtree(tmp_path / "out" / "sub-anonymous")
        while "deleted or moved" not in script.notices:
            time.sleep(0.2)
            yield
        while len(script.all(Recorded)) < 2:
            time.sleep(0.1)
            yield

    monkeypatch.setattr(lasting, "_RETRY_SECONDS", 0.0)
    result, _ = spell(simulated, tmp_path / "out", steps, "QZXJ")
    assert result.text == "QZXJ"
    (saved,) = result.recordings
    part = api.read_recording(saved)
    assert part.meta["first_sample"] > 0 and part.meta["unsent"].startswith("Q")
    again = api.replay(saved, simulated.model).scores
    assert np.corrcoef(again, result.scores[-len(again) :])[0, 1] > 0.9


def test_spelling_starts_on_a_full_disk_and_the_journal_goes_to_the_users_folder(
    simulated, tmp_path, monkeypatch, home
):
    def full(*_):
        raise OSError(28, os.strerror(28))

    monkeypatch.setattr("bci.recording.writer._append_whole", full)
    result, script = spell(simulated, tmp_path, lambda script: iter(()))
    assert result.text == "QZX"
    assert result.recordings == []
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]
    (fault,) = [each for each in script.all(Notice) if each.kind == "recording"]
    assert "No space left" in fault.text and fault.for_person
    assert fault.text in [entry["text"] for entry in journal_of(home)]


def test_a_folder_that_is_a_file_is_still_refused(simulated, tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(api.InputError, match="--out"):
        spell(simulated, tmp_path / "file", lambda script: iter(()))


def test_a_disk_that_hangs_holds_no_key_up_and_loses_no_sample(simulated, tmp_path, monkeypatch):
    answers = threading.Event()
    write = Recorder.write

    def slow_write(recorder, data):
        answers.wait()
        write(recorder, data)

    def steps(script):
        yield from script.next(Typed)
        while "does not answer" not in script.notices:
            time.sleep(0.05)
            yield
        answers.set()

    monkeypatch.setattr(Recorder, "write", slow_write)
    monkeypatch.setattr(lasting, "_STALLED_SECONDS", 2.0)
    result, _ = spell(simulated, tmp_path, steps)
    again = api.replay(result.recordings[0], simulated.model)
    np.testing.assert_allclose(again.scores, result.scores, atol=1e-8)


def test_a_calibration_whose_folder_is_deleted_ends_and_says_so(tmp_path):
    def steps(script):
        yield
        shutil.rmtree(tmp_path / "sub-anonymous")
        while True:
            time.sleep(0.05)
            yield

    with pytest.raises(api.BciError, match="deleted or moved") as caught:
        api.calibrate("simulated", out=tmp_path, speed="max", watcher=Script(steps))
    assert "saved" not in str(caught.value)
