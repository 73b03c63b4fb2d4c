"""The console's windows. The tests of `inside/` run in children, and each is reported here."""

import ast
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from bci.base.locations import shipped
from tests.screens import virtual_screen
from tests.watching import command, wait_for

INSIDE = Path(__file__).with_name("inside")
SCRIPTED = ("wiring", "controls", "day")
QUICK = {"trials": 6, "repetitions": 4, "cue": 1.2, "pause": 1.2}
QUICK |= {"duration": 0.067, "interval": 0.117}
PATIENCE_SECONDS = 900

pytestmark = pytest.mark.timeout(PATIENCE_SECONDS)


def behaviours(*modules):
    """List the tests of these modules, without importing Qt."""
    trees = [ast.parse((INSIDE / f"{name}.py").read_text(encoding="utf-8")) for name in modules]
    names = [node.name for tree in trees for node in tree.body if isinstance(node, ast.FunctionDef)]
    return [name.removeprefix("test_") for name in names if name.startswith("test_")]


class InnerSession:
    """One child with one X server. However many workers ask for its outcomes, it runs once."""

    def __init__(self, tmp_path_factory, *modules):
        if not shutil.which("Xvfb") or not shutil.which("xdotool"):
            pytest.skip("Xvfb and xdotool are not installed")
        shared = tmp_path_factory.getbasetemp()
        if "PYTEST_XDIST_WORKER" in os.environ:
            shared = shared.parent
        self.home = shared / f"console-{modules[0]}"
        self._modules = modules
        self._ending = self.home / "ending.json"

    def run(self, *flags, prepare=lambda home: None):
        try:
            self.home.mkdir()
        except FileExistsError:
            wait_for(self._ending.is_file, PATIENCE_SECONDS)
            return self
        ending = [None, "The session was cut short."]
        try:
            prepare(self.home)
            ended = self._run_child(flags)
            ending = [ended.returncode, ended.stderr]
        finally:
            draft = self._ending.with_suffix(".draft")
            draft.write_text(json.dumps(ending))
            draft.replace(self._ending)
        return self

    def check(self, behaviour):
        outcomes = self._outcomes()
        own = [outcome for outcome in outcomes if outcome[0] == f"test_{behaviour}"]
        if not own and not all(passed for _, passed, _ in outcomes):
            pytest.skip("it builds on a step that failed")
        assert own, f"It was not reached: {self._ending.read_text()}"
        for _, passed, report in own:
            if not passed:
                pytest.fail(report, pytrace=False)

    def check_all(self):
        assert [name for name, passed, _ in self._outcomes() if not passed] == []
        status, stderr = json.loads(self._ending.read_text())
        assert status == 0 and "Traceback" not in stderr, stderr

    def _outcomes(self):
        path = self.home / "outcomes.jsonl"
        lines = path.read_text().splitlines() if path.is_file() else []
        return [json.loads(line) for line in lines]

    def _run_child(self, flags):
        arguments = [sys.executable, "-m", "pytest", "--noconftest", "--capture=no", *flags]
        arguments += ["-p", "tests.console.inside.plugin", "-p", "no:cacheprovider"]
        arguments += ["-o", "filterwarnings=", "--timeout=0", f"--basetemp={self.home / 'tmp'}"]
        arguments += [INSIDE / f"{name}.py" for name in self._modules]
        with virtual_screen(self.home) as screen:
            env = {**os.environ, "DISPLAY": screen.name, "BCI_HOME": str(self.home)}
            env["BROWSER"] = str(self.home / "browser")
            env.pop("WAYLAND_DISPLAY", None)
            root = INSIDE.parents[2]
            return subprocess.run(arguments, cwd=root, env=env, capture_output=True, text=True)


def prepare_sitting(home):
    text = shipped("stimuli/speller.toml").read_text()
    for key, quick in QUICK.items():
        text = re.sub(rf"(?m)^{key} = .*", f"{key} = {quick}", text)
    (home / "stimuli").mkdir()
    (home / "stimuli" / "speller.toml").write_text(text)
    browser = home / "browser"
    browser.write_text(f'#!/bin/sh\necho "$1" > "{home}/opened"\n')
    browser.chmod(0o700)


@pytest.fixture
def sitting(tmp_path_factory):
    return InnerSession(tmp_path_factory, "sitting").run("--exitfirst", prepare=prepare_sitting)


@pytest.fixture
def scripted(tmp_path_factory):
    return InnerSession(tmp_path_factory, *SCRIPTED).run()


@pytest.fixture
def crash(tmp_path_factory, request):
    def copy_model(home):
        shutil.copy(request.getfixturevalue("simulated").model, home / "model.bci")

    return InnerSession(tmp_path_factory, "crash").run("--exitfirst", prepare=copy_model)


def test_a_whole_sitting_with_the_stream_pulled_away_and_brought_back(sitting):
    sitting.check_all()


@pytest.mark.parametrize("behaviour", behaviours("sitting"))
def test_in_a_real_sitting(sitting, behaviour):
    sitting.check(behaviour)


@pytest.mark.parametrize("behaviour", behaviours(*SCRIPTED))
def test_with_scripted_jobs(scripted, behaviour):
    scripted.check(behaviour)


def test_the_console_prints_no_traceback_with_scripted_jobs(scripted):
    scripted.check_all()


def test_the_console_restarts_an_engine_that_dies_during_a_call(crash):
    crash.check_all()


@pytest.mark.parametrize("behaviour", behaviours("crash"))
def test_when_the_engine_dies(crash, behaviour):
    crash.check(behaviour)


@pytest.mark.parametrize("width", [30, 70])
def test_labels_on_the_head_cover_no_other_label_or_electrode(width):
    from PyQt6.QtCore import QRectF

    from bci.console.head import place_labels
    from bci.processing.positions import position

    names = "Fz Cz P7 P3 Pz P4 P8 PO7 PO3 POz PO4 PO8 O1 Oz O2"
    centres = tuple((130 * x, -130 * y) for x, y in map(position, names.split()))
    labels = place_labels(centres, 8.0, ((width, 16),) * len(centres))
    marks = [QRectF(x - 8, y - 8, 16, 16) for x, y in centres]
    assert len(labels) == len(centres)
    for index, label in enumerate(labels):
        assert not any(map(label.intersects, [*marks, *labels[:index]]))


@pytest.mark.timeout(600)
def test_the_demo_shows_both_windows_and_spells(screen, tmp_path):
    with command("demo", "--text", "HI", "--json", cwd=tmp_path) as process:
        wait_for(lambda: screen.has_window("bci stimuli") and screen.has_window("bci console"))
        wait_for(lambda: list(tmp_path.rglob("*_transcript.txt")), seconds=400)
        pixels = screen.grab("demo")
        out, err = process.communicate()
    assert json.loads(out)["text"] == "HI", err
    assert pixels[120:570, :570].std() > 10 and pixels[120:570, 600:].std() > 10
    assert not screen.has_window("bci (stimuli|console)")
