import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import bci as api
from tests.synthetic import save, speller_recording

ANALYSES = "--analysis", "subsets,lambda,patterns", "--set", "lambdas=1,10"


@pytest.fixture
def two(tmp_path):
    recordings = (speller_recording(seed=n, channels=("Cz", "Pz")) for n in (1, 2))
    return [save(own, tmp_path, name) for own, name in zip(recordings, ("ana", "ben"), strict=True)]


def test_a_second_person_changes_none_of_the_first_ones_numbers(bci, two):
    alone = bci("report", two[0], *ANALYSES, "--json").json
    both = bci("report", *two[::-1], *ANALYSES, "--json", "--csv", "all.csv").json
    assert alone["analyses"].keys() == {
        "epochs",
        "peaks",
        "decoding",
        "subsets",
        "lambda",
        "patterns",
    }
    for name, people in both["analyses"].items():
        assert people["ana"] == alone["analyses"][name]["ana"] and "ben" in people
    aucs = [own["auc"] for own in both["analyses"]["decoding"].values()]
    mean = {"mean": np.mean(aucs), "sd": np.std(aucs, ddof=1), "people": 2}
    assert both["group"]["decoding"]["auc"] == pytest.approx(mean) and not alone["group"]
    assert "Grand averages" in Path("report.html").read_text()
    assert ["decoding", "ben", "auc", str(aucs[0])] in csv.reader(
        Path("all.csv").read_text().split("\n")
    )


def test_pooling_is_asked_for_and_said(bci, two):
    assert list(bci("report", *two, "--pool", "--json").json["analyses"]["decoding"]) == ["pooled"]
    assert "taken as one person" in Path("report.html").read_text()
    assert "ana, ben are pooled" in bci("train", *two, "-o", "m.bci").err


def test_the_numbers_never_replace_a_recording(bci, two):
    Path("muse.csv").write_text("timestamps,TP9\n")
    assert "no table of a report" in bci("report", two[0], "--csv", "muse.csv", status=2).err


def test_a_weak_result_has_words_and_a_colour_of_its_own(tmp_path):
    model = api.train(speller_recording())
    for auc, kind, words in ((0.93, "good", "very good"), (0.7, "weak", "usable but weak")):
        page = api.write_report(None, tmp_path / "r.html", replace(model, auc=auc)).read_text()
        assert f'<p class="{kind}">This calibration is {words}' in page


def test_a_planted_peak_is_found_and_an_artefact_counted_once(tmp_path):
    recording, numbers = speller_recording(), {}
    data, times = recording.data, np.arange(round(recording.sfreq)) / recording.sfreq
    for event in (event for event in recording.events if event.trial_type == "target"):
        data[0, event.sample :][: len(times)] += 30 * np.exp(-(((times - 0.5) / 0.03) ** 2))
    data[1, 2000:2010] += 900
    page = api.write_report([recording], tmp_path / "r.html", numbers=numbers).read_text()
    peak = numbers["peaks"]["unnamed"]["target − nontarget"][recording.channels[0]]
    assert 500 <= peak["P3_ms"] <= 530 and peak["P3_uV"] > 15
    assert page.count(f"{numbers['epochs']['unnamed']['with_artefacts']} span over 100 µV") == 1


def test_all_artefacts_are_counted_although_only_a_tenth_are_left_out(tmp_path):
    recording = speller_recording(channels=("Fz", "Pz"))
    for event in recording.events[::12]:
        recording.data[0, event.sample + 20 : event.sample + 40] += 300
    numbers = {}
    page = api.write_report(recording, tmp_path / "a.html", numbers=numbers).read_text()
    counts = numbers["epochs"]["unnamed"]
    assert counts["left_out"] <= counts["all"] / 10 < counts["with_artefacts"] / 3
    assert f"{counts['with_artefacts']} of {counts['all']} epochs hold a blink" in page
    assert "most often on Fz" in page
