"""Fixtures for all tests. Importing this confines LSL to this machine."""

import json
import os
import shutil
import subprocess
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

# Without this file liblsl sends multicast. Child processes inherit the setting.
os.environ["LSLAPICFG"] = str(Path(__file__).with_name("lsl_api.cfg").resolve(strict=True))
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("seeded")

DATA = Path(os.environ["BCI_TEST_DATA"]).resolve() if "BCI_TEST_DATA" in os.environ else None


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    """Keep each test away from the user's own files and screen."""
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("BCI_HOME", str(folder))
    monkeypatch.delenv("DISPLAY", raising=False)
    monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
    return folder


@pytest.fixture(scope="session")
def eeg():
    """The folder of real recordings."""
    if DATA is None:
        pytest.skip("BCI_TEST_DATA does not name a folder of real EEG")
    return DATA


@pytest.fixture
def bci(capsys, tmp_path, monkeypatch):
    """Run a command in `tmp_path`, and check its exit status."""
    from bci.cli.main import main

    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=0):
        capsys.readouterr()
        code = main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        assert code == status, err
        parsed = json.loads(out) if "--json" in arguments and out else None
        return SimpleNamespace(out=out, err=err, json=parsed)

    return run


@pytest.fixture
def screen(home, monkeypatch):
    """A real X server of 1366×768 for this test alone."""
    if not shutil.which("Xvfb"):
        pytest.skip("Xvfb is not installed")
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1366x768x24", "-nolisten", "tcp"]
    with subprocess.Popen(
        [*command, "-noreset"], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as server:
        name = f":{server.stdout.readline().strip()}"
        monkeypatch.setenv("DISPLAY", name)
        yield name
        server.terminate()
