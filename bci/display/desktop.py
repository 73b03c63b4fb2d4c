"""What the stimulus window asks of the desktop: real pixels, and a screen that stays on."""

import contextlib
import ctypes
import os
import sys
from ctypes import byref, c_char_p, c_int, c_void_p
from pathlib import Path
from typing import Any

from pylsl import local_clock

_PER_MONITOR_V2 = -4
_PER_MONITOR = 2
_SAVER = b"org.freedesktop.ScreenSaver"
_ANSWER_MS = 1000
_NUDGE_SECONDS = 0.25


def use_real_pixels() -> None:
    """Keep Windows from stretching our windows on a scaled screen. Call it before any opens."""
    if sys.platform != "win32":
        return
    # The first call exists from Windows 10 (1703) on, and the second from 8.1.
    with contextlib.suppress(AttributeError, OSError):
        if ctypes.windll.user32.SetProcessDpiAwarenessContext(c_void_p(_PER_MONITOR_V2)):
            return
    with contextlib.suppress(AttributeError, OSError):
        ctypes.windll.shcore.SetProcessDpiAwareness(_PER_MONITOR)


class KeepAwake:
    """Holds off Linux's screen savers until this process ends; PsychoPy does so elsewhere.

    `display` is pyglet's. Nothing is switched off, so a crash leaves no setting changed.
    """

    def __init__(self, display: Any) -> None:
        self._x11 = None if sys.platform in ("win32", "darwin") else display._display
        self._due = 0.0
        if self._x11:
            inhibit_screen_saver()

    def nudge(self) -> None:
        """Count as activity for the X server's own saver and power saving. Call it each frame."""
        if self._x11 and local_clock() > self._due:
            from pyglet.libs.x11 import xlib

            self._due = local_clock() + _NUDGE_SECONDS
            xlib.XResetScreenSaver(self._x11)
            xlib.XFlush(self._x11)


def inhibit_screen_saver() -> bool:
    """Ask the desktop's screen saver to stay off until this process ends.

    Under Wayland, that saver ignores the X server.
    """
    runtime = os.environ.get("XDG_RUNTIME_DIR")
    has_bus = os.environ.get("DBUS_SESSION_BUS_ADDRESS") or (
        runtime and Path(runtime, "bus").exists()
    )
    # Where there is no bus, libdbus would start one.
    if not has_bus:
        return False
    try:
        dbus = ctypes.CDLL("libdbus-1.so.3")
    except OSError:
        return False
    connect = dbus.dbus_bus_get_private
    new_call = dbus.dbus_message_new_method_call
    send = dbus.dbus_connection_send_with_reply_and_block
    connect.restype = new_call.restype = send.restype = c_void_p
    # The request lasts as long as this connection, which is therefore never closed.
    if not (bus := c_void_p(connect(0, None))):
        return False
    dbus.dbus_connection_set_exit_on_disconnect(bus, 0)
    call = c_void_p(new_call(_SAVER, b"/org/freedesktop/ScreenSaver", _SAVER, b"Inhibit"))
    for text in (b"bci", b"Stimuli are being shown"):
        dbus.dbus_message_append_args(call, c_int(ord("s")), byref(c_char_p(text)), c_int(0))
    return bool(send(bus, call, _ANSWER_MS, None))
