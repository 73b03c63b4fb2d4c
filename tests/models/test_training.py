from dataclasses import replace

import numpy as np
import pytest
from scipy.special import expit
from sklearn.linear_model import LogisticRegression

from bci import InputError, train
from bci.models.trials import load_trials
from bci.processing.features import Features
from tests.synthetic import save, speller_recording


def test_scores_are_log_likelihood_ratios_on_new_data():
    model = train(speller_recording("HELLOWORLD" * 3, size=3), "shrinkage-lda")
    trials = load_trials(
        [speller_recording("ABCDEFGHIJKLMNOP" * 3, size=3, seed=1)], model.features
    )
    chance, hits = expit(model.score(trials.X) - np.log(5)), trials.y == "target"
    for low, high in ((0, 0.1), (0.1, 0.5), (0.5, 1)):
        among = (chance >= low) & (chance < high)
        assert hits[among].mean() == pytest.approx(chance[among].mean(), abs=0.12)


def test_no_training_epoch_overlaps_a_tested_one():
    recording = speller_recording()
    events = [replace(event, selection=None) for event in recording.events]
    trials = load_trials([replace(recording, events=events)], Features())
    for training, test in trials.folds():
        assert np.abs(trials.onsets[training, None] - trials.onsets[test]).min() >= 0.8 - 1e-6


def test_a_calibration_at_chance_is_called_unusable_and_refused(bci, tmp_path):
    trained = bci("train", save(speller_recording(size=0), tmp_path), "-o", "m.bci", "--json")
    assert not trained.json["usable"] and "not usable" in trained.err
    spell = ["spell", "--profile", "simulated", "--model", "m.bci", "--speed", "max"]
    assert "--force" in bci(*spell, status=2).err
    assert not (tmp_path / "recordings").exists()
    forced = bci(*spell, "--force", "--copy", "A", "--set", "max_flashes=12", "--json")
    assert forced.json["selections"]


def test_a_calibration_with_one_class_names_cause_and_remedy():
    recording = speller_recording()
    events = [replace(event, trial_type="nontarget") for event in recording.events]
    with pytest.raises(InputError, match=r"only one class.*Record a longer"):
        train(replace(recording, events=events))


@pytest.mark.parametrize("own", [LogisticRegression(), "sklearn.linear_model:RidgeClassifier"])
def test_any_estimator_trains_by_object_or_import_path(own):
    assert train(speller_recording(), own).auc > 0.75


def test_a_misspelt_classifier_gets_the_nearest_name():
    with pytest.raises(InputError, match="Did you mean 'toeplitz-lda'"):
        train(speller_recording(), "toplitz-lda")
