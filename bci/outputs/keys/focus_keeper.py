"""Giving the focus back to the carer's program after one of our windows has taken it."""

import contextlib
import sys
import threading

from bci.base.errors import BciError
from bci.outputs.keys.focus import Desktop, Focus

_LOOK_SECONDS = 0.25


class FocusKeeper:
    """Call `remember` before one of our windows takes the focus by itself, and then `give_back`.

    No method raises. Where the focus can't be known, as on Wayland, they do nothing.

    When a window of ours dies with the focus, the desktop hands it to some other program, which
    nobody chose. A keeper that `watches` from before that death tells the two apart.
    """

    def __init__(self, watches: bool = False) -> None:
        self._desktop = _open_desktop()
        self._lock = threading.Lock()
        self._latest: Focus | None = None
        self._is_latest_inherited = False
        self._remembered: Focus | None = None
        self._closed = threading.Event()
        if watches and self._desktop:
            self._look()
            threading.Thread(target=self._watch, name="focus", daemon=True).start()

    def remember(self) -> None:
        """Note the program that has the focus, unless it is ours or nobody chose it."""
        self._look()
        with self._lock:
            if self._is_latest_chosen():
                self._remembered = self._latest

    def give_back(self) -> None:
        """Return the focus to that program, unless the carer has chosen another since."""
        self._look()
        with self._lock, contextlib.suppress(Exception):
            remembered = self._remembered
            self._remembered = None
            if self._desktop and remembered and not self._is_latest_chosen():
                self._desktop.give_focus(remembered)

    def close(self) -> None:
        self._closed.set()
        with self._lock, contextlib.suppress(Exception):
            desktop = self._desktop
            self._desktop = None
            if desktop:
                desktop.close()

    def _is_latest_chosen(self) -> bool:
        if self._latest is None or self._is_latest_inherited:
            return False
        return not self._latest.is_ours()

    def _watch(self) -> None:
        while not self._closed.wait(_LOOK_SECONDS):
            self._look()

    def _look(self) -> None:
        # Each system has errors of its own, and none of them may stop a call.
        with self._lock, contextlib.suppress(Exception):
            if not self._desktop:
                return
            if not (focus := self._desktop.focus()):
                return
            if self._latest and self._latest.window != focus.window:
                self._is_latest_inherited = not self._desktop.is_open(self._latest)
            self._latest = focus


def _open_desktop() -> Desktop | None:
    with contextlib.suppress(BciError, ImportError, OSError):
        if sys.platform == "win32":
            from bci.outputs.keys.windows import WindowsDesktop

            return WindowsDesktop()
        if sys.platform == "darwin":
            from bci.outputs.keys.macos import MacDesktop

            return MacDesktop()
        from bci.outputs.keys.x11_desktop import open_x11_desktop

        return open_x11_desktop()
    return None
