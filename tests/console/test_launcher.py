import shutil
import subprocess
import sys

import pytest

from bci import InputError
from bci.session.sitting.launcher import put_launcher_on_desktop
from tests.watching import wait_for


@pytest.mark.parametrize("platform", ["linux", "darwin"])
def test_the_launcher_starts_this_python_with_these_people(platform, tmp_path, monkeypatch):
    if platform == "linux" and not shutil.which("gio"):
        pytest.skip("gio is not installed")
    (odd := tmp_path / "Ana's $café").mkdir()
    told = tmp_path / "told"
    people = odd / "100% home"
    (python := odd / "python").write_text(f'#!/bin/sh\necho "$BCI_HOME $*" > "{told}"\n')
    python.chmod(0o700)
    with monkeypatch.context() as patch:
        patch.setattr(sys, "executable", str(python))
        patch.setenv("BCI_HOME", str(people))
        launcher = put_launcher_on_desktop(tmp_path, platform)
    subprocess.run(["gio", "launch", launcher] if platform == "linux" else [launcher], check=True)
    wait_for(lambda: told.is_file() and told.read_text())
    assert told.read_text() == f"{people} -m bci\n"


def test_the_windows_launcher_is_a_batch_file(tmp_path):
    launcher = put_launcher_on_desktop(tmp_path, "win32")
    assert launcher.suffix == ".cmd"
    assert launcher.read_bytes().endswith(f'"{sys.executable}" -m bci\r\n'.encode())


def test_a_missing_desktop_is_named(tmp_path):
    with pytest.raises(InputError, match="nowhere"):
        put_launcher_on_desktop(tmp_path / "nowhere")
