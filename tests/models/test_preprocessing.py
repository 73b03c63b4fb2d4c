import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import bci as api
from bci.processing.features import Features
from bci.processing.filters import CausalFilter
from bci.processing.rejection import artefacts

OWN = """
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.base import BaseEstimator, ClassifierMixin

class Own(ClassifierMixin, BaseEstimator):
    def fit(self, X, y):
        self.lda_ = LinearDiscriminantAnalysis().fit(X.reshape(len(X), -1)[:, ::4], y)
        return self

    def decision_function(self, X):
        return self.lda_.decision_function(X.reshape(len(X), -1)[:, ::4])
"""


@pytest.mark.parametrize(
    ("files", "least"), [("oddball/muse-good*", 0.74), ("faces-houses/*.csv", 0.68)]
)
def test_shrinkage_lda_copes_with_a_muses_artefacts(eeg, files, least):
    labels = {"2": "target", "1": "nontarget"}
    [result] = api.evaluate(sorted(eeg.glob(files)), "shrinkage-lda", split="runs", labels=labels)
    assert result.auc.value >= least


def test_one_poor_electrode_costs_at_most_a_tenth_of_the_epochs():
    X = np.random.default_rng(0).normal(0, 5, (100, 2, 16))
    X[7, 0, 3] = 150
    assert list(np.flatnonzero(artefacts(X, 100))) == [7] and not artefacts(X, None).any()
    assert 5 < artefacts(X * [[1], [100]], 100).sum() <= 10


@pytest.mark.parametrize(("sfreq", "length"), [(128, 4), (160, 5), (2048, 64)])
def test_smoothing_is_a_moving_average(sfreq, length):
    data = np.random.default_rng(0).normal(size=(1, 600))
    data[0, 0] = 0
    plain, smooth = (CausalFilter(Features(smooth=s), sfreq, 1)(data)[0] for s in (0, 1 / 32))
    np.testing.assert_allclose(
        smooth, np.convolve(plain, np.ones(length) / length)[:600], atol=1e-8
    )


def test_flags_set_the_preprocessing_and_the_model_keeps_it(bci, simulated):
    flags = "--band", "2,9", "--rate", 30, "--order", 3, "--reject", 80
    bci("train", simulated.calibration, "-o", "m.bci", "--classifier", "swlda", *flags)
    assert api.load_model("m.bci").features == Features(
        2, 9, 30, order=3, high_pass_order=3, reject=80
    )
    assert "aliases" in bci("evaluate", simulated.calibration, "--rate", 10).err
    assert api.load_epochs(simulated.calibration, features="onishi").X.shape[1:] == (8, 23)


def test_a_classifier_in_a_file_trains_and_spells_in_another_process(bci, simulated):
    Path("my_own_lda.py").write_text(OWN)
    bci("train", simulated.calibration, "-o", "own.bci", "--classifier", "my_own_lda.py:Own")
    spell = [sys.executable, "-P", "-m", "bci", "spell", "--profile", "simulated", "--trust"]
    spell += ["--model", "own.bci", "--speed", "max", "--seed", "1", "--copy", "HI", "--json"]
    assert '"text": "HI"' in subprocess.run(spell, capture_output=True, text=True).stdout
    Path("my_own_lda.py").unlink()
    said = subprocess.run(spell, capture_output=True, text=True).stderr
    assert "can't be imported" in said and "not a whole" not in said


def test_help_is_whole_and_names_no_python_type(bci):
    assert "..." not in bci("--help").out.partition("Commands:")[2]
    assert "list[" not in bci("evaluate", "--help").out
