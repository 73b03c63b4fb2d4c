"""Files in other programs' layouts, which come beside the real recordings."""

import numpy as np
import pytest

from bci.recording.reading import read_recording
from tests.recording.files import marks, told

THREE = [(50, "1"), (150, "2"), (300, "1")]
EMOTIV = [(40, "1"), (130, "2"), (220, "1")]
TARGETS = {"nontarget": 32, "target": 8}


@pytest.fixture
def cases(eeg):
    if not (folder := eeg.parent / "cases").is_dir():
        pytest.skip("there is no folder of cases beside the real EEG")
    return folder


@pytest.mark.parametrize(
    ("name", "sfreq", "samples", "channels", "markers", "warning"),
    [
        ("cyton-pandas.csv", 250, 450, 8, THREE, ""),
        ("daisy-pandas.csv", 125, 400, 16, THREE, ""),
        ("daisy-lost-packets.csv", 125, 400, 16, THREE, "lacks 5 samples, first at 1.6 s"),
        ("emotivpro.csv", 128, 384, 5, EMOTIV, ""),
        ("emotiv-labels-line.csv", 128, 384, 5, EMOTIV, ""),
    ],
)
def test_a_table_gives_its_signal_and_markers(
    cases, name, sfreq, samples, channels, markers, warning
):
    with told() as said:
        recording = read_recording(cases / name)
    assert (recording.sfreq, recording.data.shape) == (sfreq, (channels, samples))
    assert marks(recording) == markers
    assert [warning in text for text in said] == ([True] if warning else [])
    assert np.isnan(recording.data).any() == bool(warning)


@pytest.mark.parametrize(
    ("command", "events"),
    [
        ("xdf-markers-with-rate.xdf", {"1": 32, "2": 8}),
        ("openvibe-joined-events.csv", TARGETS),
        ("openvibe-joined-events.csv --labels 33285=target,33286=nontarget", TARGETS),
        ("trigger-ramp.bdf", {"1": 8, "3": 2}),
        ("xdf-json-markers.xdf", TARGETS),
        ("speller-states.edf", {"nontarget": 72, "target": 48}),
        ("speller-states.edf --marker-column StimulusType", {"0": 72, "1": 48}),
        ("flash-and-target-columns.csv", TARGETS),
        ("flash-and-target-columns.csv --marker-column Target", {"0": 32, "1": 8}),
        ("xdf-two-column-markers.xdf", TARGETS),
        ("xdf-two-column-markers.xdf --marker-column target", {"0": 32, "1": 8}),
    ],
)
def test_events_are_found_with_no_warning(bci, cases, command, events):
    name, *flags = command.split()
    result = bci("info", cases / name, *flags, "--json")
    assert result.json["events"] == events and "Warning" not in result.err


def test_symbols_come_from_key_channels_and_from_our_own_markers(bci, cases):
    states = bci("info", cases / "speller-states.edf", "--json").json
    assert (states["channels"], states["symbols"]) == (["EEG_Cz", "EEG_Pz"], list("ABCDE_"))
    assert (states["attended"], states["columns"]["StimulusBegin"]) == (["A"], "onsets")
    assert bci("info", cases / "xdf-json-markers.xdf", "--json").json["attended"] == ["E", "E"]


def test_emotivs_marker_table_gives_its_values(cases):
    table = cases / "emotivpro_intervalMarker.csv"
    recording = read_recording(cases / "emotivpro.csv", events=table, eeg="EEG.AF3,EEG.Pz")
    assert (recording.channels, marks(recording)) == (("AF3", "Pz"), EMOTIV)


def test_two_clocks_are_named(bci, cases):
    said = bci("info", cases / "xdf-two-clocks.xdf").err
    assert "different clocks" in said and "--marker-shift" in said and "cut short" not in said
