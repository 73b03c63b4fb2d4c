"""Each of the papers' rigs, against a real LSL outlet in another process that behaves like it."""

import threading
import time

import numpy as np
import pytest

from bci import load_profile, read_recording
from examples.bridge import bridge
from tests.amplifier import amplifier

SINGLE = "C3,Cz,C4,T7,T8,P7,P8,Pz,P4,F8"
NEUROSCAN = {"name": "Neuroscan", "sfreq": 1000, "resolution": 0.084, "source_id": False}
MARKERS = ["--set", "markers=amp-m"]
RIGS = {
    "wired pairs": (
        "grass-bipolar",
        {**NEUROSCAN, "rows": 12, "trigger": True},
        ["--set", "trigger=12"],
    ),
    "derived pairs": (
        "grass-bipolar",
        {**NEUROSCAN, "rows": 10},
        ["--set", f"inputs={SINGLE}", "--set", "markers=Neuroscan-m"],
    ),
    "gammasys": ("gammasys", {"sfreq": 256, "rows": 8, "markers": "string"}, MARKERS),
    "ba1008": (
        "ba1008",
        {"sfreq": 128, "labels": load_profile("ba1008").channels, "unit": "V", "factor": 1e-6},
        MARKERS,
    ),
    "oddball-pz": ("oddball-pz", {"labels": ["Fz", "Cz", "Pz"]}, MARKERS),
}


@pytest.mark.parametrize("rig", RIGS)
def test_rig_is_recorded_in_microvolts_with_exact_onsets_and_trains(bci, rig):
    profile, device, settings = RIGS[rig]
    run = ["run", "external", "--profile", profile, "--headless", "--trials", 44, "--json"]
    with amplifier(**device):
        (path,) = bci(*run, "--labels", "2=target,1=nontarget", *settings).json["recordings"]
    recording = read_recording(path)
    levels = np.median(recording.data, axis=1)
    np.testing.assert_allclose(levels, 100 * np.arange(len(levels)), atol=6)
    steps = np.diff([event.sample for event in recording.events])
    assert set(steps) == {round(0.13 * recording.sfreq)}
    peaks = [e.sample + round(0.3 * recording.sfreq) for e in recording.events[:40]]
    targets = [event.trial_type == "target" for event in recording.events[:40]]
    assert np.mean(recording.data[-1, peaks][targets]) - levels[-1] > 18
    trained = bci("train", path, "-o", "m.bci", "--classifier", "toeplitz-lda", "--json")
    assert trained.json["auc"] > 0.95


def test_the_bridge_example_feeds_the_ba1008_profile(bci):
    rng = np.random.default_rng(0)
    done = threading.Event()

    def read_block():
        time.sleep(8 / 128)
        return None if done.is_set() else rng.normal(0, 20e-6 * 10_000, (8, 8))

    (thread := threading.Thread(target=bridge, args=(read_block, 10_000))).start()
    try:
        found = bci("check", "--profile", "ba1008", "--seconds", 2, "--json").json
    finally:
        done.set()
        thread.join()
    assert [10 < channel["rms"] < 22 for channel in found["channels"]] == [True] * 8


def test_several_matching_streams_are_listed_and_refused(bci):
    with amplifier(name="one", rows=2), amplifier(name="two", rows=2):
        error = bci("check", "--profile", "lsl", status=2).err
        assert "'one'" in error and "'two'" in error and "connection.name" in error
        chosen = ["--set", "connection.id=two", "--seconds", 1, "--json"]
        assert bci("check", "--profile", "lsl", *chosen).json["stream"] == "two"
        listed = bci("list", "streams", "--json").json["streams"]
    assert {stream["name"] for stream in listed} == {"one", "two", "one-m", "two-m"}


def test_markers_on_another_clock_are_noticed(bci):
    with amplifier(rows=2, marker_clock=time.time()):
        found = bci("check", "--profile", "lsl", *MARKERS, "--seconds", 1, "--json").json
    assert "different clocks" in found["problems"][0]
