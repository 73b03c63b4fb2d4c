"""A recording with more epochs than a report holds at once."""

import numpy as np
import pytest

from bci.analysis.averages import batched_averages
from bci.models.registry import make_classifier
from bci.models.training import train
from bci.processing.epocher import cut_epochs
from bci.report import decoding, inputs
from bci.report.page import write_report
from tests.analysis.planted import evoked
from tests.synthetic import speller_recording

RECORDING = speller_recording(channels=("Cz", "Pz"), seed=1)


@pytest.fixture
def hold_few(monkeypatch):
    def lower_the_limit():
        monkeypatch.setattr(inputs, "MOST_HELD", 200)
        monkeypatch.setattr(decoding, "MOST_HELD", 200)
        monkeypatch.setattr(inputs, "load_trials", lambda *_, **__: pytest.fail("all were held"))

    return lower_the_limit


def test_averages_of_batches_are_those_of_all_epochs():
    trials = evoked("ab")
    found = batched_averages(map(trials.subset, np.split(np.arange(120), [0, 1, 50])))
    own = trials.X[trials.y == "b"]
    np.testing.assert_allclose(found.means[1], own.mean(axis=0))
    np.testing.assert_allclose(found.margins[1], 2.001 * own.std(0, ddof=1) / 60**0.5, rtol=1e-4)


def test_a_model_is_tested_on_all_epochs_without_holding_them(tmp_path, hold_few):
    model = train(speller_recording(channels=("Cz", "Pz")), classifier="shrinkage-lda")
    held, streamed = {}, {}
    write_report(RECORDING, tmp_path / "report.html", model, numbers=held)
    hold_few()
    write_report(RECORDING, tmp_path / "report.html", model, numbers=streamed)
    assert streamed["epochs"] == held["epochs"] and streamed["decoding"] == held["decoding"]


def test_only_the_start_is_cross_validated_and_the_page_says_so(tmp_path, hold_few):
    hold_few()
    numbers = {}
    page = write_report(RECORDING, tmp_path / "r.html", classifier="shrinkage-lda", numbers=numbers)
    assert "Only the first 200 stimuli" in page.read_text(encoding="utf-8")
    assert [own["all"] for own in numbers["epochs"].values()] == [300]


@pytest.mark.parametrize(("is_long", "expected"), [(False, [300]), (True, [300, 200])])
def test_the_same_epochs_are_cut_once(tmp_path, monkeypatch, hold_few, is_long, expected):
    decoded = make_classifier("shrinkage-lda").features
    stimuli_per_cut = []

    def counting(recording, features, channels):
        if features == decoded:
            stimuli_per_cut.append(len(recording.events))
        return cut_epochs(recording, features, channels)

    monkeypatch.setattr("bci.models.trials.cut_epochs", counting)
    if is_long:
        hold_few()
    write_report(RECORDING, tmp_path / "report.html", classifier="shrinkage-lda")
    assert stimuli_per_cut == expected
