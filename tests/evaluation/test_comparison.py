import socket
from dataclasses import replace
from pathlib import Path

import pytest
from sklearn.linear_model import LogisticRegression

from bci.base.errors import BciWarning, InputError
from bci.evaluation.comparison import evaluate
from bci.recording.people import person_of
from tests.analysis.planted import cued_recording
from tests.synthetic import speller_recording


def run(name, seed=0, **options):
    return replace(speller_recording(seed=seed, **options), path=Path(f"{name}.vhdr"))


ANA, ANA_AGAIN, BEN = run("sub-ana_run-1"), run("sub-ana_run-2", 1), run("sub-ben_run-1", 2, size=0)


def figures(results):
    return [result.as_dict() for result in results]


@pytest.mark.parametrize(
    ("name", "person"),
    [
        ("sub-07_task-x_run-2_eeg", "07"),
        ("muse-good-run3", "muse-good"),
        ("S001R04", "S001"),
        ("calibration", "unnamed"),
        ("speller2", "unnamed"),
        ("P300/subject2/session1/data_2017", "subject2"),
        ("sub-ana/run1", "ana"),
        ("Subject30_alpha", "Subject30"),
    ],
)
def test_a_files_name_tells_whose_it_is(name, person):
    assert person_of(replace(ANA, path=Path(f"{name}.edf"))) == person


def test_a_bcipy_session_is_its_users():
    path = Path("ana_b_RSVP_Calibration_Mon_01_Jan_2024/raw_data.csv")
    assert person_of(replace(ANA, path=path, format="BciPy")) == "ana_b"


def test_files_that_name_nobody_are_not_joined_in_silence():
    files = [replace(speller_recording(seed=n), path=Path(f"S0{n}.csv")) for n in (1, 2)]
    with pytest.warns(BciWarning, match="S01.csv, S02.csv are taken as one person's"):
        evaluate(files, "swlda")


def test_each_person_gets_their_own_result_and_progress_ends_at_the_end():
    steps = []
    ana, ben = evaluate([ANA, BEN, ANA_AGAIN], "swlda", progress=lambda *step: steps.append(step))
    assert (ana.person, ana.epochs, ben.person, ben.epochs) == ("ana", 600, "ben", 300)
    assert ana.auc.low > 0.85
    assert ben.auc.low < 0.5 < ben.auc.high
    assert ben.training_accuracy > ben.accuracy.value
    assert ana.letters[-1].accuracy == 1
    assert steps == sorted(steps)
    assert steps[-1][0] == steps[-1][1]


def test_a_test_set_is_never_learned_from():
    flipped = {"target": "nontarget", "nontarget": "target"}
    events = [replace(event, trial_type=flipped[event.trial_type]) for event in ANA_AGAIN.events]
    [result] = evaluate(ANA, "swlda", test=replace(ANA_AGAIN, events=events))
    assert result.epochs == 300
    assert result.auc.high < 0.2


def test_shuffled_labels_bring_it_to_chance():
    [result] = evaluate([ANA, ANA_AGAIN], "shrinkage-lda", shuffle=True)
    assert result.auc.low < 0.5 < result.auc.high
    assert not result.letters


def test_thresholds_are_balanced_unless_a_papers_split_is_asked_for():
    weak = run("weak", size=3, rounds=8)
    [balanced], [own] = (evaluate(weak, "tikhonov", split=split) for split in ("cv", "chahine"))
    assert balanced.auc == own.auc
    assert balanced.confusion[:, 1].sum() > own.confusion[:, 1].sum()


def test_any_scikit_learn_estimator_can_be_compared():
    results = evaluate(ANA, [LogisticRegression(C=1e-3), LogisticRegression(C=1e-4), "average"])
    assert [r.classifier for r in results] == [
        "LogisticRegression",
        "LogisticRegression 2",
        "average",
    ]
    assert min(result.auc.value for result in results) > 0.8


def test_one_bad_recording_does_not_cost_the_cohort_its_results():
    with pytest.warns(BciWarning, match="Left out swlda for ben.*too few"):
        results = evaluate([ANA, replace(BEN, events=BEN.events[:6])], "swlda")
    assert [result.person for result in results] == ["ana"]


def test_free_spelling_among_the_files_is_passed_over():
    free = replace(ANA_AGAIN, events=[replace(e, trial_type=None) for e in ANA_AGAIN.events])
    with pytest.warns(BciWarning, match="Left out sub-ana_run-2"):
        assert evaluate([ANA, free], "average")[0].epochs == 300


def test_pooling_different_paradigms_is_pointed_out():
    runs = [cued_recording(each=6, seed=seed, classifier=name) for seed, name in enumerate("ab")]
    with pytest.warns(BciWarning, match="different paradigms"):
        evaluate(runs, "average")


@pytest.mark.parametrize(
    ("recordings", "options", "said"),
    [
        ([ANA, replace(ANA, path=Path("copy.vhdr"))], {}, "given twice"),
        ([ANA], {"test": [ANA]}, "given twice"),
        ([ANA], {"test": [ANA_AGAIN], "split": "wong"}, "only one"),
        ([ANA, BEN], {"test": [run("sub-cy_run-1", 3)]}, "is of 'cy'"),
        ([ANA], {"channels": ["T7"]}, "no channel T7"),
        ([ANA], {"jobs": 0}, "--jobs"),
        ([], {}, "No recording"),
    ],
)
def test_wrong_input_is_refused(recordings, options, said):
    with pytest.raises(InputError, match=said):
        evaluate(recordings, "swlda", **options)


def test_worker_processes_give_the_same_figures():
    alone = evaluate([ANA, BEN], ["swlda", "average"])
    assert figures(evaluate([ANA, BEN], ["swlda", "average"], jobs=2)) == figures(alone)


def test_a_dask_cluster_does_the_work_and_gives_the_same_figures():
    distributed = pytest.importorskip("distributed")
    loopback = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=2, processes=False, **loopback
    ) as cluster:
        results = evaluate([ANA, BEN], "swlda", cluster=cluster.scheduler_address)
        assert cluster.workers[0].state.executed_count > 0
    assert figures(results) == figures(evaluate([ANA, BEN], "swlda"))


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("bci.evaluation.folds.CONNECT_SECONDS", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(InputError, match=f"scheduler at {address}"):
            evaluate(ANA, "swlda", cluster=address)
