"""The four classifiers of Wong et al. (2006)."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import expit

from bci.classifiers.average import Average
from bci.classifiers.bayesian_net import BayesianNet, maximise_evidence, objective
from bci.classifiers.filtered_average import FilteredAverage
from bci.classifiers.parts.bands import band_pass
from bci.classifiers.parts.base import class_means
from bci.classifiers.parts.prototypes import scale_trials, with_bias
from bci.classifiers.tikhonov import Tikhonov, tikhonov_weights
from tests.analysis.planted import evoked
from tests.classifiers.calculus import slopes

TRIALS, NEW = evoked(), evoked(seed=1)
X, Y = TRIALS.X, np.unique(TRIALS.y, return_inverse=True)[1]


def test_the_papers_two_trials_give_a_weight_of_0_4():
    assert tikhonov_weights(np.array([[1.0], [3.0]]), np.ones(2), 0) == pytest.approx([0.4])


def test_the_defaults_are_the_papers():
    assert Tikhonov().lambda2 == 40
    assert Tikhonov.features.sfreq == 62.5
    assert len(Tikhonov.features.times) == 88


@pytest.mark.parametrize("count", [40, 240], ids=["few epochs", "many epochs"])
def test_tikhonov_weights_solve_equation_1(count):
    rows = with_bias(scale_trials(X[:count]))
    expected = np.linalg.solve(rows.T @ rows + 40 * np.eye(129), rows.T @ np.eye(4)[Y[:count]]).T
    model = Tikhonov().fit(X[:count], Y[:count])
    np.testing.assert_allclose(model.weights_.reshape(4, -1), expected[:, :-1], atol=1e-10)
    np.testing.assert_allclose(model.bias_, expected[:, -1], atol=1e-10)


def test_tikhonov_weights_tend_to_the_class_average_as_lambda_grows():
    average = class_means(scale_trials(X), Y)
    errors = [
        np.abs(Tikhonov(lambda2).fit(X, Y).weights_ * lambda2 / 60 - average).max()
        for lambda2 in (1e1, 1e3, 1e5, 1e9)
    ]
    assert errors == sorted(errors, reverse=True)
    assert errors[-1] < 1e-5


@given(st.floats(-5, 5), st.floats(0.1, 5), st.sampled_from([1, -1]))
def test_affine_target_codes_change_no_decision(shift, size, sign):
    coded = Tikhonov(codes=(shift, shift + sign * size)).fit(X, Y)
    np.testing.assert_array_equal(coded.predict(NEW.X), Tikhonov().fit(X, Y).predict(NEW.X))


@given(st.floats(0.01, 100), st.floats(-100, 100))
def test_trials_are_scaled_to_plus_and_minus_one_whatever_their_gain(gain, offset):
    scaled = scale_trials(gain * X[:3] + offset)
    np.testing.assert_allclose(scaled, scale_trials(X[:3]), atol=1e-8)
    np.testing.assert_allclose([-scaled.min(axis=2), scaled.max(axis=2)], 1)


def test_average_picks_the_class_of_least_squares():
    distances = ((NEW.X[:, None] - class_means(X, Y)) ** 2).sum(axis=(2, 3))
    np.testing.assert_array_equal(Average().fit(X, Y).predict(NEW.X), distances.argmin(axis=1))


def test_filtered_average_chooses_a_band_without_the_interference():
    def disturbed(trials, seed):
        noise = np.random.default_rng(seed).normal(0, 20, trials.X.shape)
        return trials.X + band_pass(noise, 40, (12, 20))

    training, new = disturbed(TRIALS, 2), disturbed(NEW, 3)
    model = FilteredAverage(sfreq=40).fit(training, TRIALS.y)
    assert model.band_[1] <= 12
    assert model.score(new, NEW.y) > Average().fit(training, TRIALS.y).score(new, NEW.y) + 0.2


def test_filtered_average_equals_filtering_both_averages_and_epochs():
    filtered = Average().fit(band_pass(X, 40, (3, 9)), Y).predict(band_pass(NEW.X, 40, (3, 9)))
    model = FilteredAverage(bands=[(3, 9)], sfreq=40).fit(X, Y)
    np.testing.assert_array_equal(model.predict(NEW.X), filtered)


@pytest.mark.parametrize("kind", [Average, FilteredAverage, Tikhonov, BayesianNet])
def test_the_best_channels_are_joined_best_first(kind):
    model = kind(n_channels=2).fit(evoked(size=2).X, Y)
    assert list(model.channels_) == [2, 3]
    assert model.weights_.shape == (4, 2, 32)


def test_the_nets_gradient_agrees_with_finite_differences():
    rows, targets = with_bias(X[:30, :1, :6]), (Y[:30] == 0) * 1.0
    weights = np.random.default_rng(0).normal(size=7)
    numeric = slopes(lambda: objective(weights, rows, targets, 0.7)[0], weights)
    np.testing.assert_allclose(objective(weights, rows, targets, 0.7)[1], numeric, atol=1e-7)


def test_evidence_recovers_the_noise_and_the_spread_of_the_weights():
    rng = np.random.default_rng(0)
    rows, true = rng.normal(size=(2000, 40)), rng.normal(0, 0.2, 40)
    targets = expit(rows @ true) + rng.normal(0, 0.1, 2000)
    weights, alpha, beta, gamma = maximise_evidence(rows, targets, 50, 1e-4)
    assert 1 / (2 * beta) == pytest.approx(0.1**2, rel=0.1)
    assert 1 / (2 * alpha) == pytest.approx((true**2).mean(), rel=0.1)
    assert 35 < gamma < 40
    np.testing.assert_allclose(weights, true, atol=0.05)


@pytest.mark.parametrize(
    ("model", "named"),
    [
        (Tikhonov(lambda2=-1), "lambda2"),
        (Tikhonov(codes=(1, 1)), "codes"),
        (Average(n_channels=0), "n_channels"),
        (FilteredAverage(bands=[3, 9]), "bands"),
        (BayesianNet(max_iter="many"), "max_iter"),
    ],
)
def test_a_bad_parameter_is_named(model, named):
    with pytest.raises(ValueError, match=named):
        model.fit(X, Y)
