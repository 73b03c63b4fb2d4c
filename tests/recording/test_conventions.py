"""Onsets, classes and symbols that lie apart, and labels that can't be right."""

import shutil
from dataclasses import replace

import numpy as np
import pytest

import bci as api
from bci.base.errors import BciWarning, InputError
from bci.recording.events import Event
from bci.recording.reading import read_recording
from tests.recording.files import csv_text, eeg_stream, marker_stream, marks, noise, xdf
from tests.synthetic import speller_recording


def test_openvibes_cue_before_a_trial_tells_the_targets(tmp_path):
    cues = [(10, "33026"), (11, "33033"), (300, "33025"), (301, "33031")]
    flashes = [(50, 33025), (100, 33026), (150, 33033), (350, 33026), (400, 33025)]
    markers = cues + [(at, f"{code}:32779") for at, code in flashes] + [(75, "32780")]
    (path := tmp_path / "a.csv").write_text(csv_text(noise(), markers=markers))
    named = [(e.trial_type, e.selection) for e in read_recording(path).events if e.extra]
    assert named == [
        ("nontarget", 0),
        ("target", 0),
        ("target", 0),
        ("nontarget", 1),
        ("target", 1),
    ]


def test_a_class_may_lie_in_another_stream_or_in_an_earlier_marker(tmp_path):
    classes = marker_stream([100.1, 100.9], ["usual", "rare"], name="kind")
    onsets = marker_stream([100.2, 100.6, 101.0], ["on"] * 3, name="flash")
    symbols = marker_stream([100.2, 100.6, 101.0], ["A B", "C", "D"], name="lit")
    path = xdf(tmp_path / "a.xdf", eeg_stream(noise()), classes, onsets, symbols)
    told = read_recording(path, onset_column="flash", marker_column="kind", symbol_column="lit")
    assert marks(told) == [(50, "usual"), (150, "usual"), (250, "rare")]
    assert told.events[0].symbols == ("A", "B")
    path = xdf(tmp_path / "b.xdf", eeg_stream(noise()), classes, onsets)
    assert marks(read_recording(path, onset_marker="on")) == marks(told)


def test_markers_on_another_clock_can_be_shifted(tmp_path):
    path = xdf(
        tmp_path / "a.xdf", eeg_stream(noise()), marker_stream([9001, 9002], [[1], [1]], rate=1)
    )
    with pytest.warns(BciWarning, match="different clocks"):
        assert not read_recording(path).events
    assert marks(read_recording(path, marker_shift=-8900)) == [(250, "1"), (500, "1")]


def flashes_with_ends(codes):
    recording = speller_recording()
    starts = [Event(e.onset, e.sample, codes[e.trial_type]) for e in recording.events]
    ends = [Event(e.onset + 0.06, e.sample + round(0.06 * recording.sfreq), "off") for e in starts]
    return replace(recording, events=sorted(starts + ends, key=lambda event: event.sample))


def test_labels_are_suggested_only_for_an_oddball():
    with pytest.raises(InputError, match="try --labels 2=target,1=nontarget"):
        api.train(flashes_with_ends({"target": "2", "nontarget": "1"}))
    with pytest.raises(InputError, match="No two are clearly"):
        api.train(flashes_with_ends({"target": "on", "nontarget": "on"}))


@pytest.mark.parametrize(("target", "words"), [("on", "alternate"), ("2", "after a fixed")])
def test_the_start_against_the_end_of_a_flash_is_never_praised(tmp_path, target, words):
    recording = flashes_with_ends({"target": target, "nontarget": "on"})
    with pytest.warns(BciWarning, match=words):
        api.train(recording, labels={target: "target", "off": "nontarget"}).save(tmp_path / "m.bci")
    model = api.load_model(tmp_path / "m.bci")
    assert not model.usable and "not usable for spelling" in model.verdict


def test_a_trigger_that_leaks_into_the_eeg_is_no_response():
    recording = speller_recording()
    data = recording.data.copy()
    for event in recording.events:
        data[0, event.sample : event.sample + 10] += 500 * (event.trial_type == "target")
    with pytest.warns(BciWarning, match="their signals differ"):
        assert not api.train(replace(recording, read=lambda a, b: data[:, a:b])).usable


def test_flashes_after_the_end_of_a_stopped_run_are_no_sign_of_a_cut(simulated, tmp_path):
    shutil.copytree(simulated.calibration.parent, tmp_path, dirs_exist_ok=True)
    samples = (path := tmp_path / simulated.calibration.name).with_suffix(".eeg")
    whole = read_recording(path)
    samples.write_bytes(samples.read_bytes()[: 4 * len(whole.channels) * whole.events[-2].sample])
    assert read_recording(path).events[-1].sample > read_recording(path).n_samples
    assert np.isfinite(read_recording(path).data).all()


@pytest.mark.parametrize("lead", [8, -8, 40])
@pytest.mark.parametrize("prefix", ["", "S"])
def test_a_class_code_apart_from_its_flash_makes_one_stimulus(tmp_path, lead, prefix):
    flashes = {100: "nontarget", 150: "target", 200: "nontarget", 500: "target", 550: "nontarget"}
    codes = {at - lead: 33286 - (kind == "target") for at, kind in flashes.items()}
    codes = sorted((codes | dict.fromkeys(flashes, 32779)).items())
    markers = marker_stream([100 + at / 250 for at, _ in codes], [f"{prefix}{c}" for _, c in codes])
    note = marker_stream([100.0], ['{"subject": "ana"}'], name="notes")
    recording = read_recording(xdf(tmp_path / "a.xdf", eeg_stream(noise()), markers, note))
    assert marks(recording)[1:] == list(flashes.items())


def test_a_quick_marker_stream_is_not_taken_for_a_trigger_line(tmp_path):
    values = [[1 + (n % 7 == 3)] for n in range(60)]
    markers = marker_stream(100 + np.arange(60) / 30, values, rate=30)
    assert len(read_recording(xdf(tmp_path / "a.xdf", eeg_stream(noise()), markers)).events) == 60


@pytest.mark.parametrize("joined", [False, True])
def test_a_target_that_also_sends_the_code_of_every_stimulus_is_a_target(joined):
    recording = speller_recording()
    codes = {"nontarget": ["1"], "target": ["1:2"] if joined else ["1", "2"]}
    events = [Event(e.onset, e.sample, c) for e in recording.events for c in codes[e.trial_type]]
    trials = api.load_epochs(
        replace(recording, events=events), labels={"1": "nontarget", "2": "target"}
    )
    assert list(trials.y) == [event.trial_type for event in recording.events]


def test_the_ends_of_flashes_are_refused_for_the_true_reason_among_selections():
    recording = speller_recording()
    starts = [replace(e, trial_type="on", symbols=()) for e in recording.events]
    ends = [Event(e.onset + 0.06, e.sample + 8, "off") for e in starts]
    both = replace(recording, events=sorted(starts + ends, key=lambda event: event.sample))
    with pytest.warns(BciWarning, match="they alternate"):
        assert not api.train(both, labels={"off": "target", "on": "nontarget"}).usable


def test_openvibes_old_table_of_stimulations_gives_the_classes(tmp_path):
    (path := tmp_path / "a.csv").write_text(csv_text(noise()))
    rows = "Time (s);Identifier;Duration\n0.4;33285;0\n0.4;32779;0\n0.8;33286;0\n0.8;32779;0\n"
    (table := tmp_path / "stimulations.csv").write_text(rows)
    assert marks(read_recording(path, events=table)) == [(100, "target"), (200, "nontarget")]
