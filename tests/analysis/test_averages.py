"""Averages, signal quality and timing."""

from dataclasses import replace

import numpy as np
import pytest

from bci.analysis.averages import class_averages
from bci.analysis.health import signal_health, stimulus_timing
from bci.evaluation.epochs import load_epochs
from tests.analysis.planted import cued_recording, evoked
from tests.synthetic import speller_recording


def test_bands_cover_the_true_average_95_times_in_100():
    found = class_averages(evoked("abcdefgh", each=10, size=0))
    assert np.mean(np.abs(found.means) < found.margins) == pytest.approx(0.95, abs=0.02)


def test_the_clearest_channel_is_found():
    found = class_averages(evoked("ab", size=2))
    assert found.counts.sum() == 120
    assert list(found.strongest(1)) == [2]
    assert found.contrast()[0] == "b − a"


def test_imagery_shows_as_less_mu_power_on_one_side():
    found = class_averages(load_epochs(cued_recording(seconds=3.0), "svm"), power=True)
    right_minus_left = found.contrast()[1].mean(axis=1)
    assert right_minus_left[0] > 3 > -3 > right_minus_left[1]


def test_faults_are_found_over_the_whole_recording():
    recording = speller_recording()
    data = recording.data
    data[0] = 0
    data[1] += 100 * np.sin(2 * np.pi * 50 * np.arange(recording.n_samples) / 128)
    data[2, :512] *= 100
    data[:, 1000:1010] = np.nan
    health = signal_health([recording])
    assert [channel.verdict for channel in health.channels] == ["flat", "mains", "good", "good"]
    assert health.channels[2].good < health.channels[3].good == 1
    assert health.lost == 10
    frequencies, power = health.spectra["Cz"]
    assert frequencies[power.argmax()] == 50


def test_pauses_between_selections_are_not_jitter():
    timing = stimulus_timing([speller_recording()])
    assert len(timing.intervals) == 5 * 59
    assert timing.intervals == pytest.approx(0.175, abs=1 / 128)


def test_a_slope_is_no_peak_and_n2_comes_before_p3():
    found = class_averages(evoked("a"))
    times = np.arange(80) / 100

    def bump(at):
        return np.exp(-(((times - at) / 0.02) ** 2))

    waves = np.array([[-times, 5 * bump(0.25) - bump(0.15) - 9 * bump(0.33)]])
    peaks = replace(found, channels=("Fz", "Pz"), times=times, means=waves).peaks()["a"]
    assert set(peaks["Fz"].values()) == {None}
    assert (peaks["Pz"]["N2_ms"], peaks["Pz"]["P3_ms"]) == (150, 250)
