"""Stepwise LDA against statsmodels, and on the real spellers."""

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st

from bci.classifiers.swlda import StepwiseLDA, partial_p_values
from bci.evaluation.comparison import evaluate


def problem(seed):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(80, 8)) @ (np.eye(8) + 0.3 * rng.normal(size=(8, 8)))
    return X, np.where(X[:, 0] - X[:, 3] + rng.normal(0, 2, 80) > 0, 1.0, -1.0)


def reference(X, y, chosen, feature):
    columns = [other for other in chosen if other != feature] + [feature]
    return sm.OLS(y, sm.add_constant(X[:, columns])).fit().pvalues[-1]


@given(st.integers(0, 99), st.lists(st.integers(0, 7), unique=True, max_size=5))
def test_p_values_agree_with_statsmodels(seed, chosen):
    X, y = problem(seed)
    found = partial_p_values(X - X.mean(axis=0), y - y.mean(), chosen)
    np.testing.assert_allclose(found, [reference(X, y, chosen, k) for k in range(8)], rtol=1e-5)


@pytest.mark.parametrize("seed", range(5))
def test_selection_ends_where_statsmodels_would_add_and_drop_nothing(seed):
    X, y = problem(seed)
    chosen = np.flatnonzero(StepwiseLDA().fit(X[:, None], y).coef_).tolist()
    assert chosen
    for feature in range(8):
        p = reference(X, y, chosen, feature)
        assert p <= 0.15 if feature in chosen else p >= 0.1


def test_it_matches_bci2000s_settings_on_real_spellers(eeg):
    results = evaluate(sorted((eeg / "speller").glob("*.vhdr")), "swlda", split="halves")
    assert len(results) == 8
    assert np.mean([result.auc.value for result in results]) == pytest.approx(0.859, abs=0.015)
