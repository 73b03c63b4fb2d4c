import re
import shutil
import threading
from pathlib import Path

import pytest

from bci.base.errors import BciWarning, InputError
from bci.outputs import ClosableOutput, Edit
from bci.outputs.queued import QueuedOutput
from bci.outputs.registry import close_outputs, open_outputs, output_names

ROOT = Path(__file__).parents[2]
STORED = ROOT / "tests" / "fixtures" / "v1"


class Faulty(ClosableOutput):
    def __init__(self):
        self.go, self.received = threading.Event(), []

    def edited(self, edit):
        raise RuntimeError("no luck")

    def sent(self, text):
        self.go.wait()
        self.received.append(text)

    def close(self):
        self.received.append("closed")


def test_a_file_gets_one_line_for_each_message(tmp_path):
    (path := tmp_path / "notes.txt").write_text("Earlier")
    (output,) = open_outputs([f"file:{path}"] * 2)
    output.sent("Cold\nfeet\x1b")
    output.sent("李明")
    close_outputs([output], 60)
    assert path.read_text("utf-8") == "Earlier\nCold feet\n李明\n"


def test_no_recording_or_model_is_added_to_under_any_name(tmp_path):
    run = sorted((STORED / "recording" / "sub-simulated" / "eeg").iterdir())
    (samples := tmp_path / "samples").write_text("1.5, -2.0, 3e-1\n" * 9)
    for original in [*run, STORED / "models" / "blend.bci", samples]:
        for name in [f"copy{original.suffix}"] + ["copy.txt"] * (original.suffix != ".json"):
            copy = shutil.copy(original, tmp_path / name)
            with pytest.raises(InputError, match="could damage"):
                open_outputs([f"file:{copy}"])
            assert copy.read_bytes() == original.read_bytes()


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("clipbord", "Did you mean 'clipboard'"),
        ("file", "needs a path"),
        ("file:.", "not a plain text file"),
        ("keys:ctrl", "keys:enter"),
        ("clipboard:x", "takes no 'x'"),
        ("os.system:true", "There is no output"),
    ],
)
def test_a_wrong_output_is_refused_by_name(spec, message):
    with pytest.raises(InputError, match=message):
        open_outputs([spec])


def test_a_slow_and_failing_output_holds_nothing_up():
    output = QueuedOutput("faulty", faulty := Faulty())
    with pytest.warns(BciWarning) as caught:
        output.edited(Edit.between("", "A"))
        output.edited(Edit.between("A", "AB"))
        output.sent("Ab")
        close_outputs([output], 0)
        faulty.go.set()
        assert output.wait(60)
    said = sorted(str(warning.message) for warning in caught)
    assert len(said) == 2 and "(RuntimeError)" in said[0] and "has not finished" in said[1]
    assert faulty.received == ["Ab", "closed"]


def test_the_plug_in_of_the_docs_works(tmp_path, monkeypatch):
    page = (ROOT / "docs" / "api.md").read_text("utf-8")
    block = re.findall(r"^```python\n(.*?)^```", page, re.M | re.S)[-1]
    (tmp_path / "diary_plug_in.py").write_text(block)
    (info := tmp_path / "diary-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: diary\nVersion: 1\n")
    points = "[bci.outputs]\ndiary = diary_plug_in:Diary\nwrong = builtins:dict\n"
    (info / "entry_points.txt").write_text(points)
    monkeypatch.syspath_prepend(tmp_path)
    assert output_names() == ["clipboard", "file", "keys", "diary", "wrong"]
    outputs = open_outputs([f"diary:{tmp_path / 'diary.txt'}"])
    outputs[0].sent("Hello")
    close_outputs(outputs, 60)
    assert (tmp_path / "diary.txt").read_text().endswith(" Hello\n")
    with pytest.raises(InputError, match="is a dict"):
        open_outputs(["wrong"])
    with pytest.raises(InputError, match="can't start"):
        open_outputs([f"diary:{tmp_path}"])
