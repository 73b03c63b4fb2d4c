"""The participant's keys, when they reach the console instead of the stimulus window."""

import sys
import time
from collections.abc import Callable

from pylsl import local_clock
from PyQt6 import QtCore, QtGui, QtWidgets

from bci.display.messages import PAD_DIGITS, KeyPress

_Modifier = QtCore.Qt.KeyboardModifier
_CHORD = _Modifier.AltModifier | _Modifier.ControlModifier | _Modifier.MetaModifier
_OPERATORS_KEYS = {"tab", "backtab", "alt", "altgr", "control", "meta", "shift"}
#: These may be answers, and they also move a slider or a list that has the focus.
_SHARED_KEYS = {"left", "right", "up", "down", "home", "end", "pageup", "pagedown"}
_NAMES = {int(key): key.name.removeprefix("Key_").lower() for key in QtCore.Qt.Key}
_NAMES |= {QtCore.Qt.Key.Key_Return: "enter", QtCore.Qt.Key.Key_Space: "space"}
#: A key's stamp that seems older than this is from another clock, and is ignored.
_OLDEST_MS = 5000


def key_name(event: QtGui.QKeyEvent) -> str:
    """Name a key as the stimulus window does."""
    name = _NAMES.get(event.key(), event.text().lower())
    # macOS counts the arrows among the pad's keys, and has no Num Lock.
    if event.modifiers() & _Modifier.KeypadModifier and sys.platform != "darwin":
        return PAD_DIGITS.get(name, name)
    return name


def press_time(event: QtGui.QKeyEvent) -> float:
    """Return when a key went down, on our clock, however long the console took to notice."""
    # The system stamps keys in milliseconds of its uptime, in 32 bits.
    age_ms = (round(1000 * time.monotonic()) - event.timestamp()) % 2**32
    if event.timestamp() and age_ms < _OLDEST_MS:
        return local_clock() - age_ms / 1000
    return local_clock()


class KeyRelay(QtCore.QObject):
    """While `is_active()` and `page` is shown, plain keys go to `send` and press no button.

    Keys that are typed into a text box stay there.
    """

    def __init__(
        self,
        page: QtWidgets.QWidget,
        send: Callable[[KeyPress], None],
        is_active: Callable[[], bool],
    ) -> None:
        super().__init__()
        self._is_active = is_active
        self._page = page
        self._send = send

    def attach(self) -> None:
        """Listen to the page's window, which gets each key once, before any of its widgets."""
        top = self._page.window()
        window: QtCore.QObject | None = top.windowHandle() if top else None
        if window:
            QtCore.QObject.installEventFilter(window, self)

    def eventFilter(self, watched: QtCore.QObject | None, event: QtCore.QEvent | None) -> bool:
        if not isinstance(event, QtGui.QKeyEvent) or event.type() != event.Type.KeyPress:
            return False
        if not self._is_active() or not self._page.isVisible():
            return False
        focused = QtWidgets.QApplication.focusWidget()
        if isinstance(focused, QtWidgets.QLineEdit) and not focused.isReadOnly():
            return False
        name = key_name(event)
        choosing = QtWidgets.QApplication.activePopupWidget()
        if choosing or name in _OPERATORS_KEYS or event.modifiers() & _CHORD:
            return False
        if not event.isAutoRepeat():
            self._send(KeyPress(name, press_time(event)))
        on_button = isinstance(focused, QtWidgets.QAbstractButton)
        return on_button or name not in _SHARED_KEYS
