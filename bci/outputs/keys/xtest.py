"""Typing on X11.

X11 sends keys, not characters. A character that the layout has on no plain key is put on an unused
one, so any text can be typed, and no modifier is ever pressed.
"""

import contextlib
import time
from typing import Any

from Xlib import XK, X, Xatom
from Xlib.error import ConnectionClosedError, XError

from bci.base.errors import BciError, InputError
from bci.outputs import x11
from bci.outputs.keys.focus import Focus
from bci.outputs.keys.x11_desktop import X11Desktop

#: All modifiers but Num Lock, which changes no key of ours.
_MODIFIERS = 0xFF & ~X.Mod2Mask
_OTHER_LAYOUT = 0x6000
_LATIN_1_END = 0x100
_UNICODE_KEYSYMS = 0x01000000
_PROPERTY_BITS = 32
#: A program looks a key up when it gets round to it, so a key must keep its meaning for a while.
_SETTLE_SECONDS = 0.5
#: A property of the screen that lists the keys in use, so that a crash loses none for good.
_BORROWED = "_BCI_BORROWED_KEYS"


class X11Keys:
    """A `KeySender` that uses the XTEST extension."""

    def __init__(self) -> None:
        if x11.is_wayland():
            raise InputError(
                "The output 'keys' can't work on Wayland, which lets no program type into "
                "another. Choose clipboard, or log in to an X11 (Xorg) desktop."
            )
        self._display = x11.connect("keys")
        if not self._display.has_extension("XTEST"):
            self._display.close()
            raise InputError("The output 'keys' needs an X server with XTEST. Choose clipboard.")
        self._root = self._display.screen().root
        self._desktop = X11Desktop(self._display)
        self._layout: dict[int, int] = {}
        #: The symbol on each spare key, and when each was last pressed.
        self._spare: dict[int, int] = {}
        self._pressed: dict[int, float] = {}

    def prepare(self) -> Focus | None:
        self._read_layout()
        focus = self._desktop.focus()
        with contextlib.suppress(XError):
            if focus and self._keyboard_is_free(self._desktop.window_of(focus)):
                return focus
        return None

    def press(self, character: str, focus: Focus) -> bool:
        display = self._display
        key = self._key_for(_keysym(character))
        # With the server held, the focus can't move between the check and the key.
        display.grab_server()
        try:
            window = self._desktop.focused_window()
            if not window or window.id != focus.window or self._state() & _MODIFIERS:
                return False
            display.xtest_fake_input(X.KeyPress, key)
            display.xtest_fake_input(X.KeyRelease, key)
        finally:
            display.ungrab_server()
            display.sync()
        self._pressed[key] = time.monotonic()
        return True

    def close(self) -> None:
        with contextlib.suppress(ConnectionClosedError):
            self._read_layout()
            for key in [key for key, symbol in self._spare.items() if symbol]:
                self._assign(key, X.NoSymbol)
            self._root.delete_property(self._display.get_atom(_BORROWED))
            self._display.sync()
            self._display.close()

    def _state(self) -> int:
        return self._root.query_pointer().mask

    def _keyboard_is_free(self, window: Any) -> bool:
        """An open menu or a locked screen takes all keys, whichever window has the focus."""
        status = window.grab_keyboard(False, X.GrabModeAsync, X.GrabModeAsync, X.CurrentTime)
        self._display.ungrab_keyboard(X.CurrentTime)
        self._display.sync()
        return status == X.GrabSuccess

    def _read_layout(self) -> None:
        while self._display.pending_events():
            self._display.next_event()
        borrowed = self._desktop.read_property(self._root, _BORROWED)
        first = self._display.display.info.min_keycode
        count = self._display.display.info.max_keycode - first + 1
        modifiers = {key for keys in self._display.get_modifier_mapping() for key in keys}
        self._layout = {}
        self._spare = {}
        for key, symbols in enumerate(self._display.get_keyboard_mapping(first, count), first):
            # Some toolkits take the lowest code for no key at all.
            if key in modifiers or key == first:
                continue
            if not any(symbols) or (key in list(borrowed) and symbols[0] == symbols[1]):
                self._spare[key] = symbols[0]
            else:
                self._layout.setdefault(symbols[0], key)

    def _key_for(self, symbol: int) -> int:
        if symbol in self._layout and not self._state() & _OTHER_LAYOUT:
            return self._layout[symbol]
        for key, held in self._spare.items():
            if held == symbol:
                return key
        if not self._spare:
            raise BciError(
                "It was not typed to its end, because the keyboard's layout has no "
                "unused key for its other characters. Choose the output clipboard."
            )
        key = min(self._spare, key=lambda key: self._pressed.get(key, 0))
        atom = self._display.get_atom(_BORROWED)
        self._root.change_property(atom, Xatom.CARDINAL, _PROPERTY_BITS, list(self._spare))
        self._assign(key, symbol)
        return key

    def _assign(self, key: int, symbol: int) -> None:
        time.sleep(max(0, self._pressed.get(key, 0) + _SETTLE_SECONDS - time.monotonic()))
        self._display.change_keyboard_mapping(key, [(symbol, symbol)])
        self._display.sync()
        self._spare[key] = symbol


def _keysym(character: str) -> int:
    if character == "\n":
        return XK.string_to_keysym("Return")
    if ord(character) < _LATIN_1_END:
        return ord(character)
    return _UNICODE_KEYSYMS + ord(character)
