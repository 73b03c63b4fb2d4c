from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bci.base.errors import InputError
from bci.evaluation.splits import SPLITS, make_folds
from tests.analysis.planted import as_trials, evoked


@given(st.sampled_from(sorted(SPLITS)), st.floats(0.1, 1.2), st.integers(0, 9), st.booleans())
def test_no_training_epoch_shares_a_sample_with_a_test_epoch(split, gap, seed, spelled):
    trials = evoked("ab", each=100, gap=gap)
    events = [
        replace(e, selection=i // 20 if spelled else None) for i, e in enumerate(trials.events)
    ]
    trials = replace(trials, events=events, runs=np.arange(200) // 100)
    for training, test in make_folds(trials, split, seed):
        apart = np.abs(trials.onsets[training, None] - trials.onsets[test])
        assert apart[trials.runs[training, None] == trials.runs[test]].min(initial=9) > 0.8 - 1e-6


def test_wongs_split_draws_560_and_240_ten_times():
    trials = evoked("abcdefgh", each=100)
    folds = make_folds(trials, "wong")
    assert [(len(training), len(test)) for training, test in folds] == [(560, 240)] * 10
    assert set(np.unique(trials.y[folds[0][1]], return_counts=True)[1]) == {30}
    assert len({tuple(test) for _, test in folds}) == 10
    assert list(make_folds(trials, "wong", seed=1)[0][1]) != list(folds[0][1])


def test_onishis_split_trains_on_the_first_200_of_each_class_and_tests_on_the_last_90():
    trials = as_trials(np.zeros((1160, 1, 32)), np.arange(1160) // 290)
    [(training, test)] = make_folds(trials, "onishi")
    assert (len(training), len(test)) == (800, 360)
    assert set(test % 290) == set(range(200, 290))


@pytest.mark.parametrize("split", ["onishi", "wong"])
def test_selections_of_one_class_each_are_spread_over_both_sides(split):
    trials = as_trials(np.zeros((160, 1, 32)), np.arange(160) // 20 % 4, gap=0.5)
    events = [replace(event, selection=i // 20) for i, event in enumerate(trials.events)]
    for _, test in make_folds(replace(trials, events=events), split):
        assert list(np.unique(trials.y[test], return_counts=True)[1]) == [20] * 4


def test_sobhanis_split_tests_on_12_of_80_with_three_targets():
    trials = as_trials(np.zeros((80, 1, 32)), np.arange(80) % 4 == 0)
    [(training, test)] = make_folds(trials, "sobhani")
    assert (len(training), len(test), (trials.y[test] == "True").sum()) == (68, 12, 3)


def test_halves_of_one_recording_test_each_epoch_once():
    (_, late), (_, early) = make_folds(evoked(), "halves")
    assert [*early, *late] == list(range(240))


@pytest.mark.parametrize(("split", "said"), [("runs", "two recordings"), ("wang", "'wong'")])
def test_a_split_that_cannot_be_made_says_why(split, said):
    with pytest.raises(InputError, match=said):
        make_folds(evoked(), split)


def test_classes_recorded_one_after_the_other_are_refused():
    with pytest.raises(InputError, match="classes mixed"):
        make_folds(as_trials(np.zeros((40, 1, 32)), np.arange(40) // 20), "halves")
