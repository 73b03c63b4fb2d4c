"""Users' pipelines hold the import paths that our estimators had when they were stored."""

import json
import subprocess
import sys
from importlib import import_module

import numpy as np
import pytest

from bci.classifiers.swlda import StepwiseLDA
from bci.models.file import load_model
from bci.models.old_paths import NEW_PATHS
from bci.models.registry import built_in_name, make_classifier
from tests.fixtures.v1.models.add_missing import FOLDER, probe_scores

PIPELINES = FOLDER.parent / "pipelines"
MODULES_OF_VERSION_1 = """
    average background bands base bayesian_net blend checks competitive csp_lda dbn electrodes
    filtered_average flatten mlp perceptron prototypes rbm shrinkage_lda slices svm swlda tangent
    tikhonov toeplitz_lda validation xdawn_tangent
"""


@pytest.mark.parametrize("name", ["blend", "logistic", "perceptron", "swlda", "tikhonov"])
def test_a_stored_pipeline_gives_its_stored_scores(name):
    expected = json.loads((PIPELINES / f"{name}.json").read_text())
    assert np.ptp(expected) > 0.01
    scores = probe_scores(load_model(PIPELINES / f"{name}.bci", trust=True))
    np.testing.assert_allclose(scores, expected, rtol=1e-4, atol=1e-4)


@pytest.mark.parametrize("name", MODULES_OF_VERSION_1.split())
def test_an_old_path_gives_the_same_module_as_the_new_one(name):
    module = import_module(f"bci.models.{name}")
    assert module is import_module(NEW_PATHS[f"bci.models.{name}"])
    assert module.__spec__.name == module.__name__ == NEW_PATHS[f"bci.models.{name}"]


def test_an_old_path_works_as_the_first_import_of_a_program():
    script = "import bci.models.checks; print(bci.models.checks.__name__)"
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert printed.strip() == "bci.classifiers.parts.checks"


def test_a_classifier_named_by_its_old_path_is_the_built_in_one():
    estimator = make_classifier("bci.models.swlda:StepwiseLDA")
    assert type(estimator) is StepwiseLDA
    assert built_in_name(estimator) == "swlda"


def test_a_module_that_never_existed_is_still_missing():
    with pytest.raises(ModuleNotFoundError):
        import_module("bci.models.nothing")
