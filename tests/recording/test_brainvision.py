import mne
import numpy as np
import pybv
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bci.base.errors import BciWarning, InputError
from bci.recording.reading import read_recording
from bci.recording.writer import Recorder
from tests.recording.files import NAMES, damaged, marks, noise, opens_or_explains
from tests.synthetic import save, speller_recording


def write(folder, fmt="binary_float32", unit="µV", resolution=0.1):
    pybv.write_brainvision(
        data=np.vstack([noise(), noise(channels=1)]) * 1e-6,
        sfreq=250,
        ch_names=[*NAMES, "VEOG"],
        fname_base="run",
        folder_out=folder,
        events=np.array([[10, 1], [200, 12]]),
        fmt=fmt,
        unit=unit,
        resolution=resolution,
    )
    return folder / "run.vhdr"


def edit(path, old, new):
    path.write_bytes(path.read_bytes().replace(old, new))


@pytest.mark.filterwarnings("ignore:Encountered unsupported")
@pytest.mark.parametrize(
    "form",
    [("binary_float32", "µV", 0.1), ("binary_int16", "µV", 0.5), ("binary_int16", "mV", 1e-4)],
)
def test_other_programs_files_read_as_in_mne(tmp_path, form):
    path = write(tmp_path, *form)
    recording = read_recording(path)
    raw = mne.io.read_raw_brainvision(path, verbose="error")
    np.testing.assert_allclose(recording.data, raw.get_data()[:3] * 1e6, rtol=1e-6)
    assert (recording.channels, recording.other_channels) == (NAMES, ("VEOG",))
    assert marks(recording) == [(10, "S  1"), (200, "S 12")]


def test_channel_after_channel_order_is_read_too(tmp_path):
    path = write(tmp_path)
    np.fromfile(tmp_path / "run.eeg", "<f4").reshape(-1, 4).T.copy().tofile(tmp_path / "run.eeg")
    edit(path, b"Orientation=MULTIPLEXED", b"Orientation=VECTORIZED")
    np.testing.assert_allclose(read_recording(path).data, noise(), rtol=1e-6)
    assert marks(read_recording(path)) == [(10, "S  1"), (200, "S 12")]


def test_renamed_files_open_from_any_of_their_parts(tmp_path):
    write(tmp_path)
    for file in list(tmp_path.iterdir()):
        file.rename(file.with_stem("séance 1"))
    assert all(len(read_recording(file).events) == 2 for file in tmp_path.iterdir())


def test_cut_file_gives_its_whole_samples_and_names_the_events_beyond(tmp_path):
    path = write(tmp_path)
    (tmp_path / "run.eeg").write_bytes((tmp_path / "run.eeg").read_bytes()[: 16 * 100 + 5])
    with pytest.warns(BciWarning) as said:
        np.testing.assert_allclose(read_recording(path).data, noise()[:, :100], rtol=1e-6)
    assert "cut short" in str(said[0].message)
    assert "1 of its 2 events lie outside" in str(said[1].message)


def test_missing_samples_file_is_named(tmp_path):
    path = write(tmp_path)
    (tmp_path / "run.eeg").unlink()
    with pytest.raises(InputError, match=r"needs run\.eeg.*Copy"):
        read_recording(path)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (b"Channels=4", b"Channels=1000000000", "limit is 1,024"),
        (b"Interval=4000", b"Interval=4", "limit is 100,000"),
        (b"Interval=4000", b"Interval=-4000", "can't be a signal"),
    ],
)
def test_header_past_the_limits_is_refused(tmp_path, old, new, cause):
    edit(path := write(tmp_path), old, new)
    with pytest.raises(InputError, match=cause):
        read_recording(path)


@pytest.mark.parametrize("ending", ["eeg.vhdr", "eeg.vmrk", "eeg.json", "eeg.eeg", "events.tsv"])
def test_damage_to_any_part_gives_a_recording_or_a_clear_error(tmp_path, ending):
    path = save(speller_recording("A", rounds=1), tmp_path)
    part = path.with_name(path.name.replace("eeg.vhdr", ending))

    @settings(max_examples=60)
    @given(damaged(part.read_bytes()))
    def check(content):
        part.write_bytes(content)
        opens_or_explains(path)

    check()


@given(st.integers(0, 600), st.integers(0, 600))
def test_any_stretch_reads_like_the_same_part_of_the_whole(tmp_path, start, length):
    data = noise().astype("f4")
    data[:, 100:150] = data[:, 400:401] = np.nan
    with Recorder(tmp_path, "a", "b", 250, NAMES) as recorder:
        recorder.write(data)
    part = read_recording(recorder.path).read(start, start + length)
    np.testing.assert_array_equal(part, data[:, start : start + length])
