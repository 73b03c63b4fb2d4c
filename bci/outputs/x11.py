"""Reaching the X server."""

import contextlib
import os
import sys
from typing import Any

from bci.base.errors import InputError


def is_wayland() -> bool:
    return bool(os.environ.get("WAYLAND_DISPLAY"))


def connect(output: str) -> Any:
    """Return a connection for the output of that name, which the caller closes."""
    from Xlib.display import Display
    from Xlib.error import ConnectionClosedError, DisplayError

    remedy = "Run this on a desktop, or send the messages to file:PATH."
    if not (name := os.environ.get("DISPLAY")):
        raise InputError(f"The output '{output}' needs a screen, and DISPLAY is not set. {remedy}")
    try:
        # python-xlib prints its warnings, and standard output is for --json.
        with contextlib.redirect_stdout(sys.stderr):
            return Display(name)
    except (DisplayError, ConnectionClosedError, OSError) as error:
        raise InputError(
            f"The output '{output}' can't reach the screen {name}. {remedy}"
        ) from error
