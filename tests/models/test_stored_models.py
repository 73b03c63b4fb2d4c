"""Model files of format version 1 open, and score as they did when they were written."""

import json

import numpy as np
import pytest

from bci.models.file import load_model
from bci.models.registry import BUILT_IN
from tests.fixtures.v1.models.add_missing import FOLDER, probe_scores


@pytest.mark.parametrize("name", sorted({*BUILT_IN, *(path.stem for path in FOLDER.glob("*.bci"))}))
def test_a_stored_model_gives_its_stored_scores(name):
    path = FOLDER / f"{name}.bci"
    assert path.exists(), "Run: python -m tests.fixtures.v1.models.add_missing"
    expected = json.loads(path.with_suffix(".json").read_text())
    assert np.ptp(expected) > 0.01
    np.testing.assert_allclose(probe_scores(load_model(path)), expected, rtol=1e-4, atol=1e-4)
