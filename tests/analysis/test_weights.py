"""The analyses of Wong et al. (2006)."""

import numpy as np
import pytest

from bci.analysis.correlation import correlation_map, similarity
from bci.analysis.weights import channel_grids, compare_weights, sweep_lambda
from bci.base.errors import InputError
from tests.analysis.planted import evoked

TRIALS = evoked(size=1.5)


def test_a_correlation_map_holds_pearsons_coefficients():
    first, second = np.random.default_rng(0).normal(size=(2, 3, 20))
    np.testing.assert_allclose(correlation_map(first, second), np.corrcoef(first, second)[:3, 3:])
    assert not correlation_map(np.ones((3, 20)), second).any()


def test_the_four_measures_follow_their_equations():
    correlations = np.array([[0.9, 0.1, -0.5], [0.6, 0.3, 0.0], [0.2, 0.1, 0.6]])
    assert similarity(correlations) == pytest.approx((0.6, 5 / 6, 0.6 - 1.5 / 6, 0.5 / 3))


def test_every_methods_weights_resemble_the_averages_on_the_best_channel():
    found = compare_weights(TRIALS)
    assert found.channel == "Pz"
    assert list(found.results) == ["average", "filtered-average", "tikhonov", "bayesian-net"]
    for method, result in found.results.items():
        assert similarity(found.against_average(method)).kappa == 1
        assert similarity(found.against_itself(method)).rho == pytest.approx(1)
        assert (result.epochs, result.majority) == (72, 0.25)
        assert result.p_value < 1e-12


def test_a_channel_can_be_named():
    assert compare_weights(TRIALS, "c3").results["tikhonov"].p_value > 0.01
    with pytest.raises(InputError, match="no channel Fz"):
        compare_weights(TRIALS, "Fz")


def test_the_sweep_shows_regularisation_helping_and_the_weights_becoming_averages():
    found = sweep_lambda(evoked(each=20, size=1.5), lambdas=(0.01, 3, 1000))
    rates = found.accuracy.mean(axis=1)
    assert found.sizes == (56, 32)
    assert (rates[:, 1] > rates[:, 0] + 0.1).all()
    assert similarity(found.maps[0]).rho < 0.8 < 0.95 < similarity(found.maps[2]).rho


def test_reversed_codes_invert_the_diagonal():
    assert similarity(sweep_lambda(TRIALS, lambdas=[3], codes=(1, 0)).maps[0]).rho < -0.5


def test_joined_channels_keep_their_diagonals_only_when_regularised():
    found = channel_grids(evoked(each=33, size=1.5))
    assert found.channels[0] == "Pz"
    assert len(found.maps) == 6
    assert [len(row) for row in found.maps["average", "regularised"]] == [1, 2, 3, 4]
    assert similarity(found.maps["regularised", "regularised"][0][0]).rho == pytest.approx(1)
    with_it, without = (
        found.maps["average", kind][3][0] for kind in ("regularised", "unregularised")
    )
    assert similarity(with_it).rho > similarity(without).rho + 0.3
