import numpy as np
import pytest

from bci.analysis.patterns import learning_rate_bound, weight_variance
from bci.classifiers.competitive import Competitive, compete, unit_rows
from tests.analysis.planted import evoked

TRIALS = evoked("ab", size=4)


@pytest.mark.parametrize(("snr", "bound"), [(1, 0.18), (0.1, 0.0198), (0.01, 0.002)])
def test_the_learning_rates_bounds_are_the_papers(snr, bound):
    assert learning_rate_bound(snr) == pytest.approx(bound, rel=0.011)
    assert weight_variance(learning_rate_bound(snr)) == pytest.approx(0.1 * snr)


@pytest.mark.parametrize("rate", [0.02, 0.18, 0.6])
def test_weights_are_unbiased_and_vary_as_equation_12_says(rate):
    rng = np.random.default_rng(0)
    pattern, weights = np.sin(np.linspace(0, 6, 5000)), np.ones((1, 5000))
    for _ in range(400):
        compete(weights, pattern + rng.normal(0, 2, 5000), rate)
    errors, variance = weights[0] - pattern, rate / (2 - rate) * 2**2
    assert weight_variance(rate, 2**2) == pytest.approx(variance)
    assert errors.var() == pytest.approx(variance, rel=0.06)
    assert abs(errors.mean()) < 3 * np.sqrt(variance / 5000)
    assert abs(errors @ pattern / (pattern @ pattern)) < 3 * np.sqrt(variance / 2500)


def test_only_the_winner_moves_and_its_output_grows():
    weights, row = np.eye(2, 3), unit_rows(np.array([[0.2, 1.0, 0.4]]))[0]
    assert compete(weights, row, 0.1) == 1
    np.testing.assert_array_equal(weights[0], [1, 0, 0])
    assert weights[1] @ row == pytest.approx(row[1] + 0.1 * (1 - row[1]))


def test_units_find_the_classes_without_labels():
    agreement = np.mean(Competitive().fit(TRIALS.X).predict(TRIALS.X) == (TRIALS.y == "a"))
    assert max(agreement, 1 - agreement) > 0.95


def test_labels_name_the_units_and_change_no_weight():
    named = Competitive().fit(TRIALS.X, TRIALS.y)
    np.testing.assert_array_equal(named.weights_, Competitive().fit(TRIALS.X).weights_)
    assert named.score(TRIALS.X, TRIALS.y) > 0.95


def test_learning_sample_by_sample_equals_one_pass():
    stepwise = Competitive()
    for epoch, name in zip(TRIALS.X, TRIALS.y, strict=True):
        stepwise.partial_fit(epoch[None], [name], classes=["a", "b"])
    np.testing.assert_allclose(stepwise.weights_, Competitive().partial_fit(TRIALS.X).weights_)
    assert stepwise.counts_.sum() == len(TRIALS.y)


def test_unnamed_units_give_no_class_scores():
    with pytest.raises(ValueError, match="no names"):
        Competitive().fit(TRIALS.X).decision_function(TRIALS.X)
