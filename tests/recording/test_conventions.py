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
