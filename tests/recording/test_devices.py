from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import given, settings

from bci.base.errors import BciWarning, InputError
from bci.recording.reading import read_recording
from tests.recording import files
from tests.recording.files import marks, noise

OLD_GUI = "%OpenBCI Raw EEG Data\n%\n%Sample Rate = 250.0 Hz\n%First Column = SampleIndex\n"
UNICORN = ("Fz", "C3", "Cz", "C4", "Pz", "PO7", "Oz", "PO8")


def old_gui(data, tail, decimal="."):
    rows = [
        ", ".join([str(i % 256), *(f"{v:.3f}".replace(".", decimal) for v in row), *tail(i)])
        for i, row in enumerate(data.T)
    ]
    return OLD_GUI + "\n".join(rows) + "\n"


def clock(i, sfreq=250):
    return f"23:59:{59 + i / sfreq:06.3f}" if i < sfreq else f"00:00:{i / sfreq - 1:06.3f}"


@pytest.mark.parametrize("channels", [4, 8, 16])
@pytest.mark.parametrize(
    ("tail", "decimal"),
    [
        (lambda i: [], "."),
        (lambda i: ["0,00"] * 3, ","),
        (lambda i: ["0.02"] * 3 * (i % 10 == 0), "."),
        (lambda i: ["0.1", "0.2", "0.3", clock(i)], "."),
        (lambda i: ["0.1", "0.2", "0.3", clock(i), str(1557936053329 + 4 * i)], "."),
    ],
)
def test_older_layouts_of_the_openbci_gui(tmp_path, channels, tail, decimal):
    data = noise(channels=channels)
    (tmp_path / "a.txt").write_text(old_gui(data, tail, decimal))
    recording = read_recording(tmp_path / "a.txt")
    assert (recording.sfreq, recording.format) == (250, "OpenBCI GUI")
    np.testing.assert_allclose(recording.data, data, rtol=1e-6)


def test_counter_shows_lost_packets_across_its_wrap(tmp_path):
    lines = old_gui(noise(channels=8), lambda i: []).splitlines(keepends=True)
    (tmp_path / "a.txt").write_text("".join(lines[: 4 + 510] + lines[4 + 515 :]))
    with pytest.warns(BciWarning, match="lacks 5 samples"):
        data = read_recording(tmp_path / "a.txt").data
    assert list(np.flatnonzero(np.isnan(data[0]))) == [510, 511, 512, 513, 514]


@pytest.mark.parametrize("named", [True, False])
def test_unicorn_gets_its_rate_sites_and_trigger(tmp_path, named):
    table = np.vstack([noise(channels=15), np.arange(600), np.ones(600), np.arange(600) == 9])
    others = "AccX,AccY,AccZ,GyroX,GyroY,GyroZ,Battery Level,Counter,Validation Indicator,Trigger"
    header = ",".join([*(f"EEG {i}" for i in range(1, 9)), others]) * named
    np.savetxt(tmp_path / "a.csv", table.T, "%.3f", ",", header=header, comments="")
    recording = read_recording(tmp_path / "a.csv")
    assert (recording.sfreq, recording.channels, marks(recording)) == (250, UNICORN, [(9, "1")])


@pytest.mark.parametrize(
    ("board", "width", "channels", "sfreq"),
    [("cyton", 24, 8, 250), ("cyton-daisy", 32, 16, 125), ("ganglion", 15, 4, 200)],
)
def test_brainflow_board_is_told_from_the_columns_and_their_pace(
    tmp_path, board, width, channels, sfreq
):
    table = noise(channels=width)
    table[0] = np.arange(600) % 256
    table[-2] = 1.7e9 + np.arange(600) / sfreq
    table[-1] = 0
    table[-1, 77] = 2
    np.savetxt(tmp_path / "a.csv", table.T, "%.6f", "\t")
    for options in ({}, {"board": board}):
        recording = read_recording(tmp_path / "a.csv", **options)
        assert (recording.sfreq, marks(recording)) == (sfreq, [(77, "2")])
        np.testing.assert_allclose(recording.data, table[1 : 1 + channels], rtol=1e-6)
    with pytest.raises(InputError, match=f"{width} columns, but the board unicorn"):
        read_recording(tmp_path / "a.csv", board="unicorn")


def mind_monitor(sfreq):
    lines = [
        f"{datetime(2024, 3, 1) + timedelta(seconds=i / sfreq):%Y-%m-%d %H:%M:%S.%f}"[:23]
        + f",0.5,{','.join(map(str, row))},1"
        for i, row in enumerate(noise(channels=4).T)
    ]
    lines.insert(100, f"{lines[100][:23]},,,,,,,/Marker/1")
    header = "TimeStamp,Alpha_TP9,RAW_TP9,RAW_AF7,RAW_AF8,RAW_TP10,HSI_TP9,Elements"
    return "\n".join([header, *lines]) + "\n"


def test_muse_app_with_markers_on_rows_of_their_own(tmp_path):
    (tmp_path / "a.csv").write_text(mind_monitor(256))
    recording = read_recording(tmp_path / "a.csv")
    assert (recording.sfreq, recording.channels) == (256, ("TP9", "AF7", "AF8", "TP10"))
    assert marks(recording) == [(100, "/Marker/1")]
    np.testing.assert_allclose(recording.data, noise(channels=4), rtol=1e-6)


def test_muse_app_that_saved_one_row_a_second_is_refused(tmp_path):
    (tmp_path / "a.csv").write_text(mind_monitor(1))
    with pytest.raises(InputError, match=r"1 rows a second.*Constant"):
        read_recording(tmp_path / "a.csv")


@settings(max_examples=60)
@given(files.damaged(old_gui(noise(12, 4), lambda i: ["0", "0", "0", clock(i)]).encode()))
def test_damage_gives_a_recording_or_a_clear_error(tmp_path, content):
    (tmp_path / "broken.txt").write_bytes(content)
    files.opens_or_explains(tmp_path / "broken.txt")


def test_huge_values_from_a_program_that_writes_microvolts_point_to_the_electrodes(tmp_path):
    rows = (",".join(map(str, row)) for row in 3000 * noise(channels=4).T)
    (path := tmp_path / "a.csv").write_text("\n".join(["TP9,AF7,AF8,TP10", *rows]))
    with pytest.warns(BciWarning, match="electrodes were probably loose"):
        read_recording(path)


def test_a_rate_is_found_behind_a_row_of_dots(tmp_path):
    rows = (",".join(map(str, row)) for row in noise(channels=2).T)
    (path := tmp_path / "a.csv").write_text("\n".join(["samplerate..= 250.000", "Cz, Pz", *rows]))
    assert read_recording(path).sfreq == 250
