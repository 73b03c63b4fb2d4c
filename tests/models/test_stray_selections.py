from dataclasses import replace

import numpy as np
import pytest

from bci import load_model, train
from bci.models import training
from bci.models.separation import separation
from bci.models.stray_selections import OTHER_KEY
from bci.report.decoding import _own_held_out
from tests.synthetic import save, speller_recording

ROUNDS = 8
FLASHES = 12 * ROUNDS


def cued_with(cues, seen="HELLOWORLD", size=8.0):
    """Return a recording of someone who looked at `seen`, whatever the cues were."""
    recording = speller_recording(seen, ROUNDS, size=size)
    events = []
    for event in recording.events:
        cue = cues[event.selection]
        kind = "target" if cue in event.symbols else "nontarget"
        events.append(replace(event, attended=cue, trial_type=kind))
    return replace(recording, events=events)


@pytest.fixture(scope="module")
def strayed():
    # K is in the row of L, and 5 shares nothing with O.
    return cued_with("HEKLOW5RLD")


@pytest.fixture(scope="module")
def model(strayed):
    return train(strayed)


def test_selections_with_another_key_are_left_out_and_named(model):
    assert [stray.number for stray in model.strays] == [2, 6]
    assert "selection 3 (L in place of K)" in model.verdict
    assert model.rejected == {OTHER_KEY: 2 * FLASHES}
    assert len(model.held_out.scores) == 8 * FLASHES


def test_leaving_out_mends_the_scores_and_does_not_raise_the_auc(model, strayed, monkeypatch):
    monkeypatch.setattr(training, "stray_selections", lambda *_: ())
    whole = train(strayed)
    assert model.auc == whole.auc
    assert separation(model) > 1.2 * separation(whole)


def test_the_command_and_the_saved_model_say_so(bci, strayed, tmp_path):
    trained = bci("train", save(strayed, tmp_path), "-o", tmp_path / "m.bci")
    assert "selection 7 (O in place of 5)" in trained.out
    assert f"leaves out {2 * FLASHES} flashes" in load_model(tmp_path / "m.bci").verdict


def test_a_report_still_knows_the_models_own_calibration(model, strayed):
    onsets = np.array([event.onset for event in strayed.events])
    labels = np.array([event.trial_type == "target" for event in strayed.events], int)
    scores = _own_held_out(model, onsets, labels, np.full(len(labels), np.inf))
    assert np.array_equal(scores[np.isfinite(scores)], model.held_out.scores)


@pytest.mark.parametrize("size", [0.0, 2.0, 8.0])
def test_nothing_is_left_out_of_someone_who_follows_the_cues(size):
    assert not train(cued_with("HELLOWORLD", size=size)).rejected


def test_wrong_cues_throughout_stay_unusable():
    model = train(cued_with("A1T5ZBY3SC"))
    assert not model.usable
    assert not model.strays
