import numpy as np
import pytest

from bci import load_profile
from bci.session.runs.photodiode import delays
from tests.amplifier import amplifier
from tests.watching import command, wait_for

CHECK = ["check", "--profile", "lsl", "--seconds", 2]


def test_each_fault_is_named_on_its_channel(bci):
    faults = {1: "flat", 2: "railed", 3: "mains", 4: "noisy"}
    with amplifier(labels=["Fz", "Cz", "Pz", "Oz", "P3", "P4"], faults=faults):
        found = bci(*CHECK, "--json")
    assert [c["verdict"] for c in found.json["channels"]] == ["good", *faults.values(), "good"]
    assert found.json["rate"] == pytest.approx(250, abs=1) and found.json["loss"] == 0
    assert not found.json["ok"] and "Pz: railed" in found.err


def test_volts_taken_for_microvolts_are_noticed(bci):
    with amplifier(rows=2, factor=1e-6):
        assert "--set scale=1e6" in bci(*CHECK).out
        assert "All is well" in bci(*CHECK, "--set", "scale=1e6").out


def test_brainflows_synthetic_board_is_read_whole(bci):
    found = bci("check", "--profile", "synthetic", "--seconds", 1, "--json").json
    assert (len(found["channels"]), found["sfreq"], found["loss"]) == (16, 250, 0)


@pytest.mark.parametrize("sign", [1, -1])
def test_delay_is_found_whichever_way_the_photodiode_is_wired(sign):
    light = np.random.default_rng(0).normal(0, 1, 5000)
    for start in range(525, 4500, 500):
        light[start : start + 150] += sign * 100
    found = delays(light, list(range(500, 4500, 500)), 1000)
    np.testing.assert_allclose(found, [0.0245] * 8, atol=0.0002)
    assert delays(np.random.default_rng(0).normal(0, 1, 5000), [500, 1000], 1000) == []


def test_timing_reads_the_real_screen_and_saves_the_delay(screen, tmp_path):
    flags = ["--timing", "--flashes", 9, "--save", "--set", "photodiode=light"]
    with (
        amplifier(labels=["Cz", "light"], sfreq=1000, light=str(screen.file)),
        command("check", "--profile", "lsl", *flags, cwd=tmp_path) as process,
    ):
        wait_for(lambda: screen.press("space") or process.poll() is not None)
        out, err = process.communicate()
    assert "no vsync" in out, err
    # The made-up photodiode is 30 ms late; a busy machine adds to that.
    assert 0.015 < load_profile("lsl").delay < 0.09
