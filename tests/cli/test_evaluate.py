import csv
import io

import pytest

from bci import evaluate
from bci.evaluation.tables import as_csv
from tests.synthetic import save, speller_recording


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    root = tmp_path_factory.mktemp("runs")
    people = enumerate(("ana", "ana", "ben"))
    return [save(speller_recording(seed=seed), root, person) for seed, person in people]


def test_the_table_has_people_means_letters_and_confusion(bci, runs):
    out = bci("evaluate", *runs, "--classifier", "swlda,average").out
    for said in ("balanced accuracy", "majority", "Means over", "bits per minute", "Confusion"):
        assert said in out


def test_json_and_csv_hold_the_same_figures(bci, runs):
    command = ("evaluate", runs[0], "--test", runs[1], "--classifier", "tikhonov codes=[-1,1]")
    [result] = bci(*command, "--json").json["results"]
    [row] = csv.DictReader(io.StringIO(bci(*command, "--csv").out))
    assert (row["person"], row["classifier"]) == ("ana", "tikhonov codes=[-1,1]")
    assert result["auc_low"] < float(row["auc"]) == result["auc"] < result["auc_high"]
    assert int(row["n_target_as_nontarget"]) == result["confusion"][1][0]
    assert float(row["letters_at_2"]) == result["letters"][1]["accuracy"]


def test_a_name_in_the_csv_cannot_become_a_formula(runs):
    results = evaluate(runs[0], {"=1+1": "average"})
    assert next(csv.DictReader(io.StringIO(as_csv(results))))["classifier"] == "'=1+1"


def test_a_papers_split_brings_its_classifiers(bci, runs):
    [result] = bci("evaluate", runs[0], "--split", "onishi", "--json").json["results"]
    assert (result["classifier"], result["epochs"]) == ("swlda", 120)


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--classifier", "tikonov"], "Did you mean 'tikhonov'"),
        (["--classifier", "svm kernal=rbf"], "Did you mean 'kernel'"),
        (["--classifier", "tikhonov lambda2=-1"], "lambda2 is -1"),
        (["--csv", "--json"], "only one"),
        (["--window", "1"], "--window"),
    ],
)
def test_wrong_flags_exit_with_2(bci, runs, flags, said):
    assert said in bci("evaluate", runs[0], *flags, status=2).err
