"""Typing on macOS, where a key event can carry any character."""

import psutil

from bci.base.errors import InputError
from bci.outputs.keys.focus import Focus

_RETURN = 36
_UTF16_UNIT_BYTES = 2


class MacDesktop:
    """A `Desktop` that knows programs, not windows. It needs the permission Accessibility."""

    def __init__(self) -> None:
        import ApplicationServices

        self._access = ApplicationServices
        if not ApplicationServices.AXIsProcessTrusted():
            raise InputError(
                "macOS does not let the output 'keys' type. Allow the program that starts bci "
                "under System Settings, Privacy & Security, Accessibility, and start it again."
            )

    def focus(self) -> Focus | None:
        access = self._access
        system = access.AXUIElementCreateSystemWide()
        failed, program = access.AXUIElementCopyAttributeValue(system, "AXFocusedApplication", None)
        if failed:
            return None
        failed, pid = access.AXUIElementGetPid(program, None)
        return None if failed else Focus(pid, pid)

    def is_open(self, focus: Focus) -> bool:
        return bool(psutil.pid_exists(focus.window))

    def give_focus(self, focus: Focus) -> None:
        program = self._access.AXUIElementCreateApplication(focus.pid)
        self._access.AXUIElementSetAttributeValue(program, "AXFrontmost", True)

    def close(self) -> None:
        """Nothing is held."""


class MacKeys:
    """A `KeySender` that posts Quartz events to one program, so they can reach no other."""

    def __init__(self) -> None:
        import Quartz

        self._quartz = Quartz
        self._desktop = MacDesktop()

    def prepare(self) -> Focus | None:
        return self._desktop.focus()

    def press(self, character: str, focus: Focus) -> bool:
        if self._desktop.focus() != focus:
            return False
        quartz = self._quartz
        is_enter = character == "\n"
        for down in (True, False):
            event = quartz.CGEventCreateKeyboardEvent(None, _RETURN if is_enter else 0, down)
            quartz.CGEventSetFlags(event, 0)
            if not is_enter:
                units = len(character.encode("utf-16-le")) // _UTF16_UNIT_BYTES
                quartz.CGEventKeyboardSetUnicodeString(event, units, character)
            quartz.CGEventPostToPid(focus.pid, event)
        return True

    def close(self) -> None:
        """Nothing was changed, so nothing is put back."""
