"""Stored model files open, and score as they did when they were written."""

import json
from dataclasses import replace

import numpy as np
import pytest

from bci.models.file import load_model
from bci.models.registry import BUILT_IN
from bci.processing.epocher import cut_epochs
from tests.analysis.planted import cued_recording
from tests.fixtures.v1.models.add_missing import FOLDER, probe_scores


@pytest.mark.parametrize("name", sorted({*BUILT_IN, *(path.stem for path in FOLDER.glob("*.bci"))}))
def test_a_stored_model_gives_its_stored_scores(name):
    path = FOLDER / f"{name}.bci"
    assert path.exists(), "Run: python -m tests.fixtures.v1.models.add_missing"
    expected = json.loads(path.with_suffix(".json").read_text())
    assert np.ptp(expected) > 0.01
    np.testing.assert_allclose(probe_scores(load_model(path)), expected, rtol=1e-4, atol=1e-4)


def test_a_model_of_version_3_keeps_its_scores_and_its_norms():
    path = FOLDER.parents[1] / "v3" / "model.bci"
    model = load_model(path)
    expected = json.loads(path.with_suffix(".json").read_text())
    np.testing.assert_allclose(probe_scores(model), expected, rtol=1e-4, atol=1e-4)
    assert model.norms.fits(len(model.channels))


@pytest.mark.parametrize("name", sorted(BUILT_IN))
def test_the_guard_leaves_a_stored_models_scores_on_clean_signal(name):
    model = load_model(FOLDER / f"{name}.bci")
    recording = cued_recording(("nontarget", "target"))
    recording = replace(recording, events=recording.events[:20])
    plain = [e for batch in cut_epochs(recording, model.features, model.channels) for e in batch]
    epocher = model.epocher(recording.sfreq, recording.channels, "the test")
    for event in recording.events:
        epocher.mark(event)
    guarded = epocher.push(recording.data[:, : recording.events[-1].sample + epocher.reach])
    np.testing.assert_array_equal(model.score_epochs(guarded), model.score_epochs(plain))
