"""The focus on X11."""

from typing import Any

from Xlib import X
from Xlib.error import CatchError, XError

from bci.outputs import x11
from bci.outputs.keys.focus import Focus


class X11Desktop:
    """A `Desktop` on an open connection."""

    def __init__(self, display: Any) -> None:
        self._display = display
        self._root = display.screen().root

    def focus(self) -> Focus | None:
        try:
            window = self.focused_window()
            return self._describe(window) if window else None
        except XError:
            return None

    def is_open(self, focus: Focus) -> bool:
        try:
            return bool(self.window_of(focus).get_attributes().map_state == X.IsViewable)
        except XError:
            return False

    def give_focus(self, focus: Focus) -> None:
        # Asking the window manager would also raise the window, perhaps over the person's keys.
        window = self.window_of(focus)
        window.set_input_focus(X.RevertToParent, X.CurrentTime, onerror=CatchError())
        self._display.sync()

    def close(self) -> None:
        self._display.close()

    def window_of(self, focus: Focus) -> Any:
        return self._display.create_resource_object("window", focus.window)

    def focused_window(self) -> Any:
        window = self._display.get_input_focus().focus
        if window in (X.PointerRoot, self._root):
            window = self._root
            while child := window.query_pointer().child:
                window = child
        return None if window in (X.NONE, self._root) else window

    def read_property(self, window: Any, name: str) -> Any:
        found = window.get_full_property(self._display.get_atom(name), X.AnyPropertyType)
        return found.value if found else b""

    def _describe(self, focused: Any) -> Focus:
        window = focused
        pid = None
        title = ""
        while window != self._root and not (pid and title):
            pid = pid or next(iter(self.read_property(window, "_NET_WM_PID")), None)
            title = title or self._title_of(window)
            window = window.query_tree().parent
        return Focus(focused.id, pid, title)

    def _title_of(self, window: Any) -> str:
        name = self.read_property(window, "_NET_WM_NAME") or self.read_property(window, "WM_NAME")
        return bytes(name).decode(errors="replace")


def open_x11_desktop() -> X11Desktop | None:
    if x11.is_wayland():
        return None
    return X11Desktop(x11.connect("keys"))
