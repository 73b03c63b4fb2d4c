"""A file on the desktop that opens the console, for those who use no terminal."""

import contextlib
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

from platformdirs import user_desktop_path

from bci.base.errors import InputError
from bci.base.locations import home

_TITLE = "BCI speller"
_GIO_SECONDS = 3


def put_launcher_on_desktop(desktop: Path | None = None, platform: str = sys.platform) -> Path:
    """Write a launcher for this installation and this folder of people, and return its path."""
    desktop = desktop or user_desktop_path()
    if not desktop.is_dir():
        raise InputError(f"There is no desktop folder {desktop}. Create it, and try again.")
    if platform == "win32":
        suffix = ".cmd"
        write = _batch_file
    elif platform == "darwin":
        suffix = ".command"
        write = _shell_script
    else:
        suffix = ".desktop"
        write = _desktop_entry
    # From the folder that holds the package, a checkout starts even if it is not installed.
    folder = Path(__file__).parents[3]
    own_home = str(home().absolute()) if os.environ.get("BCI_HOME") else None
    path = desktop / f"{_TITLE}{suffix}"
    path.write_bytes(write(sys.executable, str(folder), own_home).encode())
    path.chmod(0o755)
    if suffix == ".desktop":
        # GNOME starts only the launchers that are marked as trusted.
        with contextlib.suppress(OSError, subprocess.SubprocessError):
            mark = ["gio", "set", str(path), "metadata::trusted", "true"]
            subprocess.run(mark, capture_output=True, timeout=_GIO_SECONDS, check=False)
    return path


def _desktop_entry(python: str, folder: str, own_home: str | None) -> str:
    def quoted(word: str) -> str:
        return '"' + re.sub(r'(["`$\\])', r"\\\1", word).replace("%", "%%") + '"'

    words = [python, "-m", "bci"]
    if own_home:
        words = ["env", f"BCI_HOME={own_home}", *words]
    values = {
        "Type": "Application",
        "Name": _TITLE,
        "Comment": "Type with brain signals",
        "Exec": " ".join(map(quoted, words)),
        "Path": folder,
        "Icon": "input-keyboard",
        "Terminal": "false",
    }
    escaped = {k: v.replace("\\", "\\\\").replace("\n", "\\n") for k, v in values.items()}
    return "[Desktop Entry]\n" + "".join(f"{key}={value}\n" for key, value in escaped.items())


def _shell_script(python: str, folder: str, own_home: str | None) -> str:
    setting = f"export BCI_HOME={shlex.quote(own_home)}\n" if own_home else ""
    return f"#!/bin/sh\n{setting}cd {shlex.quote(folder)}\nexec {shlex.quote(python)} -m bci\n"


def _batch_file(python: str, folder: str, own_home: str | None) -> str:
    # The code page 65001 is UTF-8, which names in any script need.
    lines = ["@echo off", "chcp 65001 >nul", f'cd /d "{folder}"']
    if own_home:
        lines.append(f'set "BCI_HOME={own_home}"')
    lines.append(f'start "{_TITLE}" /min "{python}" -m bci')
    return "".join(f"{line.replace('%', '%%')}\r\n" for line in lines)
