"""What holds for each classifier in the registry."""

import functools
import pickle

import numpy as np
import pytest
from sklearn.base import clone, is_classifier
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

from bci.base.errors import InputError
from bci.evaluation.epochs import load_epochs
from bci.models.file import load_model
from bci.models.registry import BUILT_IN
from bci.models.training import fit_estimator, fit_model, mean_auc
from bci.processing.epocher import cut_epochs
from tests.analysis.planted import cued_recording
from tests.classifiers.quick import quick

pytestmark = pytest.mark.parametrize("name", BUILT_IN)

recording = functools.cache(cued_recording)


@functools.cache
def trials_for(features, **options):
    name = next(name for name in BUILT_IN if quick(name).features == features)
    return load_epochs(recording(**options), name)


def epochs(name, **options):
    trials = trials_for(quick(name).features, **options)
    return trials.X, np.unique(trials.y, return_inverse=True)[1], trials.features


def test_a_clone_with_the_same_seed_learns_the_same(name):
    X, y, features = epochs(name)
    untouched = X.copy()
    first = fit_estimator(quick(name), X, y, features)
    second = clone(first)
    assert is_classifier(second)
    assert not hasattr(second, "classes_")
    second = pickle.loads(pickle.dumps(second.fit(X, y)))
    np.testing.assert_array_equal(first.decision_function(X), second.decision_function(X))
    np.testing.assert_array_equal(X, untouched)


def test_it_works_in_a_pipeline_under_grid_search_with_named_classes(name):
    X, y, _ = epochs(name)
    names = np.array(["left", "right"])[y]
    pipeline = make_pipeline(FunctionTransformer(), quick(name))
    grid = {"functiontransformer__func": [np.negative]}
    search = GridSearchCV(pipeline, grid, scoring="roc_auc", cv=2, error_score="raise")
    assert search.fit(X, names).best_score_ > 0.6
    assert set(search.predict(X)) <= {"left", "right"}


def test_it_tells_three_classes_apart_on_new_epochs(name):
    X, y, features = epochs(name, classes=("a", "b", "c"))
    new, truth, _ = epochs(name, classes=("a", "b", "c"), seed=1)
    scores = fit_estimator(quick(name), X, y, features).decision_function(new)
    assert scores.shape == (len(new), 3)
    assert mean_auc(scores, truth) > 0.7


def test_with_shuffled_labels_it_is_at_chance(name):
    X, y, features = epochs(name, each=200)
    y = np.random.default_rng(0).permutation(y)
    fitted = fit_estimator(quick(name), X[:80], y[:80], features)
    # Three standard errors of an AUC from 160 epochs of each class.
    assert mean_auc(fitted.decision_function(X[80:]), y[80:]) == pytest.approx(0.5, abs=0.097)


def test_a_saved_model_scores_single_epochs_as_the_trained_one_scores_all(name, tmp_path):
    model = fit_model(trials_for(quick(name).features), quick(name))
    model.save(tmp_path / "a.bci")
    loaded = load_model(tmp_path / "a.bci")
    batches = cut_epochs(recording(seed=1, each=5), loaded.features, loaded.channels)
    cut = [epoch for batch in batches for epoch in batch]
    alone = [loaded.score_epochs([epoch])[0] for epoch in cut]
    assert loaded.classifier == name
    assert np.ptp(alone) > 0
    np.testing.assert_allclose(alone, model.score_epochs(cut), rtol=1e-5, atol=1e-5)


def test_a_flat_channel_and_a_flat_epoch_give_finite_scores(name):
    X, y, features = epochs(name)
    X = X * np.array([1, 0, 1, 1])[:, None]
    fitted = fit_estimator(quick(name), X, y, features)
    assert np.isfinite(fitted.decision_function(np.concatenate([X, 0 * X[:1]]))).all()


def test_one_channel_is_enough(name):
    X, y, features = epochs(name)
    scores = fit_estimator(quick(name), X[:, 1:2], y, features).decision_function(X[:, 1:2])
    assert scores.shape == y.shape
    assert np.isfinite(scores).all()


def test_one_class_is_refused(name):
    X, y, features = epochs(name)
    with pytest.raises(InputError, match="two are needed"):
        fit_estimator(quick(name), X, 0 * y, features)
