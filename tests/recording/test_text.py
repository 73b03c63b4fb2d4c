import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bci.base.errors import BciWarning, InputError
from bci.recording.reading import read_recording
from tests.recording import files
from tests.recording.files import NAMES, csv_text, marks, noise

DATA = noise(400)
MARKS = [(10, "1"), (200, "2")]
CLEAN = csv_text(DATA, markers=MARKS)
HEADER, _, BODY = CLEAN.partition("\n")


@pytest.fixture
def read(tmp_path):
    def read(text, encode="utf-8", **options):
        (tmp_path / "séance 1.csv").write_bytes(text.encode(encode))
        return read_recording(tmp_path / "séance 1.csv", **options)

    return read


def assert_clean(recording, events=MARKS):
    assert (recording.sfreq, marks(recording)) == (250, events)
    np.testing.assert_allclose(recording.data, DATA, rtol=1e-6)


@settings(max_examples=50)
@given(
    form=st.sampled_from([",.", ";.", ";,", "\t.", "\t,", "|.", " .", ",,"]),
    encode=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]),
    end=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    title=st.sampled_from(["", "Run 2, in µV", "# note: 1, 2, 3", "2024-05-01", "Subject;7"]),
    header=st.sampled_from(["time,Fz,Cz,Pz,marker", "Time,FZ,CZ,PZ,MARKER", "t,Fz_uV,Cz,Pz,Event"]),
    quoted=st.booleans(),
    last=st.booleans(),
)
def test_file_reads_the_same_however_it_was_saved(
    read, form, encode, end, title, header, quoted, last
):
    quote = '"' if quoted or form == ",," else ""
    lines = [
        form[0].join(quote + cell.replace(".", form[1]) + quote for cell in line.split(","))
        for line in [header, *BODY.split()]
    ]
    recording = read(end.join([title, *lines]) + end * last, encode)
    assert [name.lower() for name in recording.channels] == ["fz", "cz", "pz"]
    assert_clean(recording)


@pytest.mark.parametrize("unit", [1, 1e3, 1e6])
@pytest.mark.parametrize("start", [0, 1.7e9])
def test_rate_comes_from_timestamps_in_any_unit(read, unit, start):
    assert_clean(read(csv_text(DATA, 250 / unit, MARKS, start=start * unit)))


