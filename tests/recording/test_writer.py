import json
import os
import subprocess
import sys
import time
from pathlib import Path

import mne
import mne_bids
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bci.base.errors import InputError
from bci.recording.events import Event
from bci.recording.reading import read_recording
from bci.recording.writer import Recorder
from tests.recording.files import NAMES, marks, noise, told
from tests.synthetic import save, speller_recording

SYMBOLS = st.sampled_from([*"\"',;=+-@#%\\|_Aaé中", "NA", "nan", "None", "<back>", '""', '"A"'])


def test_mne_and_mne_bids_open_what_we_record(tmp_path):
    recording = speller_recording("HI", rounds=1)
    path = save(recording, tmp_path)
    bids = mne_bids.read_raw_bids(mne_bids.get_bids_path_from_fname(path), verbose="error")
    for raw in (mne.io.read_raw_brainvision(path, verbose="error"), bids):
        assert (raw.info["sfreq"], tuple(raw.ch_names)) == (128, recording.channels)
        np.testing.assert_allclose(raw.get_data() * 1e6, recording.data, rtol=1e-6)
        found = [
            (round(a["onset"] * 128), a["description"].split("/")[-1]) for a in raw.annotations
        ]
        assert found == marks(recording)


@given(
    flashes=st.lists(st.tuples(st.lists(SYMBOLS, max_size=4), st.none() | SYMBOLS), max_size=8),
    sfreq=st.sampled_from([128.0, 240.0, 250.5, 1000.0, 44100.0]),
    cuts=st.lists(st.integers(0, 600), max_size=4),
)
def test_samples_and_symbols_come_back_as_written(tmp_path, flashes, sfreq, cuts):
    data = noise().astype("f4")
    names = ("C3,left", 'A "1"', "Ωz")
    events = [
        Event(round(i / sfreq, 6), i, "target", i, tuple(lit), asked, 0.1, {"context": "=A, B"})
        for i, (lit, asked) in enumerate(flashes)
    ]
    with Recorder(tmp_path, "a", "b", sfreq, names, columns={"context": "Text."}) as recorder:
        for piece in np.split(data, sorted(cuts), axis=1):
            recorder.write(piece)
        for event in events:
            recorder.add(event)
    back = read_recording(recorder.path)
    assert (back.sfreq, back.channels, back.events) == (sfreq, names, events)
    np.testing.assert_array_equal(back.data, data)


def test_lost_samples_are_nan_here_and_bad_in_mne(tmp_path):
    data = noise().astype("f4")
    data[:, :3] = data[:, 200:320] = np.nan
    with Recorder(tmp_path, "a", "b", 250, NAMES) as recorder:
        recorder.write(data[:, :250])
        recorder.write(data[:, 250:])
    back = read_recording(recorder.path)
    np.testing.assert_array_equal(np.hstack(list(back.chunks(0.1))), data)
    raw = mne.io.read_raw_brainvision(recorder.path, verbose="error")
    assert np.isfinite(raw.get_data()).all()
    np.testing.assert_allclose(raw.get_data(reject_by_annotation="NaN") * 1e6, data, rtol=1e-6)


def test_meta_keeps_nested_data_and_survives_values_that_are_not_json(tmp_path):
    meta = {"a": {"b": [1, (2.5, None)]}, "path": Path("x"), "n": np.int64(3), "gap": np.nan}
    with Recorder(tmp_path, "a", "b", 250, NAMES, meta=meta) as recorder:
        recorder.note(text="É")
    expected = {"a": {"b": [1, [2.5, None]]}, "path": "x", "n": 3, "gap": None, "text": "É"}
    assert read_recording(recorder.path).meta == {**expected, "format_version": 1}


WRITER = """
import sys, numpy as np
from bci.recording.events import Event
from bci.recording.writer import Recorder
recorder = Recorder(sys.argv[1], "a", "b", 1000, [f"E{i}" for i in range(64)])
for start in range(0, 10**6, 10):
    recorder.write(np.tile(np.arange(start, start + 10), (64, 1)))
    recorder.add(Event(start / 1000, start, "target", 0, ("A", "B")))
    print(start + 10, flush=True)
"""


@pytest.mark.parametrize("delay", [0, 0.013, 0.05])
def test_killed_recorder_leaves_all_that_it_had_written(tmp_path, delay):
    command = [sys.executable, "-c", WRITER, tmp_path]
    with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=Path(__file__).parents[2]) as child:
        said = child.stdout.readline()
        time.sleep(delay)
        child.kill()
        written = int((said + child.stdout.read()).split()[-1])
    (path,) = tmp_path.rglob("*.vhdr")
    raw = mne.io.read_raw_brainvision(path, verbose="error")
    with told():
        back = read_recording(path)
    assert back.n_samples == raw.n_times >= written
    assert len(back.events) >= written // 10
    np.testing.assert_array_equal(back.data[63], np.arange(back.n_samples))


def test_a_new_run_never_replaces_an_old_one(tmp_path):
    recording = speller_recording("A", rounds=1)
    assert len({save(recording, tmp_path) for _ in range(3)}) == 3
    assert (tmp_path / "participants.tsv").read_text().split() == ["participant_id", "sub-test"]


@pytest.mark.parametrize("subject", ["../x", "/etc", "a/b", "a\\b", "C:", "..", "", "a\0"])
def test_subject_cannot_lead_outside_the_folder(tmp_path, subject):
    with pytest.raises(InputError, match="subject"):
        Recorder(tmp_path / "out", subject, "b", 250, NAMES)
    assert not list(tmp_path.iterdir())


def test_recording_from_a_newer_release_says_so(tmp_path):
    path = save(speller_recording("A", rounds=1), tmp_path)
    path.with_suffix(".json").write_text(json.dumps({"BCI": {"format_version": 2}}))
    with pytest.raises(InputError, match=r"version 2.*Upgrade"):
        read_recording(path)


def test_settings_that_an_edit_broke_are_named(tmp_path):
    path = save(speller_recording("A", rounds=1), tmp_path)
    path.with_suffix(".json").write_text(json.dumps({"BCI": {"training": {"window": 5}}}))
    with pytest.raises(InputError, match=r"eeg\.json: 'training\.window' can't be 5"):
        read_recording(path)


def test_a_run_looks_through_its_folder_once_and_takes_the_first_free_number(tmp_path, monkeypatch):
    folder = tmp_path / "sub-ana" / "eeg"
    folder.mkdir(parents=True)
    for run in {*range(1, 902)} - {900}:
        (folder / f"sub-ana_task-spelling_run-{run}_events.tsv").touch()
    listed = []
    scandir = os.scandir
    monkeypatch.setattr(os, "scandir", lambda path: listed.append(path) or scandir(path))
    with Recorder(tmp_path, "ana", "spelling", 250, ["Cz"]) as recorder:
        assert "_run-900_" in recorder.path.name
    assert len(listed) < 5
