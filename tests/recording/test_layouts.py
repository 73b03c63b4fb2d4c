"""Text layouts as their programs write them, with what people add on the way."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bci.base.errors import InputError
from bci.recording.reading import read_recording
from tests.recording.files import marks, noise, told

COUNT = 700
MARKS = [(50, "1"), (350, "2"), (600, "1")]


def table(kind, seed):
    """Return the rate, the EEG, and the columns by name."""
    rng = np.random.default_rng(seed)
    rows = np.arange(COUNT)
    sfreq, width = {"daisy": (125, 16), "muse": (256, 4), "plain": (200, 3)}.get(kind, (250, 8))
    eeg = noise(COUNT, width, seed)
    marker = np.zeros(COUNT)
    marker[[at for at, _ in MARKS]] = [int(code) for _, code in MARKS]
    clock = 1.7e9 + rows / sfreq
    if kind == "muse":
        sites = dict(zip(["TP9", "AF7", "AF8", "TP10"], eeg, strict=True))
        return sfreq, eeg, {"timestamps": clock, **sites, "Right AUX": eeg[0], "Marker0": marker}
    if kind == "plain":
        sites = dict(zip(["Fz", "Cz", "Pz"], eeg, strict=True))
        return sfreq, eeg, {"time": clock, "counter": rows % 256, **sites, "marker": marker}
    if kind == "unicorn":
        rest = {f"Accelerometer {n}": rng.normal(0, 0.1, COUNT) for n in range(6)}
        rest |= {"Battery Level": rows * 0 + 80, "Counter": rows + 1}
        rest |= {"Validation Indicator": rows * 0 + 1, "Trigger": marker}
        return sfreq, eeg, {f"EEG {n}": row for n, row in enumerate(eeg, 1)} | rest
    bursts = 1.7e9 + (rows // 10 + 1) * 10 / sfreq + rows % 10 * 1e-4
    rest = [*rng.normal(0, 0.1, (3, COUNT)), rows * 0 + 192, *rng.integers(0, 256, (6, COUNT))]
    columns = [rows * (250 // sfreq) % 256, *eeg, *rest, *np.zeros((3, COUNT)), bursts, marker]
    return sfreq, eeg, dict(enumerate(columns[: -1 if kind == "old cyton" else None]))


@settings(max_examples=80)
@given(
    kind=st.sampled_from(["cyton", "old cyton", "daisy", "muse", "unicorn", "plain"]),
    index=st.booleans(),
    header=st.booleans(),
    lost=st.sampled_from([0, 1, 5]),
    extra=st.booleans(),
    seed=st.integers(0, 9),
)
def test_a_layout_gives_the_truth_or_says_what_is_unsure(
    tmp_path, kind, index, header, lost, extra, seed
):
    sfreq, eeg, columns = table(kind, seed)
    columns |= {"temperature": 21 + np.arange(COUNT) // 400} if extra else {}
    rows = np.delete(np.column_stack(list(columns.values())), np.arange(200, 200 + lost), axis=0)
    lines = [[str(n)] * index + [f"{value:.15g}" for value in row] for n, row in enumerate(rows)]
    names = [str(n) if 0 in columns else name for n, name in enumerate(columns)]
    path = tmp_path / "run.csv"
    path.write_text("".join(f"{','.join(r)}\n" for r in [[""] * index + names] * header + lines))
    nameless = 0 in columns or not header
    guessed = nameless and (extra or kind in ("muse", "plain"))
    try:
        with told() as said:
            recording = read_recording(path)
    except InputError as error:
        assert guessed and "--" in str(error)
        return
    if guessed and any("are taken as EEG. Choose with --eeg" in text for text in said):
        return
    eeg[:, 200 : 200 + lost] = np.nan
    np.testing.assert_allclose(recording.data, eeg, atol=1e-3)
    assert recording.sfreq == sfreq and marks(recording) == MARKS * (kind != "old cyton")
    assert [text for text in said if f"lacks {lost} samples" not in text] == []
    assert bool(said) == bool(lost)


@pytest.mark.parametrize("named", [True, False])
@pytest.mark.parametrize("first", [5, 400])
def test_muse_lsl_may_begin_with_no_marker_cells(tmp_path, named, first):
    lines = ["timestamps,TP9,AF7,AF8,TP10,Right AUX" + ",Marker0" * named]
    for n, row in enumerate(noise(600, 5).T):
        code = 2 if n == 500 else 0
        marker = f",{code}" if n >= first else ""
        lines.append(f"{1.7e9 + n / 256:.4f},{','.join(map(str, row))}{marker}")
    (path := tmp_path / "muse.csv").write_text("\n".join(lines) + "\n")
    assert marks(read_recording(path)) == [(500, "2")]


@pytest.mark.parametrize("version", [1, 2])
def test_a_bcipy_session_opens_with_its_targets_and_symbols(tmp_path, version):
    lines = [
        "daq_type,DSI-24",
        "sample_rate,300",
        "timestamp,P3,Cz,X1,TRG" + ",lsl_timestamp" * (version - 1),
    ]
    for n, row in enumerate(noise(1500).T):
        stamp = f",{6000 + n / 300:.5f}" * (version - 1)
        lines.append(f"{n + 1},{','.join(map(str, row))},0.0{stamp}")
    (tmp_path / ["rawdata.csv", "raw_data.csv"][version - 1]).write_text("\n".join(lines) + "\n")
    prompt, zero = [("first_pres_target", 10), ("prompt", 6000)][version - 1]
    shown = [("K", prompt), ("+", "fixation"), ("<", "nontarget"), ("K", "target")]
    shown += [("+", "fixation"), ("_", "target"), ("B", "nontarget")]
    triggers = [f"{a} {b} {zero + 0.5 * n}" for n, (a, b) in enumerate(shown, 1)]
    triggers += [
        ["calibration_trigger calib 10.25", "offset offset_correction 0.25"],
        ["starting_offset offset -6000"],
    ][version - 1]
    (tmp_path / "triggers.txt").write_text("\n".join(triggers))
    device = {"content_type": "EEG", "excluded_from_analysis": ["TRG", "X1"]}
    if version == 2:
        (tmp_path / "devices.json").write_text(json.dumps([device]))
    recording = read_recording(tmp_path)
    assert (recording.sfreq, recording.channels) == (300, ("P3", "Cz"))
    assert [
        (e.sample, e.trial_type, e.selection, *e.symbols, e.attended) for e in recording.events
    ] == [
        (450, "nontarget", 0, "<back>", "K"),
        (600, "target", 0, "K", "K"),
        (900, "target", 1, "_", "_"),
        (1050, "nontarget", 1, "B", "_"),
    ]


@pytest.mark.parametrize("title", [[], ["sep=,", "title:a, sampling rate:eeg_128"]])
@pytest.mark.parametrize("case", [str, str.upper])
def test_emotiv_is_known_by_its_columns(tmp_path, title, case):
    header = "Timestamp,EEG.Counter,EEG.Interpolated,EEG.AF3,EEG.T7,MarkerType,MarkerValueInt,CQ.T7"
    rows = [
        f"{1.7e9 + n / 128:.6f},{n % 128},0,{a},{b},{'1,7' if n == 90 else ','},4"
        for n, (a, b) in enumerate(noise(400, 2).T)
    ]
    (path := tmp_path / "a.csv").write_text("\n".join([*title, case(header), *rows]))
    recording = read_recording(path)
    assert (recording.channels, marks(recording)) == (("AF3", "T7"), [(90, "7")])


def test_column_numbers_in_exponent_notation_are_no_sample(tmp_path):
    _, eeg, columns = table("cyton", 0)
    rows = np.vstack([list(columns), np.column_stack(list(columns.values()))])
    np.savetxt(path := tmp_path / "a.csv", rows, delimiter=",")
    np.testing.assert_allclose(read_recording(path).data, eeg, atol=1e-3)
