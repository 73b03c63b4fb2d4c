"""The output `clipboard`."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from bci.base.advice import advise
from bci.base.errors import BciError, InputError
from bci.outputs import x11
from bci.outputs.plain_text import plain_line
from bci.spelling.output import Output

_WINDOWS_COPY = (
    "[Console]::InputEncoding = [Text.Encoding]::UTF8; "
    "Set-Clipboard -Value ([Console]::In.ReadToEnd())"
)
_LONGEST_COPY_SECONDS = 20


class Clipboard(Output):
    """Puts each message on the clipboard, where it stays until something else is copied."""

    def __init__(self, argument: str = "") -> None:
        if argument:
            raise InputError(f"The output 'clipboard' takes no '{argument}'. Write clipboard.")
        self._command = _copy_command()

    def sent(self, text: str) -> None:
        if not (line := plain_line(text)):
            return
        environment = dict(os.environ)
        if sys.platform == "darwin":
            environment["LC_ALL"] = "en_US.UTF-8"
        try:
            # What holds the text lives on, and would keep a pipe from it open.
            subprocess.run(
                self._command,
                input=line.encode(),
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                env=environment,
                check=True,
                timeout=_LONGEST_COPY_SECONDS,
            )
        except (OSError, subprocess.SubprocessError) as error:
            raise BciError(
                "It could not be put on the clipboard. Check that copying works in other programs."
            ) from error


def _copy_command() -> list[str]:
    """Return a command that copies its standard input."""
    if sys.platform == "win32":
        return [_program("powershell"), "-NoProfile", "-NonInteractive", "-Command", _WINDOWS_COPY]
    if sys.platform == "darwin":
        return [_program("pbcopy")]
    if x11.is_wayland() and (shutil.which("wl-copy") or not os.environ.get("DISPLAY")):
        program = _program("wl-copy", "Install the package wl-clipboard.")
        return [program, "--type", "text/plain;charset=utf-8"]
    x11.connect("clipboard").close()
    return [sys.executable, "-P", str(Path(__file__).with_name("x11_clipboard_owner.py"))]


def _program(name: str, remedy: str = "Install it.") -> str:
    if found := shutil.which(name):
        return found
    problem = f"The output 'clipboard' needs the program {name}, which is missing."
    raise InputError(advise(problem, remedy, x11.USE_A_FILE))
