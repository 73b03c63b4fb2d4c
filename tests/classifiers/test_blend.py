import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import roc_auc_score

from bci.classifiers.blend import Blend
from bci.classifiers.parts import electrodes
from bci.classifiers.parts.background import Background, lagged_sums
from bci.classifiers.shrinkage_lda import ShrinkageLDA
from bci.classifiers.swlda import StepwiseLDA
from bci.classifiers.toeplitz_lda import ToeplitzLDA, block_toeplitz
from bci.classifiers.xdawn_tangent import XdawnTangent
from bci.models.training import train
from bci.models.trials import load_trials
from bci.recording.reading import read_recording

PEERS = [ShrinkageLDA, StepwiseLDA, ToeplitzLDA, XdawnTangent]


def epochs(seed, channels=8, classes=2, count=400):
    """Smooth noise that the channels share in part, and a bump whose time is the class's."""
    rng, head = np.random.default_rng(seed), np.random.default_rng(0)
    y = rng.integers(classes, size=count)
    mixing = np.eye(channels) + 0.8 * head.random((channels, channels))
    noise = rng.normal(size=(count, channels, 34))
    bumps = np.exp(-0.5 * ((np.arange(32) - 7 * np.arange(classes)[:, None]) / 2) ** 2)
    sources = noise[..., 2:] + noise[..., 1:-1] + noise[..., :-2]
    sources[:, 0] += 3 * (y > 0)[:, None] * bumps[y]
    return mixing @ sources, y


def auc(fitted, X, y):
    return roc_auc_score(y, fitted.decision_function(X))


@pytest.mark.parametrize("kind", [Blend, *PEERS])
@pytest.mark.parametrize(("channels", "classes"), [(1, 2), (4, 2), (4, 3)])
def test_it_learns_any_number_of_classes_from_any_number_of_channels(kind, channels, classes):
    X, y = epochs(2, channels, classes)
    assert np.mean(kind().fit(*epochs(1, channels, classes)).predict(X) == y) > 1 / classes + 0.17


@pytest.mark.parametrize("kind", [Blend, *PEERS])
def test_a_flat_and_a_bridged_channel_do_no_harm(kind):
    def spoiled(X, y):
        return np.concatenate([X, 0 * X[:, :1], X[:, :1]], axis=1), y

    sound = auc(kind().fit(*epochs(1, 4)), *epochs(2, 4))
    assert auc(kind().fit(*spoiled(*epochs(1, 4))), *spoiled(*epochs(2, 4))) > sound - 0.03


def test_the_blend_needs_less_calibration_than_its_peers():
    def with_few(kind):
        return auc(kind().fit(*epochs(1, count=80)), *epochs(2))

    assert with_few(Blend) > max(map(with_few, PEERS))


@pytest.mark.parametrize("noise", [0, 30, 3000], ids=["flat", "noisy", "very noisy"])
def test_an_electrode_that_fails_later_costs_no_more_than_not_having_it(noise):
    (X, y), (later, truth) = epochs(1), epochs(2)
    without = auc(Blend().fit(X[:, :-1], y), later[:, :-1], truth)
    later[:, -1] = noise * np.random.default_rng(0).normal(size=later[:, -1].shape)
    assert auc(Blend().fit(X, y), later, truth) > without - 0.015


def test_a_channel_that_was_flat_in_training_is_ignored_when_it_wakes():
    (X, y), (later, _) = epochs(1), epochs(2)
    X[:, 3] = 0
    fitted, before = Blend().fit(X, y), later.copy()
    later[:, 3] *= 1000
    np.testing.assert_array_equal(fitted.decision_function(later), fitted.decision_function(before))


@given(st.sets(st.integers(0, 7), min_size=1, max_size=2), st.sampled_from([0.0, 500.0]))
def test_bad_electrodes_become_their_regression_on_the_rest(bad, size):
    X, bad = epochs(1, count=100)[0], sorted(bad)
    covariance = np.cov(np.concatenate(X, axis=1))
    precision, good = np.linalg.inv(covariance), np.setdiff1d(np.arange(8), bad)
    broken = X[:5].copy()
    broken[:, bad] = size * np.random.default_rng(0).normal(size=broken[:, bad].shape)
    expected = X[:5].copy()
    weights = np.linalg.solve(covariance[np.ix_(good, good)], covariance[np.ix_(good, bad)])
    expected[:, bad] = weights.T @ X[:5, good]
    repaired = electrodes.repaired(broken, precision, electrodes.usual_levels(X, precision))
    np.testing.assert_allclose(repaired, expected, atol=1e-6)


@given(st.integers(1, 5), st.integers(1, 12))
def test_the_background_solves_what_its_full_matrix_would(channels, samples):
    noise = np.random.default_rng(0).normal(size=(30, channels, samples + channels)).cumsum(axis=2)
    # Channels that lag one another make the blocks asymmetric.
    noise = np.stack(
        [noise[:, 0, c : c + samples] + noise[:, c, :samples] for c in range(channels)], 1
    )
    lagged = lagged_sums(noise) / 30
    blocks = 0.9 * lagged * (1 - np.arange(samples) / samples)[:, None, None]
    blocks[0] += 0.1 * np.diag(np.diag(lagged[0]))
    np.testing.assert_allclose(lagged[-1], noise[..., 0].T @ noise[..., -1] / (30 * samples))
    expected = np.linalg.solve(block_toeplitz(blocks), noise[0].ravel())
    np.testing.assert_allclose(Background(lagged, 0.1).solve(noise[0]).ravel(), expected, atol=1e-4)


@given(st.floats(-6, 6))
def test_scores_do_not_depend_on_the_unit(exponent):
    (X, y), scale = epochs(1, 3, count=60), 10**exponent
    scaled = Blend().fit(scale * X, y).decision_function(scale * X)
    np.testing.assert_allclose(scaled, Blend().fit(X, y).decision_function(X), atol=1e-3)


def test_a_lesson_helps_about_as_much_as_training_on_it():
    (X, y), test = epochs(1), epochs(2)
    brief = Blend().fit(X[:40], y[:40])
    before = auc(brief, *test)
    taught = auc(brief.taught([brief.lesson(X[40:], y[40:])]), *test)
    assert before == auc(brief, *test) < taught - 0.02
    assert taught == pytest.approx(auc(Blend().fit(X, y), *test), abs=0.01)


def test_on_real_eeg_the_blend_beats_stepwise_lda(eeg):
    first, second = map(read_recording, sorted(eeg.glob("speller/sub-bnci08*.vhdr")))

    def held_out(name):
        model = train(first, name)
        trials = load_trials([second], model.features)
        return roc_auc_score(trials.y == "target", model.score(trials.X))

    assert held_out("blend") > max(0.9, held_out("swlda") + 0.03)
