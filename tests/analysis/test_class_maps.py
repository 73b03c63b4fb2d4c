"""The analyses of Onishi and Natsume."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from bci.analysis.class_maps import class_maps, class_subsets, discriminants
from bci.analysis.som import SelfOrganisingMap, hexagons, principal_plane
from bci.base.errors import InputError
from bci.evaluation.splits import ONISHI_FEATURES
from tests.analysis.planted import evoked


def brief():
    return SelfOrganisingMap(n_steps=30)


def test_the_defaults_are_the_papers():
    expected = {"shape": (20, 20), "sigma_max": 15, "sigma_min": 3, "n_steps": 1000}
    assert SelfOrganisingMap().get_params() == expected
    assert 8 * len(ONISHI_FEATURES.times) == 184


def test_an_inner_unit_has_six_neighbours():
    assert np.isclose(cdist(hexagons(5, 5), hexagons(5, 5))[12], 1).sum() == 6


def test_learning_follows_equations_1_to_5():
    rows, positions = np.random.default_rng(0).normal(500, 3, (50, 6)), hexagons(4, 5)
    codebook = principal_plane(rows, positions)
    for step in range(1, 6):
        sigma = 1 + (5 - step) / 5 * (3 - 1)
        winners = cdist(rows, codebook).argmin(axis=1)
        near = np.exp(-(cdist(positions[winners], positions) ** 2) / (2 * sigma**2))
        codebook = (near / near.sum(axis=0)).T @ rows
    found = SelfOrganisingMap((4, 5), 3, 1, 5).fit(rows)
    np.testing.assert_allclose(found.codebook_, codebook, atol=1e-4)
    assert found.quantisation_error(rows) == pytest.approx(cdist(rows, codebook).min(axis=1).mean())


def test_the_u_matrix_has_a_ridge_between_clusters_and_votes_name_them():
    labels = np.arange(200) % 2
    rows = np.random.default_rng(0).normal(size=(200, 3)) + 20 * labels[:, None]
    som = brief().fit(rows)
    votes, heights = som.vote(rows, labels), som.u_matrix()
    np.testing.assert_array_equal(votes[som.predict(rows)], labels)
    assert votes[heights.argmax()] == -1
    assert heights.max() > 5 * np.median(heights[votes >= 0])


def test_the_discriminants_are_log_odds():
    rng, labels = np.random.default_rng(0), (np.arange(20000) % 4 == 0).astype(int)
    weights, biases = discriminants((rng.normal(size=20000) + 2 * labels)[:, None, None], labels)
    assert (weights[1, 0], biases[1]) == pytest.approx((2, -2 - np.log(3)), abs=0.1)


def test_the_discriminant_map_separates_planted_classes_better_on_held_out_epochs():
    trials = evoked(each=200, size=1.5)
    # As in EEG, most of the variance is a background that all channels share.
    background = np.random.default_rng(1).normal(0, 3, (800, 1, 32))
    maps = class_maps(replace(trials, X=trials.X + background), brief())
    assert maps["discriminant"].held_out > maps["plain"].held_out + 0.2


def test_clusters_made_from_noise_are_exposed_by_the_held_out_figure():
    found = class_maps(evoked(size=0), brief())["discriminant"]
    assert found.training > 0.7
    assert found.held_out < 0.4


def test_every_subset_of_classes_is_tested():
    trials = evoked("abc", size=2)
    y = trials.y.copy()
    y[np.flatnonzero(y == "c")[::2]] = "d"
    results = {"".join(r.classes): r.accuracy.value for r in class_subsets(replace(trials, y=y))}
    assert list(results) == ["ab", "ac", "ad", "bc", "bd", "cd", "abc", "abd", "acd", "bcd", "abcd"]
    assert results["cd"] < 0.75 < results["ab"]


def test_too_many_classes_for_subsets_are_refused():
    with pytest.raises(InputError, match="at most 8"):
        class_subsets(evoked("abcdefghi", each=5))
