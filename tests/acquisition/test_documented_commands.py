"""Each command of docs/hardware.md that needs a headset is run against an emulator.

tests/test_docs.py runs the page's other commands.
"""

import json
import os
import re
import shlex
from pathlib import Path

import pytest

from bci import load_profile, read_recording
from tests.headsets.cyton import Cyton
from tests.headsets.live import emulate
from tests.headsets.outlets import DECLARED, Outlet
from tests.headsets.radio import Schedule
from tests.watching import command, wait_for

PAGE = (Path(__file__).parents[2] / "docs" / "hardware.md").read_text()
LINES = "".join(re.findall(r"^```sh\n(.*?)^```", PAGE, re.M | re.S)).splitlines()


def each(kind):
    return pytest.mark.parametrize("line", [line for line in LINES if kind_of(line) == kind])


def kind_of(line):
    kind = "timing" if "--timing" in line else line.split()[1]
    assert kind in ("list", "check", "run", "timing"), f"no test runs '{line}'"
    return kind


def headset_for(line, **cyton):
    if "--profile cyton" not in line:
        return Outlet(program=next((name for name in DECLARED if name in line), "openbci-gui"))
    if os.name != "posix":
        pytest.skip("needs a pseudo-terminal")
    return Cyton(Schedule(120), **cyton)


def arguments(line, running):
    return [*shlex.split(line.replace("COM3", str(running.port)))[1:], "--json"]


@each("list")
def test_listing(bci, line):
    with emulate(headset_for(line)) as running:
        ((kind, rows),) = bci(*arguments(line, running)).json.items()
    # A pseudo-terminal is not among the computer's ports.
    assert kind == "ports" or [row["name"] for row in rows] == ["obci_eeg1"]


@each("check")
def test_checking(bci, line):
    with emulate(headset_for(line)) as running:
        found = bci(*arguments(line, running), "--seconds", 3).json
    assert {channel["verdict"] for channel in found["channels"]} == {"good"}
    assert found["ok"], found["problems"]


@each("run")
def test_recording_another_programs_markers(bci, line):
    with emulate(headset_for(line)) as running:
        (path,) = bci(*arguments(line, running), "--trials", 8, "--headless").json["recordings"]
    kinds = [event.trial_type for event in read_recording(path).events]
    assert (kinds.count("target"), kinds.count("nontarget")) == (2, 6)


@each("timing")
def test_measuring_the_delay(screen, tmp_path, line):
    with (
        emulate(headset_for(line, light=str(screen.file))) as running,
        command(*arguments(line, running), "--flashes", 9, cwd=tmp_path) as process,
    ):
        wait_for(lambda: screen.press("space") or process.poll() is not None)
        out, err = process.communicate()
    assert process.returncode == 0 and "PO8 carries the photodiode" in err, err
    assert load_profile("cyton").delay == pytest.approx(json.loads(out)["delay"], abs=1e-4)
    assert abs(load_profile("cyton").delay) < 0.1
