import numpy as np
import pytest

from bci.processing.lateralisation import Lateralisation
from bci.processing.positions import position
from bci.processing.quality import assess, unit_doubt
from bci.recording.reading import read_recording
from bci.session.signals.monitor import SignalMonitor

TIMES = np.arange(1000) / 250


def noise(rows=1, seconds=4):
    return np.random.default_rng(0).normal(0, 15, (rows, 250 * seconds))


@pytest.mark.parametrize(
    ("change", "verdict"),
    [
        (lambda x: x + 30_000, "good"),
        (lambda x: x + 300 * np.exp(-((TIMES - 1.5) ** 2) / 0.01), "good"),
        (lambda x: x * 0, "flat"),
        (lambda x: x * 0 - 187_500, "railed"),
        (lambda x: x * 20, "noisy"),
        (lambda x: x + 80 * np.sin(2 * np.pi * 60 * TIMES), "mains"),
        (lambda x: x * np.nan, "missing"),
    ],
)
def test_verdicts(change, verdict):
    assert assess(change(noise()), 250, ["Cz"])[0].verdict == verdict


@pytest.mark.parametrize(("factor", "word"), [(1e-6, "volts"), (1e-3, "milli"), (1000, "counts")])
def test_other_units_are_named(factor, word):
    assert word in unit_doubt(assess(noise() * factor, 250, ["Cz"]), False)
    assert unit_doubt(assess(noise(), 250, ["Cz"]), True) is None


def test_real_eeg_is_good(eeg):
    recording = read_recording(eeg / "speller" / "sub-bnci08_task-speller_run-1_eeg.vhdr")
    qualities = assess(recording.read(5000, 7500), recording.sfreq, recording.channels)
    assert {quality.verdict for quality in qualities} == {"good"}


def test_watch_tells_once_of_an_electrode_that_comes_off():
    data, watch = noise(40, 30), SignalMonitor(250, [f"E{n}" for n in range(40)], 50)
    data[33, 2500:] = 0
    told = [text for piece in np.split(data, 1500, axis=1) for text in watch.push(piece)]
    assert [text.partition(".")[0] for text in told] == ["E33: flat"]


def test_a_busy_run_puts_the_watch_off_but_not_for_ever():
    watch = SignalMonitor(250, ["Cz"], 50)
    watch.push(noise(1, 2), busy=True)
    assert not watch.qualities
    watch.push(noise(1, 1), busy=True)
    assert watch.qualities


def test_a_quiet_left_cortex_moves_the_bar_right():
    data, sides = noise(2, 20), Lateralisation(250, ["C3", "C4"], ["C3", "C4"], "test")
    data[0, -500:] *= 0.4
    values = [sides.push(piece) for piece in np.split(data, 100, axis=1)]
    assert abs(np.mean(values[20:80])) < 0.2 and values[-1] > 0.7


def test_electrodes_lie_on_their_side_of_the_head():
    assert position("C3")[0] < 0 == position("Cz")[0] < position("T4")[0]
    assert position("Oz")[1] < 0 < position("Fp1")[1]
    assert position("Ch3") is None
