import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from bci.evaluation import metrics
from bci.evaluation.results import Tested as Fold
from bci.evaluation.results import summarise
from bci.models.training import mean_auc


def test_wongs_rates_are_as_significant_as_the_paper_says():
    assert 0 < metrics.binomial_p(93, 240, 1 / 8) < 1e-22
    assert 1e-22 < metrics.binomial_p(72, 240, 1 / 8) < 1e-12


@given(st.integers(0, 50), st.floats(0.05, 0.95))
def test_binomial_p_and_wilsons_interval_agree_with_scipy(correct, chance):
    greater = stats.binomtest(correct, 50, chance, alternative="greater")
    assert metrics.binomial_p(correct, 50, chance) == pytest.approx(greater.pvalue)
    interval = stats.binomtest(correct, 50).proportion_ci(method="wilson")
    assert metrics.wilson(correct / 50, 50)[1:] == pytest.approx(tuple(interval), abs=1e-4)


@pytest.mark.parametrize(
    ("choices", "accuracy", "bits"),
    [(36, 1, 5.1699), (36, 0.9, 4.188), (2, 0.9, 0.531), (36, 1 / 36, 0), (2, 0, 0), (1, 1, 0)],
)
def test_bits_per_selection(choices, accuracy, bits):
    assert metrics.bits_per_selection(choices, accuracy) == pytest.approx(bits, abs=1e-3)


@given(st.integers(0, 999), st.sampled_from([2, 4]))
def test_the_auc_is_that_of_training_also_with_ties(seed, n_classes):
    labels = np.arange(40) % n_classes
    scores = np.random.default_rng(seed).integers(4, size=(40, n_classes)).astype(float)
    scores = scores[:, 0] if n_classes == 2 else scores
    found = metrics.auc_estimate(scores, labels, 0 * labels, np.arange(40))
    assert found.value == pytest.approx(mean_auc(scores, labels))
    assert 0 <= found.low <= found.value <= found.high <= 1


def test_scores_of_different_folds_are_not_compared():
    labels, folds = np.arange(40) % 2, np.arange(40) // 20
    found = metrics.auc_estimate(labels + 10.0 * folds, labels, folds, np.arange(40))
    assert found.value == 1
    assert found.low < 0.9


def result_of(scores, labels, repeats=1):
    fold = Fold(np.arange(len(labels)), scores, metrics.decide(scores))
    return summarise("", "", ("a", "b"), labels, [fold] * repeats)


@pytest.mark.parametrize("alike", [1, 10], ids=["independent", "in runs of ten"])
def test_intervals_cover_the_truth_95_times_in_100(alike):
    rng, covered = np.random.default_rng(0), []
    labels = np.repeat(np.arange(600 // alike) % 4 == 0, alike).astype(int)
    truths = stats.norm.cdf([1 / np.sqrt(2), 0.5, 0.5])
    for _ in range(300):
        result = result_of(labels - 0.5 + np.repeat(rng.normal(size=600 // alike), alike), labels)
        _, low, high = np.transpose([result.auc, result.balanced_accuracy, result.accuracy])
        covered.append((low < truths) & (truths < high))
    assert np.mean(covered, axis=0) == pytest.approx([0.95] * 3, abs=0.04)


def test_testing_the_same_epochs_again_is_no_new_evidence():
    labels = np.arange(300) % 2
    scores = labels - 0.5 + np.random.default_rng(0).normal(size=300)
    once, often = result_of(scores, labels), result_of(scores, labels, repeats=10)
    assert often.accuracy.low <= once.accuracy.low
    assert (often.epochs, often.p_value) == (300, once.p_value)


def test_cross_validated_intervals_cover_chance_when_there_is_nothing_to_find():
    rng, labels, covered = np.random.default_rng(0), np.arange(200) % 2, []
    for _ in range(300):
        X, folds = rng.normal(size=(200, 30)), []
        for test in np.split(np.arange(200), 5):
            scores = X[test] @ np.delete(X * (labels[:, None] - 0.5), test, axis=0).mean(axis=0)
            folds.append(Fold(test, scores, metrics.decide(scores)))
        auc = summarise("", "", ("a", "b"), labels, folds).auc
        covered.append(auc.low < 0.5 < auc.high)
    assert np.mean(covered) == pytest.approx(0.96, abs=0.03)


def test_always_saying_the_majority_is_shown_for_what_it_is():
    result = result_of(-np.ones(80), (np.arange(80) % 4 == 0).astype(int))
    assert result.accuracy.value == result.majority == 0.75
    assert result.balanced_accuracy.value == result.auc.value == 0.5
    assert result.p_value > 0.5
    assert result.confusion.tolist() == [[60, 0], [20, 0]]
