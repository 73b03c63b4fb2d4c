"""Files as their programs saved them; skipped without BCI_TEST_DATA."""

import numpy as np
import pytest

from bci.recording.reading import read_recording

FIGURES = {
    "formats/eeg3_1.dat": (8, 56840, 256, 720),
    "formats/switch_example.xdf": (16, 34320, 256, 581 + 71),
    "formats/minimal.xdf": (3, 9, 10, 9),
    "formats/clock_resets.xdf": (8, 27815, 100, 175),
    "formats/OpenBCI_GUI-v6-blinks-jawClench-alpha.txt": (8, 22490, 250, 0),
    "formats/UnicornRecorder_20220625_121622.csv": (8, 29088, 250, 0),
    "formats/test_data.csv": (16, 2502, 250, 0),
    "formats/scan41_short.cnt": (128, 3070, 400, 6),
    "formats/test_bdf_stim_channel.bdf": (3, 5000, 500, 9),
    "imagery/S001R04.edf": (64, 20000, 160, 30),
    "faces-houses/muse-n170-run1.csv": (4, 30732, 256, 197),
    "speller/sub-wadsworth_task-speller_run-1_eeg.vhdr": (64, 26328, 240, 540),
}


@pytest.mark.parametrize("name", FIGURES)
def test_info_gives_the_known_figures(bci, eeg, name):
    found = bci("info", eeg / name, "--json").json
    events = sum(found["events"].values())
    assert (len(found["channels"]), found["n_samples"], found["sfreq"], events) == FIGURES[name]


def test_file_without_eeg_lists_what_it_holds(bci, eeg):
    assert "'ctrl' (type control" in bci("info", eeg / "formats/empty_streams.xdf", status=2).err


@pytest.mark.parametrize("run", [1, 2])
def test_bci2000_file_equals_its_converted_twin(eeg, run):
    def rows(recording):
        return [
            (e.sample, e.trial_type, e.selection, e.symbols, e.attended) for e in recording.events
        ]

    original = read_recording(eeg / f"formats/eeg3_{run}.dat")
    twin = read_recording(eeg / f"speller/sub-bci2000_task-speller_run-{run}_eeg.vhdr")
    assert (original.channels, rows(original)) == (twin.channels, rows(twin))
    np.testing.assert_allclose(original.data, twin.data, rtol=1e-6)


def test_model_of_one_bci2000_file_spells_the_other(bci, eeg):
    bci("train", eeg / "formats/eeg3_1.dat", "-o", "m.bci")
    spelled = bci("replay", eeg / "formats/eeg3_2.dat", "--model", "m.bci", "--json").json
    assert spelled["text"] == spelled["expected"] == "6MK?"


@pytest.mark.parametrize(("person", "usable"), [("good", True), ("nosignal", False)])
def test_muse_calibration_is_judged_rightly(bci, eeg, person, usable):
    runs = sorted(eeg.glob(f"oddball/muse-{person}-*.csv"))
    found = bci("train", *runs, "-o", "m.bci", "--labels", "2=target,1=nontarget", "--json").json
    assert (found["usable"], found["auc"] >= 0.74) == (usable, usable)
