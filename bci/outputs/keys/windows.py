"""Typing on Windows, where a key event can carry any character."""

import ctypes
import struct
from typing import Any

from bci.outputs.keys.focus import Focus

_KEYBOARD = 1
_KEY_UP = 0x2
_UNICODE = 0x4
_IS_DOWN = 0x8000
_LONGEST_TITLE = 256
_RETURN = 0x0D
#: Ctrl, Alt and the two Windows keys.
_MODIFIERS = (0x11, 0x12, 0x5B, 0x5C)
#: An INPUT that holds a KEYBDINPUT: its type, virtual key, character and flags.
_INPUT = struct.Struct("<I4xHHI24x" if ctypes.sizeof(ctypes.c_void_p) == 8 else "<IHHI16x")


class WindowsDesktop:
    """A `Desktop`. Windows lets a program move the focus only in some cases, as when it has it."""

    def __init__(self) -> None:
        self._user32 = _load_user32()

    def focus(self) -> Focus | None:
        if not (window := self._user32.GetForegroundWindow()):
            return None
        pid = ctypes.c_uint32()
        title = ctypes.create_unicode_buffer(_LONGEST_TITLE)
        self._user32.GetWindowThreadProcessId(ctypes.c_void_p(window), ctypes.byref(pid))
        self._user32.GetWindowTextW(ctypes.c_void_p(window), title, len(title))
        return Focus(window, pid.value, title.value)

    def is_open(self, focus: Focus) -> bool:
        return bool(self._user32.IsWindowVisible(ctypes.c_void_p(focus.window)))

    def give_focus(self, focus: Focus) -> None:
        self._user32.SetForegroundWindow(ctypes.c_void_p(focus.window))

    def close(self) -> None:
        """Nothing is held."""


class WindowsKeys:
    """A `KeySender` that uses SendInput."""

    def __init__(self) -> None:
        self._user32 = _load_user32()
        self._desktop = WindowsDesktop()

    def prepare(self) -> Focus | None:
        return self._desktop.focus()

    def press(self, character: str, focus: Focus) -> bool:
        held = any(self._user32.GetAsyncKeyState(key) & _IS_DOWN for key in _MODIFIERS)
        if held or self._user32.GetForegroundWindow() != focus.window:
            return False
        events = key_events(character)
        return self._user32.SendInput(len(events), b"".join(events), _INPUT.size) == len(events)

    def close(self) -> None:
        """Nothing was changed, so nothing is put back."""


def _load_user32() -> Any:
    windows_ctypes: Any = ctypes
    user32 = windows_ctypes.WinDLL("user32")
    user32.GetForegroundWindow.restype = ctypes.c_void_p
    return user32


def key_events(character: str) -> list[bytes]:
    """Return the INPUT structures that press and release a character."""
    if character == "\n":
        return [_INPUT.pack(_KEYBOARD, _RETURN, 0, up) for up in (0, _KEY_UP)]
    units = [unit for (unit,) in struct.iter_unpack("<H", character.encode("utf-16-le"))]
    return [_INPUT.pack(_KEYBOARD, 0, unit, _UNICODE | up) for up in (0, _KEY_UP) for unit in units]
