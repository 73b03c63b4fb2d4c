"""Reaching the X server."""

import contextlib
import os
import sys
from typing import Any

from bci.base.advice import advise
from bci.base.errors import InputError

USE_A_FILE = advise(
    terminal="Or send the messages to --output file:PATH.",
    console="Or choose “Add it to a text file” in Settings.",
)


def is_wayland() -> bool:
    return bool(os.environ.get("WAYLAND_DISPLAY"))


def connect(output: str) -> Any:
    """Return a connection for the output of that name, which the caller closes."""
    from Xlib.display import Display
    from Xlib.error import ConnectionClosedError, DisplayError

    remedy = advise("Run this on a desktop.", USE_A_FILE)
    if not (name := os.environ.get("DISPLAY")):
        problem = f"The output '{output}' needs a screen, and DISPLAY is not set."
        raise InputError(advise(problem, remedy))
    try:
        # python-xlib prints its warnings, and standard output is for --json.
        with contextlib.redirect_stdout(sys.stderr):
            return Display(name)
    except (DisplayError, ConnectionClosedError, OSError) as error:
        problem = f"The output '{output}' can't reach the screen {name}."
        raise InputError(advise(problem, remedy)) from error
