"""The classifiers of Chahine, and CSP."""

import numpy as np
import pytest
from sklearn.svm import SVC

from bci.classifiers import mlp, perceptron
from bci.classifiers.csp_lda import CspLDA
from bci.classifiers.parts.bands import band_power, slice_windows
from bci.classifiers.svm import SupportVectorMachine
from tests.classifiers.calculus import slopes

RNG = np.random.default_rng(0)
INPUTS, TARGETS, IMPORTANCE = RNG.normal(size=(9, 5)), RNG.normal(size=(9, 2)), RNG.random((9, 1))


def test_power_falls_in_its_band_and_slice():
    times = np.arange(320) / 80
    X = np.where(times < 2, 4 * np.sin(2 * np.pi * 10 * times), 2 * np.sin(2 * np.pi * 20 * times))
    power = np.exp(band_power(X[None, None], 80, [(8, 13), (13, 30)], slice_windows(320, 2, 80)))
    np.testing.assert_allclose(power[0], [[8, 0], [0, 2]], rtol=0.05, atol=0.1)


def test_the_delta_rule_agrees_with_finite_differences():
    weights = np.random.default_rng(1).normal(size=(5, 2))
    numeric = slopes(lambda: (IMPORTANCE * (INPUTS @ weights - TARGETS) ** 2).sum() / 2, weights)
    np.testing.assert_allclose(perceptron.gradient(weights, INPUTS, TARGETS, IMPORTANCE), numeric)


def test_the_multilayer_gradients_agree_with_finite_differences():
    rng = np.random.default_rng(1)
    layers = rng.normal(size=(5, 3)), rng.normal(size=(4, 2))

    def loss():
        return (IMPORTANCE * (mlp.forward(*layers, INPUTS)[1] - TARGETS) ** 2).sum() / 2

    found = mlp.gradients(*layers, INPUTS, TARGETS, IMPORTANCE)
    for layer, gradient in zip(layers, found, strict=True):
        np.testing.assert_allclose(gradient, slopes(loss, layer), atol=1e-8)


def test_the_perceptron_stays_stable_with_many_channels_that_are_alike():
    rng, y = np.random.default_rng(0), np.arange(40) % 2
    X = rng.normal(size=(40, 1, 160)) * (1 + y[:, None, None]) + rng.normal(0, 0.1, (40, 64, 160))
    model = perceptron.Perceptron(n_slices=2).fit(X, y)
    assert np.abs(model.decision_function(X)).max() < 3
    assert model.score(X, y) > 0.9


@pytest.mark.parametrize(
    ("kernel", "peer"),
    [
        ("linear", {"kernel": "linear"}),
        ("quadratic", {"kernel": "poly", "degree": 2, "gamma": 1, "coef0": 1}),
        ("polynomial", {"kernel": "poly", "degree": 3, "gamma": 1, "coef0": 1}),
        ("rbf", {"kernel": "rbf", "gamma": 0.5}),
        ("sigmoid", {"kernel": "sigmoid", "gamma": 1, "coef0": -1}),
    ],
)
def test_each_kernel_scores_as_scikit_learns(kernel, peer):
    rows = np.random.default_rng(0).normal(size=(60, 4))
    rows, y = (rows - rows.mean(axis=0)) / rows.std(axis=0), np.arange(60) % 2
    ours = SupportVectorMachine(kernel, bands=[], n_slices=1).fit(rows[..., None], y)
    expected = SVC(**peer).fit(rows, y).decision_function(rows + 0.1)
    np.testing.assert_allclose(ours.decision_function(rows[..., None] + 0.1), expected, atol=0.02)


def test_an_unknown_kernel_is_refused_with_the_choices():
    with pytest.raises(ValueError, match="'cubic', but must be one of linear"):
        SupportVectorMachine("cubic").fit(np.zeros((4, 1, 80)), [0, 1, 0, 1])


def test_csp_unmixes_the_source_whose_power_differs():
    rng, y = np.random.default_rng(0), np.arange(60) % 2
    sources, mixing = rng.normal(size=(60, 4, 200)), rng.normal(size=(4, 4))
    sources[y == 1, 2] *= 0.5
    model = CspLDA(n_filters=1, shrinkage=0).fit(mixing @ sources, y)
    passed = np.abs(model.filters_[0] @ mixing)
    assert passed[2] > 10 * np.delete(passed, 2).max()
    assert model.score(mixing @ sources, y) == 1
