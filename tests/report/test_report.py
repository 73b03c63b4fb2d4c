import base64
from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from bci.analysis.slice_errors import PAPER_MODELS
from bci.base.errors import BciWarning, InputError
from bci.models.training import train
from bci.recording.recording import Recording
from bci.report.page import ANALYSES, write_report
from tests.analysis.planted import cued_recording
from tests.classifiers.quick import quick
from tests.synthetic import speller_recording

CALIBRATION = speller_recording(channels=("Cz", "Pz"))


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(path.read_text(encoding="utf-8"))
        drawings = [link.partition(",")[2] for link in self.links if link.startswith("data:")]
        self.pictures = [ElementTree.fromstring(base64.b64decode(svg)) for svg in drawings]

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += f"{data} "


@pytest.fixture
def report(tmp_path):
    return lambda sources, *more, **options: Page(
        write_report(sources, tmp_path / "r.html", *more, **options)
    )


@pytest.fixture(scope="module")
def model():
    return train(CALIBRATION, "swlda")


def test_a_calibration_gets_every_section_on_a_page_that_loads_nothing(report):
    recording, steps = speller_recording(), []
    recording.data[0] = 0
    # A hole of up to 0.1 s would be bridged, and no epoch rejected.
    recording.data[:, 1000:1020] = np.nan
    recording.meta["health"] = {"dropped_frames": 17, "vsync": False}
    page = report([recording], None, lambda *step: steps.append(step), classifier="swlda")
    for said in ("Channel Fz: flat", "20 samples were lost", "no vsync", " 17 ", "gap", "HELLO"):
        assert said in page.text
    assert "Cross-validated decoding: AUC 0." in page.text
    assert len(page.pictures) == 6
    assert all(link.startswith(("#", "data:")) for link in page.links)
    assert steps[-1] == (6, 6)


def test_names_and_typed_text_are_shown_as_they_are(report):
    odd = '<b id="x">$\\oops$红\x01'
    recording = cued_recording((odd, "_other"), each=10, classifier="average")
    recording = replace(recording, channels=(odd, "C4", "Pz", "Oz"), path=Path("<i>&amp;.vhdr"))
    recording.meta.update(text="</p><u>HI", profile={"name": "<s>"}, health={"rate": "<q>"})
    page = report([recording])
    assert not page.tags & {"b", "i", "u", "s", "q"}
    for said in (odd, "</p><u>HI", "<i>&amp;.vhdr", "<s>", "<q>", "key presses"):
        assert said in page.text
    drawn = "".join(page.pictures[2].itertext())
    assert odd[:-1] in drawn
    assert "_other" in drawn


def test_a_model_alone_shows_its_cross_validation(report, model):
    page = report([], model)
    assert model.verdict in page.text
    assert "Signal quality" not in page.text


def test_a_model_is_not_praised_for_its_own_calibration(report, model):
    other = replace(speller_recording(seed=1, channels=("Cz", "Pz")), path=Path("new.vhdr"))
    text = report([CALIBRATION, other], model).text
    assert text.count("trained on this") == text.count("The model on") == 1
    assert "The model on new.vhdr" in text


def test_free_spelling_has_scores_but_no_accuracy(report, model):
    events = [replace(event, trial_type=None, attended=None) for event in CALIBRATION.events]
    with pytest.warns(BciWarning, match="Class subsets.*such as a calibration"):
        page = report([replace(CALIBRATION, events=events)], model, analyses=["subsets"])
    assert "300 usable stimuli have no classes" in page.text


@pytest.mark.parametrize("n_samples", [0, 300])
def test_a_run_that_ended_at_once_still_gets_a_page(report, model, n_samples):
    recording = Recording.from_array(np.zeros((1, n_samples)), 128.0, ["Oz"])
    text = report([recording], model).text
    assert "no stimuli" in text
    assert "lacks" in text


def test_every_analysis_is_drawn_on_request(report, monkeypatch):
    for title, (name, params) in PAPER_MODELS.items():
        monkeypatch.setitem(PAPER_MODELS, title, (name, params | {"n_slices": 2}))
    recording = cued_recording(("a", "b"), each=8)
    page = report(
        [recording],
        train(recording, quick("dbn")),
        analyses=["all"],
        channels=["Pz"],
        settings={"net.pretrain_passes": (2, 2), "net.max_passes": 2, "som_steps": 20},
    )
    assert all(title in page.text for title, _ in ANALYSES.values())
    assert "reaction time (ms)" in page.text
    assert len(page.pictures) == 4 + 12


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"analyses": ["soms"]}, "Did you mean 'som'"),
        ({"channels": ["T7"]}, "no channel T7"),
        ({"labels": {"9": "target"}}, "none of the markers"),
        ({"classifier": "swdla"}, "swlda"),
        ({"column": "flash"}, "flash"),
    ],
)
def test_a_mistyped_option_is_refused_and_nothing_is_written(tmp_path, options, said):
    with pytest.raises(InputError, match=said):
        write_report([CALIBRATION], tmp_path / "r.html", **options)
    assert not list(tmp_path.iterdir())


def test_a_recording_is_never_overwritten(tmp_path):
    (tmp_path / "run.eeg").write_bytes(b"samples")
    with pytest.raises(InputError, match="not an HTML page"):
        write_report([CALIBRATION], tmp_path / "run.eeg")
    assert (tmp_path / "run.eeg").read_bytes() == b"samples"
