"""The analyses of Lange et al., Sobhani and Chahine."""

import numpy as np
import pytest

from bci.analysis import hidden_units as inside
from bci.analysis.patterns import find_patterns
from bci.analysis.slice_errors import slice_errors
from bci.base.errors import InputError
from bci.evaluation.epochs import load_epochs
from tests.analysis.planted import as_trials, bump, cued_recording, evoked
from tests.classifiers.calculus import slopes
from tests.classifiers.quick import quick

TRIALS = evoked("ab", size=4)


@pytest.fixture(scope="module")
def net():
    return quick("dbn", layers=(12, 8, 6), pretrain_passes=(40, 10)).fit(TRIALS.X, TRIALS.y)


def test_patterns_match_the_selective_averages_in_shape_and_size():
    found = find_patterns(TRIALS)
    assert found.channel == "Pz"
    np.testing.assert_allclose(found.patterns, found.averages, atol=0.6)
    assert found.counts.tolist() == [[60, 0], [0, 60]]
    assert np.isnan(found.reaction_times).all()


def test_within_a_class_later_patterns_go_with_later_reactions():
    rng = np.random.default_rng(0)
    latencies = rng.choice([0.3, 0.45, 0.6], 90)
    X = 6 * bump(np.arange(32) / 40, latencies[:, None, None]) + rng.normal(size=(90, 1, 32))
    extras = [{"response_time": str(latency + 0.1)} for latency in latencies]
    extras[0] = {"response_time": "slow"}
    found = find_patterns(as_trials(X, ["target"] * 90, extras=extras), within="target")
    assert found.latencies == pytest.approx([0.3, 0.45, 0.6], abs=0.03)
    assert found.reaction_times == pytest.approx([0.4, 0.55, 0.7])


def test_an_unknown_class_is_refused():
    with pytest.raises(InputError, match="no class 'z'"):
        find_patterns(TRIALS, within="z")


@pytest.mark.parametrize("layer", [1, 2, 3])
def test_a_units_gradient_agrees_with_finite_differences(net, layer):
    rows, units = np.random.default_rng(0).normal(size=(2, 32)), np.array([1, 4])
    numeric = slopes(lambda: inside.drive(net, layer, units, rows)[0].sum(), rows)
    np.testing.assert_allclose(inside.drive(net, layer, units, rows)[1], numeric, atol=1e-7)


def test_ascent_in_the_first_layer_finds_the_units_weights(net):
    found = inside.hidden_units(TRIALS, net, layer=1)
    for unit, row in zip(found.units, found.ascended, strict=True):
        assert np.corrcoef(row, net.weights_[0][:, unit])[0, 1] > 0.999


def test_ascent_drives_a_deep_unit_more_than_its_weighted_average_does(net):
    found = inside.hidden_units(TRIALS, net)
    ascended, averaged = (
        inside.drive(net, 3, found.units, rows)[0] for rows in (found.ascended, found.averaged)
    )
    assert found.layer == 3
    assert (ascended > averaged).all()
    assert (averaged > inside.drive(net, 3, found.units, 0 * found.averaged)[0] - 1e-3).mean() > 0.5


def test_reconstructions_resemble_their_epochs(net):
    found = inside.hidden_units(TRIALS, net)
    assert ((found.reconstructions - found.inputs) ** 2).mean() < 0.8 * (found.inputs**2).mean()


def test_slice_errors_are_few_only_while_the_classes_differ():
    trials = load_epochs(cued_recording(each=100, seconds=2.0), "perceptron")
    trials.X[..., 80:] = np.random.default_rng(0).normal(size=(200, 4, 80))
    found = slice_errors(trials, quick("perceptron"))
    assert found.times == pytest.approx([0.5, 1, 1.5], abs=0.01)
    assert found.held_out[0].max() < 0.15
    assert found.held_out[-1].mean() == pytest.approx(0.5, abs=0.11)


def test_a_kernel_of_degree_6_is_flawless_in_training_and_at_chance_held_out():
    noise = as_trials(np.random.default_rng(0).normal(size=(60, 2, 160)), np.arange(60) % 2, 80.0)
    found = slice_errors(noise, quick("svm", kernel="polynomial", degree=6))
    assert found.training.max() < 0.05
    assert found.held_out.mean() == pytest.approx(0.5, abs=0.12)


def test_only_classifiers_with_slices_have_slice_errors():
    with pytest.raises(InputError, match="no time slices"):
        slice_errors(TRIALS, "swlda")
