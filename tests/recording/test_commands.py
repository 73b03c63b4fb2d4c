from pathlib import Path

import mne_bids
import numpy as np
import pytest

from bci.base.errors import InputError
from bci.recording.converting import convert
from bci.recording.events import Event
from bci.recording.reading import read_recording, read_recordings
from bci.recording.recording import Recording
from bci.recording.writer import Recorder
from tests.recording import files
from tests.recording.files import NAMES, csv_text, marks, noise
from tests.recording.validator import bids_errors
from tests.synthetic import save, speller_recording

SPELLER = speller_recording("ABC", rounds=3, size=10)


@pytest.fixture
def oddball(tmp_path):
    markers = [(event.sample, 1 + (event.trial_type == "target")) for event in SPELLER.events]
    (tmp_path / "a.csv").write_text(csv_text(SPELLER.data, 128, markers, SPELLER.channels))
    return "a.csv"


def test_info_describes_a_recording_and_a_model(bci, tmp_path):
    path = save(SPELLER, tmp_path)
    found = bci("info", path, "--json").json
    assert (found["sfreq"], found["n_samples"]) == (128, SPELLER.n_samples)
    assert (found["channels"], found["attended"]) == ([*SPELLER.channels], ["A", "B", "C"])
    assert found["events"] == {"nontarget": 90, "target": 18}
    auc = bci("train", path, "-o", "model", "--classifier", "shrinkage-lda", "--json").json["auc"]
    model = bci("info", "model", "--json").json
    assert (model["kind"], model["auc"], model["channels"]) == ("model", auc, found["channels"])


def test_info_names_what_is_amiss(bci, tmp_path):
    data = noise()
    data[0, 5] = 1e12
    data[1] = 3
    data[:, 50:60] = np.nan
    events = [Event(1, 250, "a"), Event(1, 250, "a"), Event(0, 0, "b")]
    said = bci("info", save(Recording.from_array(data, 250, NAMES, events), tmp_path)).out
    for words in ("10 samples were lost", "in Fz", "Flat throughout: Cz", "repeat", "out of order"):
        assert words in said


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.edf", b"", "is empty"),
        ("a.edf", b"0       short", "not a whole EDF file"),
        ("a.xdf", b"<html>", "can't be read as XDF"),
        ("a.dat", b"HeaderLen= 9000 SourceCh= 8 StatevectorLen= 2\r\n", "cut short"),
        ("a.csv", b"PK\3\4", "workbook"),
        ("a.csv", b"\x89PNG\0\0\1", "not text"),
        ("a.txt", b"Dear Ana,\nhello.\n", "no rows of numbers"),
        ("a.eeg", b"1234", "a.vhdr is not beside it"),
        ("a.mat", b"MATLAB", "Export it as"),
        ("a.bci", b"PK\3\4 cut", "not a whole model"),
    ],
)
def test_wrong_file_gets_cause_and_remedy(bci, tmp_path, name, content, cause):
    (tmp_path / name).write_bytes(content)
    said = bci("info", name, status=2).err
    assert name in said and cause in said


def test_missing_file_suggests_the_one_meant(bci, oddball):
    assert "Did you mean 'a.csv'?" in bci("info", "a.cvs", status=2).err


def test_markers_without_labels_show_the_flag(bci, oddball):
    said = bci("train", oddball, "-o", "m.bci", status=2).err
    assert "1 (90×), 2 (18×)" in said and "--labels 2=target,1=nontarget" in said


@pytest.mark.parametrize("labels", ["2=target,1=nontarget", "2=face,1=house"])
def test_converted_recording_trains_with_no_flags(bci, oddball, labels):
    (path,) = bci("convert", oddball, "--labels", labels, "--json").json["recordings"]
    assert bci("train", path, "-o", "m.bci", "--json").json["auc"] > 0.9
    assert {event.extra["marker"] for event in read_recording(path).events} == {"1", "2"}


def test_wrong_labels_convert_nothing(bci, oddball, tmp_path):
    assert "1 (90×)" in bci("convert", oddball, "--labels", "7=target", status=2).err
    assert not (tmp_path / "recordings").exists()


def test_conversion_that_fails_leaves_no_half_recording(tmp_path):
    source = read_recording(save(SPELLER, tmp_path / "in"))
    source.path.with_suffix(".eeg").write_bytes(b"")
    with pytest.raises(InputError, match="shorter"):
        convert(source, tmp_path / "out")
    assert not list((tmp_path / "out").rglob("sub-*.*"))


