import numpy as np
import pytest
from scipy.special import log_softmax

from bci.classifiers.dbn import DeepBeliefNet, activities, descend
from bci.classifiers.parts.rbm import RBM, sigmoid
from bci.classifiers.parts.validation import held_back
from tests.analysis.planted import evoked
from tests.classifiers.calculus import slopes
from tests.classifiers.quick import quick

TRIALS = evoked("ab", size=2)


def test_the_defaults_are_the_thesiss():
    net = DeepBeliefNet()
    assert (net.layers, net.pretrain_passes) == ((150, 150, 500), (500, 200))
    assert (net.pretrain_rates, net.momentum, net.weight_decay) == ((0.001, 0.1), 0.9, 0.0002)
    assert len(net.features.times) == 210


def test_backpropagation_agrees_with_finite_differences():
    rng = np.random.default_rng(0)
    weights = [rng.normal(size=shape) for shape in ((5, 4), (4, 4), (4, 3), (3, 2))]
    biases = [rng.normal(size=matrix.shape[1]) for matrix in weights]
    rows, targets = rng.normal(size=(6, 5)), np.eye(2)[rng.integers(2, size=6)]

    def loss():
        return -(log_softmax(activities(weights, biases, rows)[-1], axis=1) * targets).sum()

    expected = [array - 0.1 * slopes(loss, array) for array in weights + biases]
    descend(weights, biases, rows, targets, 0.1)
    for found, wanted in zip(weights + biases, expected, strict=True):
        np.testing.assert_allclose(found, wanted, atol=1e-8)


def train(rbm, rows, passes, **settings):
    defaults = {"learning_rate": 0.05, "momentum": 0.9, "weight_decay": 0.0002, "batch_size": 10}
    rng = np.random.default_rng(0)
    rbm.train(rows, rng, n_passes=passes, pass_length=1, **defaults | settings)


def test_an_update_adds_the_datas_statistics_and_takes_away_the_models():
    rng = np.random.default_rng(0)
    weights, rows = rng.normal(size=(3, 2)), rng.normal(size=(4, 3))
    # Such biases keep the hidden units on and off, so that nothing is left to chance.
    rbm = RBM(weights.copy(), np.zeros(3), np.array([50.0, -50.0]), gaussian=True)
    on, reconstruction = sigmoid(rows @ weights + rbm.hidden_bias), np.tile(weights[:, 0], (4, 1))
    train(rbm, rows, 1, weight_decay=0.1)
    change = 0.05 * ((rows - reconstruction).T @ on / 4 - 0.1 * weights)
    np.testing.assert_allclose(rbm.weights, weights + change, atol=1e-10)
    np.testing.assert_allclose(rbm.visible_bias, 0.05 * (rows - reconstruction).mean(axis=0))


@pytest.mark.parametrize("gaussian", [True, False])
def test_an_rbm_learns_to_reconstruct(gaussian):
    rng = np.random.default_rng(0)
    rows = np.repeat(np.eye(3, dtype=np.float32), 4, axis=1)[rng.integers(3, size=60)]
    rows = 4 * rows - 1 if gaussian else rows
    rbm = RBM.random(12, 10, gaussian, rng)
    train(rbm, rows, 600, learning_rate=0.005 if gaussian else 0.1)
    assert ((rbm.visible(rbm.hidden(rows)) - rows) ** 2).mean() < 0.1 * rows.var()


def test_channels_vote_and_a_tie_is_non_target():
    net = DeepBeliefNet()
    net.classes_, net.mean_, net.scale_ = np.array(["nontarget", "target"]), 0.0, 1.0
    net.weights_, net.biases_ = [np.array([[0.0, 1.0]])], [np.zeros(2)]
    X = np.array([[9, 9, -1, -1], [1, 1, 1, -9], [-1, -1, -1, 9]])[..., None]
    assert list(net.predict(X)) == ["nontarget", "target", "nontarget"]
    np.testing.assert_allclose(net.decision_function(X), [4, -1.5, 1.5])


def test_fine_tuning_stops_early_and_keeps_the_best_pass():
    y = np.random.default_rng(0).permutation(TRIALS.y == "a")
    net = quick("dbn", patience=3, max_passes=200).fit(TRIALS.X, y)
    best = net.validation_loss_.argmin()
    assert len(net.validation_loss_) == best + 4 < 200
    stopped = quick("dbn", max_passes=best + 1).fit(TRIALS.X, y)
    np.testing.assert_array_equal(net.weights_[-1], stopped.weights_[-1])


def test_validation_takes_a_stretch_of_each_class():
    labels = np.arange(80) % 4 == 0
    held = held_back(labels, 0.15, 0.5)
    assert (held[labels].sum(), held[~labels].sum()) == (3, 9)
    assert np.ptp(np.flatnonzero(held)) < 13


def test_the_seed_matters():
    first, second = (quick("dbn", random_state=seed).fit(TRIALS.X, TRIALS.y) for seed in (1, 2))
    assert not np.allclose(first.weights_[0], second.weights_[0])


def test_divergence_is_reported():
    with pytest.raises(ValueError, match="diverged"):
        quick("dbn", pretrain_rates=(50, 0.1)).fit(TRIALS.X, TRIALS.y)
