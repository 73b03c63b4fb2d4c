"""Typing on Windows, where a key event can carry any character."""

import ctypes
import struct
from typing import Any

from bci.outputs.keys.focus import Focus

_KEYBOARD, _KEY_UP, _UNICODE = 1, 0x2, 0x4
_RETURN = 0x0D
#: Ctrl, Alt and the two Windows keys.
_MODIFIERS = (0x11, 0x12, 0x5B, 0x5C)
#: An INPUT that holds a KEYBDINPUT: its type, virtual key, character and flags.
_INPUT = struct.Struct("<I4xHHI24x" if ctypes.sizeof(ctypes.c_void_p) == 8 else "<IHHI16x")


class WindowsKeys:
    """A `KeySender` that uses SendInput."""

    def __init__(self) -> None:
        windows_ctypes: Any = ctypes
        self._user32 = windows_ctypes.WinDLL("user32")
        self._user32.GetForegroundWindow.restype = ctypes.c_void_p

    def prepare(self) -> Focus | None:
        if not (window := self._user32.GetForegroundWindow()):
            return None
        pid, title = ctypes.c_uint32(), ctypes.create_unicode_buffer(256)
        self._user32.GetWindowThreadProcessId(ctypes.c_void_p(window), ctypes.byref(pid))
        self._user32.GetWindowTextW(ctypes.c_void_p(window), title, len(title))
        return Focus(window, pid.value, title.value)

    def press(self, character: str, focus: Focus) -> bool:
        held = any(self._user32.GetAsyncKeyState(key) & 0x8000 for key in _MODIFIERS)
        if held or self._user32.GetForegroundWindow() != focus.window:
            return False
        events = key_events(character)
        return self._user32.SendInput(len(events), b"".join(events), _INPUT.size) == len(events)

    def close(self) -> None:
        """Nothing was changed, so nothing is put back."""


def key_events(character: str) -> list[bytes]:
    """Return the INPUT structures that press and release a character."""
    if character == "\n":
        return [_INPUT.pack(_KEYBOARD, _RETURN, 0, up) for up in (0, _KEY_UP)]
    units = [unit for (unit,) in struct.iter_unpack("<H", character.encode("utf-16-le"))]
    return [_INPUT.pack(_KEYBOARD, 0, unit, _UNICODE | up) for up in (0, _KEY_UP) for unit in units]
