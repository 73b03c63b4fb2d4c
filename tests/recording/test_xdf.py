import gzip

import numpy as np
import pytest
from hypothesis import given, settings

from bci.base.errors import BciWarning, InputError
from bci.recording.reading import read_recording
from tests.recording import files
from tests.recording.files import NAMES, eeg_stream, marker_stream, marks, noise, xdf


def test_markers_from_another_clock_fall_on_their_samples(tmp_path):
    jitter = np.random.default_rng(0).normal(0, 0.002, 600)
    eeg = eeg_stream(noise() / 1000, 100 + np.arange(600) / 250 + jitter, unit="millivolts")
    words = marker_stream([50.4, 51.0], ["Target", "go,left"], offset=50)
    path = xdf(tmp_path / "a.xdf", eeg, words, marker_stream([100.8], [[7.0]]))
    packed = tmp_path / "a.xdfz"
    packed.write_bytes(gzip.compress(path.read_bytes()))
    for recording in map(read_recording, (path, packed)):
        assert (recording.sfreq, recording.channels) == (250, NAMES)
        assert marks(recording) == [(100, "target"), (200, "7"), (250, "go,left")]
        np.testing.assert_allclose(recording.data, noise(), rtol=1e-5)


def test_short_dropout_becomes_a_gap_and_shifts_no_marker(tmp_path):
    kept = np.r_[:1000, 1040:3000]
    data = noise(3000)
    cues = marker_stream([103.6, 104.4], ["a", "b"])
    path = xdf(tmp_path / "a.xdf", eeg_stream(data[:, kept], 100 + kept / 250), cues)
    with pytest.warns(BciWarning, match="lacks 40 samples, first at 4.0 s"):
        recording = read_recording(path)
    data[:, 1000:1040] = np.nan
    np.testing.assert_allclose(recording.data, data, rtol=1e-6)
    assert marks(recording) == [(900, "a"), (1100, "b")]


def test_long_pause_is_joined_and_its_markers_get_no_epoch(tmp_path):
    stamps = 100 + np.arange(600) / 250 + 500 * (np.arange(600) >= 300)
    cues = marker_stream([300, stamps[400]], ["during", "after"])
    with files.told() as said:
        recording = read_recording(xdf(tmp_path / "a.xdf", eeg_stream(noise(), stamps), cues))
    assert (recording.n_samples, marks(recording)) == (600, [(-1, "during"), (400, "after")])
    assert "paused" in said[0]


def test_two_amplifiers_must_be_told_apart(tmp_path):
    path = xdf(tmp_path / "a.xdf", eeg_stream(noise()), eeg_stream(noise(90), name="second"))
    with pytest.raises(InputError, match=r"several.*'amp'.*'second'.*--xdf-stream"):
        read_recording(path)
    assert read_recording(path, xdf_stream="Second").n_samples == 90


def test_file_without_eeg_lists_its_streams(tmp_path):
    with pytest.raises(InputError, match=r"no EEG.*'cues' \(type Markers"):
        read_recording(xdf(tmp_path / "a.xdf", marker_stream([1, 2], ["a", "b"])))


def test_cut_file_gives_its_whole_chunks_and_no_invented_sample(tmp_path):
    path = xdf(tmp_path / "a.xdf", eeg_stream(noise()))
    path.write_bytes(path.read_bytes()[:-5])
    with pytest.warns(BciWarning, match="cut short"):
        np.testing.assert_allclose(read_recording(path).data, noise()[:, :550], rtol=1e-6)


def test_billion_channels_are_refused(tmp_path):
    path = xdf(tmp_path / "a.xdf", eeg_stream(noise(), name="a" * 10))
    stored = path.read_bytes().replace(b"a" * 10, b"a")
    path.write_bytes(stored.replace(b"count>3<", b"count>1000000000<"))
    with pytest.raises(InputError, match="1,000,000,000 channels"):
        read_recording(path)


def test_damage_gives_a_recording_or_a_clear_error(tmp_path):
    path = xdf(tmp_path / "broken.xdf", marker_stream([100.1], ["a"]), eeg_stream(noise(60)))

    @settings(max_examples=120)
    @given(files.damaged(path.read_bytes()))
    def check(content):
        path.write_bytes(content)
        files.opens_or_explains(path)

    check()