def test_rate_survives_timestamps_that_come_in_bursts(read):
    late = np.random.default_rng(0).exponential(0.008, 500).repeat(12)
    stamps = np.maximum.accumulate(np.arange(6000) // 12 * 12 / 256 + late)
    recording = read(
        "time,Cz\n" + "".join(f"{t},{v}\n" for t, v in zip(stamps, noise(6000)[0], strict=True))
    )
    assert (recording.sfreq, recording.n_samples) == (256, 6000)


def test_stall_of_the_link_or_one_wild_timestamp_is_no_gap(read):
    stamps = np.arange(6000) / 250
    stamps[2000:2400] = stamps[2400]
    stamps[4000] = -500
    rows = (f"{t},{v}\n" for t, v in zip(stamps, noise(6000)[0], strict=True))
    recording = read("time,Cz\n" + "".join(rows))
    assert (recording.sfreq, recording.n_samples) == (250, 6000)


def test_file_without_times_asks_for_the_rate(read):
    text = re.sub(r"(?m)^[^,]*,", "", CLEAN)
    with pytest.raises(InputError, match="--sfreq"):
        read(text)
    assert_clean(read(text, sfreq=250))
    assert_clean(read(f"Sampling rate: 250 Hz\n{text}"))


def test_file_without_a_header_is_told_by_its_values(read):
    for header in ("", "0,1,2,3,4\n"):
        with pytest.warns(BciWarning, match="columns 2, 3, 4 are taken as EEG"):
            assert_clean(read(header + BODY))
    assert_clean(read(f"time,1,2,3,marker\n{BODY}"))
    assert read(BODY, eeg=["2", "4"], rename=["C3", "C4"]).channels == ("C3", "C4")


def test_counters_and_constants_under_unknown_names_are_not_eeg(read):
    rows = [f"{line},{i},7" for i, line in enumerate(BODY.split())]
    assert read("\n".join([f"{HEADER},n,gain", *rows])).channels == NAMES


def test_sparse_codes_under_any_name_are_markers(read):
    assert_clean(read(CLEAN.replace("marker", "picture")))


def test_single_channel_with_decimal_commas_is_one_column(read):
    assert read("Cz\n-1,5\n22,25\n", sfreq=250).data.tolist() == [[-1.5, 22.25]]


def test_rows_in_the_wrong_order_or_direction_are_named(read):
    with pytest.raises(InputError, match="runs backwards"):
        read("\n".join([HEADER, *BODY.split()[::-1]]))
    with pytest.warns(BciWarning, match="jump back at 1.6 s"):
        assert read(CLEAN + BODY).n_samples == 800
    with files.told(), pytest.raises(InputError, match="one row per sample"):
        read("\n".join(",".join(map(str, row)) for row in DATA), sfreq=250)


def test_held_marker_is_one_event(read):
    held = [(i, "left hand") for i in range(10, 60)] + [(i, "Target") for i in range(60, 70)]
    assert marks(read(csv_text(DATA, markers=held))) == [(10, "left hand"), (60, "target")]


@pytest.mark.parametrize(
    "table", ["onset,label\n.04,1\n.8,2", "timestamp,code\n1000.04,1\n1000.8,2"]
)
def test_separate_events_table_may_be_on_the_signals_clock(read, tmp_path, table):
    (tmp_path / "other.csv").write_text(table)
    assert_clean(read(csv_text(DATA), events=tmp_path / "other.csv"))
    (tmp_path / "other.csv").rename(tmp_path / "séance 1_events.csv")
    assert_clean(read(csv_text(DATA)))


def test_dropped_rows_and_empty_cells_are_named_and_shift_nothing(read):
    lines = CLEAN.splitlines(keepends=True)
    lines[301] = re.sub(",[^,]*", ",", lines[301], count=1)
    with files.told() as said:
        recording = read("".join(lines[:101] + lines[121:]))
    expected = DATA.copy()
    expected[:, 100:120] = expected[0, 300] = np.nan
    np.testing.assert_allclose(recording.data, expected, rtol=1e-6)
    assert marks(recording) == MARKS
    assert re.search("NaN values, first at 1.2 s.*lacks 20 samples", " ".join(said))


@given(st.integers(len(CLEAN) // 2, len(CLEAN)), st.booleans())
def test_cut_file_never_gives_a_wrong_sample(read, length, ends_in_signal):
    text = re.sub(r"(?m),\w+$", "", CLEAN) if ends_in_signal else CLEAN
    with files.told():
        data = read(text[:length]).data
    assert data.shape[1] >= text[:length].count("\n") - 1
    np.testing.assert_allclose(data, DATA[:, : data.shape[1]], rtol=1e-6)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("Total,2,3,4,0", "'Total'"),
        ("1,2,oops,4,0", "'oops' is no number"),
        ("1,2,3,4", "4 cells"),
        ("1,2,5,3,4,0", "6 cells"),
    ],
)
@pytest.mark.parametrize("line", [2, 50, 290, 350])
def test_bad_row_is_named_by_its_line(read, row, cause, line):
    lines = CLEAN.splitlines()
    lines[line - 1] = row
    with pytest.raises(InputError, match=f"line {line}.*{cause}"):
        read("\n".join(lines))


def test_number_that_can_be_read_two_ways_names_the_flag(read):
    text = "Cz\tPz\n" + "1,234\t17\n5\t2,100\n" * 5
    with pytest.raises(InputError, match=r"line 2: '1,234'.*--decimal"):
        read(text, sfreq=250)
    assert read(text, sfreq=250, decimal=".").data[0, 0] == 1234
    assert read(text, sfreq=250, decimal=",").data[0, 0] == np.float32(1.234)


def test_values_that_cannot_be_microvolts_are_converted_or_named(read):
    def text(factor, header="Fz,Cz,Pz"):
        return "\n".join([header, *(",".join(map(str, row * factor)) for row in DATA.T)])

    with pytest.warns(BciWarning, match="taken as volts"):
        assert_clean(read(text(1e-6), sfreq=250), [])
    for factor in (1e-3, 1e3):
        with pytest.warns(BciWarning, match="--scale"):
            read(text(factor), sfreq=250)
        assert_clean(read(text(factor), sfreq=250, scale=1 / factor), [])
    for header in ("Fz (mV),Cz [mV],Pz_mV", "Fz,Cz,Pz\nmV,mV,mV"):
        assert_clean(read(text(1e-3, header), sfreq=250), [])


def test_file_without_eeg_lists_its_columns(read):
    with pytest.raises(InputError, match=r"no EEG.*AccX, Gyro_Y, PPG1.*--eeg"):
        read(csv_text(DATA, names=["AccX", "Gyro_Y", "PPG1"]))


def test_too_many_columns_are_refused(read):
    with pytest.raises(InputError, match="limit"):
        read(("1.5," * 100_000 + "2\n") * 3, sfreq=250)


@settings(max_examples=150)
@given(files.damaged(csv_text(DATA[:, :40], markers=MARKS).encode(), within=300))
def test_damage_gives_a_recording_or_a_clear_error(tmp_path, content):
    (tmp_path / "broken.csv").write_bytes(content)
    files.opens_or_explains(tmp_path / "broken.csv")
