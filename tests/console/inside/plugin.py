"""The fixtures of the inner pytest sessions, and the record of how each of their tests went.

Qt ends its process when the X server goes, so `test_windows.py` runs this folder in children.
"""

import json
import os
from pathlib import Path

import pytest

from bci.console import jobs, theme
from bci.session.sitting.choices import find_choices
from bci.session.sitting.jobs import SearchJob
from tests.console.inside.carer import Carer, ScriptedProcess
from tests.screens import Screen

FOLDER = Path(os.environ["BCI_HOME"])


def pytest_runtest_logreport(report):
    """Write each outcome at once, so that a crash loses none."""
    if report.when == "call" or report.failed:
        name = report.nodeid.rpartition("::")[2]
        with (FOLDER / "outcomes.jsonl").open("a") as file:
            print(json.dumps([name, report.passed, report.longreprtext]), file=file)


@pytest.fixture(scope="session")
def application():
    return theme.application()


@pytest.fixture(scope="session")
def lasting_carer(application):
    """A carer whose window and real jobs last from one test to the next."""
    carer = Carer(Screen(os.environ["DISPLAY"], FOLDER))
    yield carer
    carer.close()


@pytest.fixture(scope="session")
def choices():
    return find_choices()


@pytest.fixture
def carer(application, choices, tmp_path, monkeypatch):
    """A carer at a new window, in an empty home. The jobs are scripted."""

    def start_process(job, on_update):
        process = ScriptedProcess(on_update)
        if isinstance(job, SearchJob):
            process.finish(choices)
        return process

    monkeypatch.setenv("BCI_HOME", str(tmp_path))
    monkeypatch.setattr(jobs, "start_process", start_process)
    carer = Carer(Screen(os.environ["DISPLAY"], FOLDER))
    carer.open()
    carer.until(lambda: not carer.window.jobs.running)
    yield carer
    carer.close()
