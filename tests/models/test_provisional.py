import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import roc_auc_score

import bci
from bci.models.provisional import provisional_model
from bci.processing.epocher import Epocher
from tests.synthetic import speller_recording


def test_the_start_of_a_real_epoch_is_scored_nearly_as_well_and_as_honestly(eeg):
    first, second = sorted(eeg.glob("speller/sub-bci2000*.vhdr"))
    model, test = bci.train(first), bci.load_epochs(second)
    early, targets = provisional_model(model), test.y == "target"
    scores = early.model.score(test.X[..., : early.n_times])
    assert roc_auc_score(targets, scores) > roc_auc_score(targets, model.score(test.X)) - 0.04
    # A log-likelihood ratio's variance equals the distance between its means.
    distance = scores[targets].mean() - scores[~targets].mean()
    assert 0.6 < scores[~targets].var() / distance < 1.4


def test_a_classifier_that_needs_whole_epochs_gives_no_provisional_scores():
    assert provisional_model(bci.train(speller_recording(), "swlda")) is None


@given(st.lists(st.integers(1, 999), max_size=12, unique=True))
def test_starts_and_whole_epochs_come_in_one_order_however_the_signal_is_cut(cuts):
    epocher = Epocher(bci.Features(), 100.0, ["Cz"], ["Cz"])
    epocher.cut_early(19)
    for sample in range(300, 500, 11):
        epocher.mark(bci.Event(sample / 100, sample))
    parts = np.split(np.random.default_rng(0).normal(0, 10, (1, 1000)), sorted(cuts), axis=1)
    epochs = [epoch for part in parts for epoch in epocher.push(part)]
    ends = [epoch.event.sample + (45 if epoch.partial else 78) for epoch in epochs]
    assert ends == sorted(ends) and len(ends) == 38
    starts, wholes = ([e.data for e in epochs if e.partial == kind] for kind in (True, False))
    np.testing.assert_allclose(starts, np.array(wholes)[..., :19])
