"""Typing each message into the program that has the focus."""

import sys
import time

from bci.base.errors import BciError, InputError
from bci.outputs.keys.focus import Focus, KeySender
from bci.outputs.plain_text import plain_line
from bci.outputs.queued import ClosableOutput

#: Some programs drop keys that come faster.
_KEY_SECONDS = 0.008


class TypedKeys(ClosableOutput):
    """Types each message as plain characters. With the `argument` "enter", Enter follows."""

    def __init__(self, argument: str = "") -> None:
        if argument not in ("", "enter"):
            raise InputError(
                f"The output 'keys' takes no '{argument}'. Write keys, or keys:enter to press "
                "Enter after each message."
            )
        self._ending = "\n" if argument else ""
        self._sender = _key_sender()
        self._last_focus: Focus | None = None

    def sent(self, text: str) -> None:
        if not (line := plain_line(text)):
            return
        focus = self._sender.prepare()
        if focus is None or focus.is_ours():
            reason = "the speller's own window has" if focus else "no program has"
            raise BciError(
                f"It was not typed, because {reason} the focus. "
                "Click where the messages should go, in the other program."
            )
        is_same_window = self._last_focus is not None and self._last_focus.window == focus.window
        if is_same_window and not self._ending:
            line = f" {line}"
        for character in line + self._ending:
            if not self._sender.press(character, focus):
                raise BciError(
                    "It was not typed to its end, because the focus moved or "
                    "the keyboard was in use. Let go of the keys, turn Caps Lock off, and click "
                    "where the messages should go."
                )
            self._last_focus = focus
            time.sleep(_KEY_SECONDS)

    def close(self) -> None:
        self._sender.close()


def _key_sender() -> KeySender:
    if sys.platform == "win32":
        from bci.outputs.keys.windows import WindowsKeys

        return WindowsKeys()
    if sys.platform == "darwin":
        from bci.outputs.keys.macos import MacKeys

        return MacKeys()
    from bci.outputs.keys.xtest import X11Keys

    return X11Keys()
