"""Set everything up, then run it: `python run.py demo`, `python run.py test`.

Any other arguments go to `bci`; none opens the console. Only the standard library is needed.
"""

import ctypes.util
import hashlib
import importlib.util
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
VERSIONS = ("3.11",) if os.name == "nt" else ("3.11", "3.12")

# Debian and Ubuntu packages, by the library or program that shows that each is there.
LIBRARIES = {
    "GL": "libgl1 libgl1-mesa-dri",
    "GLU": "libglu1-mesa",
    "EGL": "libegl1",
    "fontconfig": "libfontconfig1 fonts-dejavu-core",
    "glib-2.0": "libglib2.0-0",
    "dbus-1": "libdbus-1-3",
    "xkbcommon-x11": "libxkbcommon-x11-0",
    "xcb-cursor": "libxcb-cursor0",
    "xcb-icccm": "libxcb-icccm4",
    "xcb-keysyms": "libxcb-keysyms1",
    "xcb-shape": "libxcb-shape0",
    "portaudio": "libportaudio2",
    # BrainFlow's driver for the Unicorn links it.
    "bluetooth": "libbluetooth3",
}
PROGRAMS = {"espeak-ng": "espeak-ng"}
TEST_PROGRAMS = {"Xvfb": "xvfb xauth", "xdotool": "xdotool"}
CHINESE_FONT = Path("/usr/share/fonts/truetype/wqy")


def missing_packages(testing: bool) -> list[str]:
    if not sys.platform.startswith("linux"):
        return []
    programs = {**PROGRAMS, **(TEST_PROGRAMS if testing else {})}
    missing = [names for key, names in LIBRARIES.items() if not ctypes.util.find_library(key)]
    missing += [names for key, names in programs.items() if not shutil.which(key)]
    if testing and not CHINESE_FONT.is_dir():
        missing.append("fonts-wqy-microhei")
    if not PYTHON.exists() and not importlib.util.find_spec("ensurepip"):
        missing.append("python3-venv")
    return " ".join(missing).split()


def install_packages(packages: list[str]) -> None:
    """Install them as root; otherwise say how. All that needs no window works without them."""
    install = ["apt-get", "install", "-y", *packages]
    if os.geteuid() == 0 and shutil.which("apt-get"):
        say(f"Installing system libraries: {' '.join(packages)}")
        quiet = {**os.environ, "DEBIAN_FRONTEND": "noninteractive"}
        for command in (["apt-get", "update"], install):
            status = subprocess.call(command, env=quiet, stdout=subprocess.DEVNULL)
        if not status:
            return
    say("Some system libraries are missing. On Debian or Ubuntu, run:")
    say(f"  sudo {' '.join(install)}")


def suitable_python() -> str:
    if f"{sys.version_info[0]}.{sys.version_info[1]}" in VERSIONS:
        return sys.executable
    for version in VERSIONS:
        if found := shutil.which(f"python{version}"):
            return found
    sys.exit(f"PsychoPy needs Python {' or '.join(VERSIONS)}. Install it, and run this with it.")


def install_project(testing: bool) -> bool:
    """Make the environment hold what pyproject.toml asks for; return whether that took work."""
    wanted = hashlib.sha256(bytes(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    # An installation for the tests serves for everything else too.
    sufficient = ["test"] if testing else ["test", "base"]
    stamps = [ENVIRONMENT / f"installed-{name}" for name in sufficient]
    if any(stamp.is_file() and stamp.read_text() == wanted for stamp in stamps):
        return False
    say(f"Installing into {ENVIRONMENT}. This takes a few minutes, and about 2 GB.")
    commands = [
        [suitable_python(), "-m", "venv", str(ENVIRONMENT)],
        [str(PYTHON), "-m", "pip", "install", "--quiet", "-e", ".[test]" if testing else "."],
    ]
    for command in commands:
        if subprocess.call(command, cwd=ROOT, stdout=sys.stderr):
            sys.exit(f"Setting up failed at: {' '.join(command)}")
    stamps[-1].write_text(wanted)
    return True


def download_language_model() -> None:
    """If it fails, the command says what to run later, and the word list serves."""
    say("Getting the language model, which is 270 MB.")
    subprocess.call([str(PYTHON), "-m", "bci", "download"], stdout=sys.stderr)


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def main(arguments: list[str]) -> int:
    testing = arguments[:1] == ["test"]
    if packages := missing_packages(testing):
        install_packages(packages)
    if install_project(testing) and arguments[:1] != ["download"]:
        download_language_model()
    # Ctrl-C reaches the child too, which ends in order; this must wait for it.
    signal.signal(signal.SIGINT, lambda *_: None)
    if not testing:
        return subprocess.call([str(PYTHON), "-m", "bci", *arguments])
    if "BCI_TEST_DATA" in os.environ:
        os.environ["BCI_TEST_DATA"] = str(Path(os.environ["BCI_TEST_DATA"]).resolve())
    # Many tests wait for the wall clock, so there are more workers than two cores.
    workers = ["-n", "3", "--dist", "worksteal"]
    return subprocess.call([str(PYTHON), "-m", "pytest", *workers, *arguments[1:]], cwd=ROOT)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
