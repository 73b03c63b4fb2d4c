"""The plug-ins of docs/api.md, installed by entry point."""

import re
from pathlib import Path

from bci import read_recording

ENTRY_POINTS = """
[bci.sources]
my-amplifier = my_package:Amplifier
[bci.paradigms]
words = my_package:Words
[bci.classifiers]
ridge = sklearn.linear_model:RidgeClassifier
"""


def test_a_source_a_paradigm_and_a_classifier_plug_in(bci, tmp_path, monkeypatch, simulated):
    page = (Path(__file__).parents[1] / "docs" / "api.md").read_text()
    blocks = re.findall(r"^```python\n(.*?)^```", page.partition("## Plug-ins")[2], re.M | re.S)
    Path("my_package.py").write_text("\n".join(["import bci", *blocks]))
    (info := Path("my_package-1.dist-info")).mkdir()
    (info / "METADATA").write_text("Name: my_package\nVersion: 1\n")
    (info / "entry_points.txt").write_text(ENTRY_POINTS)
    monkeypatch.syspath_prepend(tmp_path)
    Path("rig.toml").write_text('source = "my-amplifier"')
    Path("words.toml").write_text('kind = "words"\ntrials = 2\nwords = ["yes"]')

    (path,) = bci("run", "words.toml", "--profile", "rig.toml", "--headless", "--json").json[
        "recordings"
    ]
    recording = read_recording(path)
    assert recording.channels == ("Cz", "Pz")
    assert [event.trial_type for event in recording.events] == ["yes", "yes"]
    assert "ridge" in bci("list", "classifiers").out
    trained = bci("train", simulated.calibration, "-o", "m.bci", "--classifier", "ridge", "--json")
    assert trained.json["auc"] > 0.6
