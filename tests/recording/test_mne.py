from dataclasses import replace

import mne
import numpy as np
import pytest
from hypothesis import given

from bci.base.errors import BciWarning, InputError
from bci.models.training import train
from bci.recording.reading import read_recording, read_recordings
from tests.recording import files
from tests.recording.files import NAMES, marks, noise
from tests.synthetic import speller_recording

EXPECTED = [(50, "target"), (300, "nontarget")]


def make_raw(data=None, first_samp=0):
    data = np.vstack([noise() * 1e-6 if data is None else data, noise(channels=1) * 1e-6])
    info = mne.create_info([*NAMES, "EOG left"], 100, ["eeg"] * 3 + ["eog"])
    raw = mne.io.RawArray(data, info, first_samp=first_samp, verbose="error")
    return raw.set_annotations(mne.Annotations([0.5, 3], 0, ["Target", "NonTarget"]))


def export(folder, suffix):
    path = folder / f"broken_raw{suffix}"
    if suffix.startswith(".fif"):
        make_raw(first_samp=1234).save(path, verbose="error")
    elif suffix == ".cnt":
        files.cnt(path, noise() * 2, "<i4", [(50, 1)])
    elif suffix == ".gdf":
        files.gdf(path, noise(), [(50, 1)])
    else:
        make_raw().export(path, verbose="error")
    return path


@pytest.mark.parametrize("suffix", [".edf", ".bdf", ".fif", ".fif.gz", ".set"])
def test_formats_of_mne_give_microvolts_and_events(tmp_path, suffix):
    recording = read_recording(export(tmp_path, suffix))
    assert (recording.sfreq, recording.channels, marks(recording)) == (100, NAMES, EXPECTED)
    np.testing.assert_allclose(recording.data, noise(), atol=0.01)


def test_gdf_gives_microvolts_and_events(tmp_path):
    recording = read_recording(files.gdf(tmp_path / "a.gdf", noise().round(), [(50, 769)]))
    assert (recording.channels, marks(recording)) == (NAMES, [(50, "769")])
    np.testing.assert_allclose(recording.data, noise().round(), atol=0.01)


@pytest.mark.parametrize(("dtype", "gain"), [("<i2", 2), ("<i2", 100), ("<i4", 2), ("<i4", 2000)])
def test_sample_width_of_cnt_is_worked_out(tmp_path, dtype, gain):
    counts = (noise() * gain).round()
    recording = read_recording(files.cnt(tmp_path / "a.cnt", counts, dtype, [(50, 7)]), scale=1)
    np.testing.assert_allclose(recording.data, counts / 2, rtol=1e-5)
    assert marks(recording) == [(50, "7")]


@pytest.mark.parametrize("suffix", [".edf", ".bdf", ".fif", ".cnt", ".gdf"])
def test_cut_file_gives_what_is_whole(tmp_path, suffix):
    path = export(tmp_path, suffix)
    path.write_bytes(path.read_bytes()[:-1001])
    with files.told() as said:
        data = read_recording(path).data
    assert "cut short" in said[0]
    assert 400 <= data.shape[1] < 600
    np.testing.assert_allclose(data, noise()[:, : data.shape[1]], atol=1)


@pytest.mark.parametrize("suffix", [".edf", ".cnt", ".gdf"])
def test_damaged_header_gives_a_recording_or_a_clear_error(tmp_path, suffix):
    path = export(tmp_path, suffix)

    @given(files.damaged(path.read_bytes(), within=1200))
    def check(content):
        path.write_bytes(content)
        files.opens_or_explains(path)

    check()


def test_trigger_that_is_also_annotated_is_one_event():
    raw = make_raw()
    trigger = np.full((1, 600), 255.0)
    trigger[0, 50:55] = 2
    trigger[0, 400:410] = 9
    channel = mne.io.RawArray(trigger, mne.create_info(["STI"], 100, "stim"), verbose="error")
    raw.add_channels([channel], force_update_info=True)
    assert marks(read_recording(raw)) == [*EXPECTED, (400, "9")]
    assert marks(read_recording(raw, marker_column="sti")) == [(50, "2"), (400, "9")]


def test_microvolts_stored_as_volts_are_put_right_with_a_warning():
    with pytest.warns(BciWarning, match="stored as volts"):
        np.testing.assert_allclose(read_recording(make_raw(noise())).data, noise(), rtol=1e-5)


def test_raw_keeps_samples_gaps_and_symbols_both_ways():
    recording = speller_recording("HI", rounds=1)
    recording.data[:, 40:60] = np.nan
    raw = recording.to_raw()
    assert np.isfinite(raw.get_data()).all()
    (back,) = read_recordings(raw)
    np.testing.assert_allclose(back.data, recording.data, rtol=1e-6)
    assert back.events == recording.events


def test_epochs_hold_the_samples_and_the_events_table():
    recording = speller_recording("HI", rounds=1)
    epochs = recording.to_epochs(0, 0.5)
    last = recording.events[-1]
    assert (len(epochs["target"]), list(epochs.metadata["attended"].unique())) == (4, ["H", "I"])
    expected = recording.read(last.sample, last.sample + 65)
    np.testing.assert_allclose(epochs.get_data()[-1] * 1e6, expected, rtol=1e-6)
    back = read_recording(epochs)
    assert replace(back.events[-1], onset=last.onset, sample=last.sample) == last
    start = back.events[-1].sample
    np.testing.assert_allclose(back.read(start, start + 65), expected, rtol=1e-6)


@pytest.mark.parametrize("window", [None, (-0.2, 0.8), (0, 0.6)])
def test_raw_and_epochs_can_be_trained_on(window):
    recording = speller_recording("ABC", rounds=4, size=10)
    model = train(recording.to_epochs(*window) if window else recording.to_raw())
    assert (model.can_spell, model.rejected) == (True, {})
    assert model.auc > 0.9


def test_epochs_files_open(tmp_path):
    epochs = speller_recording("A", rounds=1).to_epochs()
    epochs.save(tmp_path / "a-epo.fif", verbose="error")
    assert len(read_recording(tmp_path / "a-epo.fif").events) == 12


def test_other_objects_are_refused_with_a_remedy():
    with pytest.raises(InputError, match="from_array"):
        read_recording(noise())


def test_a_digital_trigger_line_that_is_stored_as_eeg_gives_the_events():
    data = np.vstack([noise(), np.zeros(noise().shape[1])])
    data[-1, 50:53] = 100
    info = mne.create_info([*NAMES, "DIG DTRIG"], 100, "eeg")
    recording = read_recording(mne.io.RawArray(data * 1e-6, info, verbose="error"))
    assert (recording.channels, marks(recording)) == (NAMES, [(50, "100")])


def test_a_marker_at_the_very_end_does_not_make_a_file_look_cut_short():
    raw = make_raw()
    raw.annotations.append(raw.n_times / 100, 0, "REC STOP")
    with pytest.warns(BciWarning, match="they get no epoch.$"):
        read_recording(raw)
