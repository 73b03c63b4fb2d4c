"""Fixtures for all tests. Importing this confines LSL to this machine."""

import atexit
import json
import os
import shutil
import tempfile
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

from tests.screens import virtual_screen

# Without this file liblsl sends multicast. Child processes inherit the setting. With a session
# and ports of its own, no worker finds the streams of another or takes its ports.
_config = Path(tempfile.mkdtemp()) / "lsl_api.cfg"
_confined = Path(__file__).with_name("lsl_api.cfg").read_text()
_port = 17000 + 64 * (os.getpid() % 200)
_confined = _confined.replace("[ports]\n", f"[ports]\nBasePort = {_port}\n")
_config.write_text(_confined.replace("[lab]\n", f"[lab]\nSessionID = test{os.getpid()}\n"))
atexit.register(shutil.rmtree, _config.parent)
os.environ["LSLAPICFG"] = str(_config)
# Only the tests that ask for `neural_model` load it, or hear that it is absent.
os.environ["BCI_LANGUAGE_MODEL"] = "words"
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


@pytest.fixture
def notices():
    """All that is reported during the test, from any thread."""
    from bci.base.notices import listening

    reported = []
    with listening(reported.append):
        yield reported


@pytest.fixture(scope="session")
def eeg():
    """The folder of real recordings."""
    if DATA is None:
        pytest.skip("BCI_TEST_DATA does not name a folder of real EEG")
    return DATA


@pytest.fixture
def neural_model(monkeypatch):
    """Make the real language model the default again, and return its name."""
    from bci.language.download import DEFAULT, is_downloaded

    monkeypatch.delenv("BCI_LANGUAGE_MODEL")
    if not is_downloaded():
        pytest.skip("the language model is not here; `bci download` fetches it")
    return DEFAULT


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
    if not shutil.which("Xvfb") or not shutil.which("xdotool"):
        pytest.skip("Xvfb and xdotool are not installed")
    with virtual_screen(home) as started:
        monkeypatch.setenv("DISPLAY", started.name)
        yield started


@pytest.fixture(scope="session")
def simulated(tmp_path_factory):
    """A calibration of the simulated participant, its model, and the run that spelt with it."""
    import bci

    out = tmp_path_factory.mktemp("simulated")
    options = {"out": out, "speed": "max", "seed": 1}
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("BCI_HOME", str(out))
        calibration = bci.calibrate("simulated", text="BRAIN", **options).recordings[0]
        bci.train(calibration).save(model := out / "ana.bci")
        spelt = bci.spell("simulated", model, copy="HI ANA", **options)
    return SimpleNamespace(calibration=calibration, model=model, spelt=spelt)