def test_folder_gives_its_runs_in_order(tmp_path):
    paths = [save(speller_recording("A", 1), tmp_path) for _ in range(11)]
    assert [recording.path for recording in read_recordings(tmp_path)] == paths
    with pytest.raises(InputError, match="holds 11 recordings"):
        read_recording(tmp_path)


def test_bids_folder_of_another_program_opens_without_its_bad_channels(tmp_path):
    raw = SPELLER.to_raw()
    raw.info["bads"] = ["Cz"]
    raw.info["line_freq"] = 50
    raw.set_channel_types({"Fz": "eog"})
    place = mne_bids.BIDSPath("01", "1", "p300", root=tmp_path, datatype="eeg")
    mne_bids.write_raw_bids(raw, place, format="BrainVision", allow_preload=True, verbose="error")
    recording = read_recording(tmp_path)
    assert (recording.channels, marks(recording)) == (("Pz", "Oz"), marks(SPELLER))
    assert recording.meta["profile"]["mains"] == 50
    np.testing.assert_allclose(recording.data, SPELLER.data[2:], atol=1e-4)


def test_model_decodes_at_another_rate_with_channels_in_another_order_and_spelling():
    from bci.models.training import train
    from bci.processing.epocher import cut_epochs

    model = train(SPELLER, "shrinkage-lda")
    other = speller_recording("D", 3, 250.0, 10, 1, ["OZ..", "EEG Pz-REF", "cz", "Fz"])
    epochs = [e for batch in cut_epochs(other, model.features, model.channels) for e in batch]
    best = np.argsort(model.score_epochs(epochs))[-4:]
    assert {epochs[index].event.trial_type for index in best} == {"target"}


def test_scores_follow_the_rows_of_a_table_with_repeats_disorder_and_strays(bci, tmp_path):
    path = save(SPELLER, tmp_path)
    bci("train", path, "-o", "m.bci", "--classifier", "shrinkage-lda")
    table = path.with_name(path.name.replace("eeg.vhdr", "events.tsv"))
    header, *rows = table.read_text().splitlines()
    rows = [*rows[::-1], rows[0], "900\tn/a\tn/a\t" + rows[-1].split("\t", 3)[3]]
    table.write_text("\n".join([header, *rows]) + "\n")
    done = bci(
        "replay", path, "--model", "m.bci", "--scores", "s.tsv", "--repetitions", 3, "--json"
    )
    onsets, scores = np.loadtxt(tmp_path / "s.tsv", skiprows=1).T
    np.testing.assert_allclose(onsets, [float(row.split("\t")[0]) for row in rows], atol=1e-5)
    assert (scores[:-2].all(), *scores[-2:], done.json["text"]) == (True, 0, 0, "ABC")
    assert "outside the data" in done.err


def test_validator_finds_no_error_in_what_we_record_or_convert(bci, oddball, tmp_path):
    root = tmp_path / "data"
    extra = {"context": '"A', "response": "space", "response_time": "0.41", "outcome": "hit"}
    with Recorder(root, "Zoë B", "odd ball", 250, NAMES, columns=dict.fromkeys(extra, "")) as run:
        run.write(np.hstack([noise(), np.full((3, 9), np.nan)]))
        run.add(Event(1, 250, "target", 0, ('"', "="), '"', 0.1, extra))
        run.add(Event(2, 500))
    (tmp_path / "e.csv").write_text("onset,stim_file,Response Time\n1,a.png,slow\n")
    bci("convert", oddball, "--out", root, "--labels", "2=target,1=nontarget")
    bci("convert", oddball, "--out", root, "--events", "e.csv")
    convert(Recording.from_array(noise(), 250, NAMES), root)
    simulated = ("--headless", "--speed", "max", "--out", root)
    bci("run", "oddball-digits", "--profile", "simulated", "--trials", "10", *simulated)
    bci("demo", "--text", "A", *simulated)
    assert bids_errors(root) == []


def test_converting_keeps_people_apart_and_names_what_a_folder_also_holds(bci, tmp_path):
    (folder := tmp_path / "given").mkdir()
    for name in ("ana-run1", "ben-run1"):
        (folder / f"{name}.csv").write_text(files.csv_text(files.noise(2000)))
    written = bci("convert", folder, "--out", "study", "--json").json["recordings"]
    assert [Path(path).parts[-3] for path in written] == ["sub-ana", "sub-ben"]
    files.gdf(folder / "eva-run1.gdf", files.noise(), [(50, 1)])
    assert "also holds ana-run1.csv, ben-run1.csv" in bci("info", folder).err
