"""Typing on macOS, where a key event can carry any character."""

from bci.base.errors import InputError
from bci.outputs.keys.focus import Focus

_RETURN = 36


class MacKeys:
    """A `KeySender` that posts Quartz events to one program, so they can reach no other."""

    def __init__(self) -> None:
        import ApplicationServices
        import Quartz

        self._access, self._quartz = ApplicationServices, Quartz
        if not ApplicationServices.AXIsProcessTrusted():
            raise InputError(
                "macOS does not let the output 'keys' type. Allow the program that starts bci "
                "under System Settings, Privacy & Security, Accessibility, and start it again."
            )

    def prepare(self) -> Focus | None:
        access = self._access
        system, attribute = access.AXUIElementCreateSystemWide(), "AXFocusedApplication"
        failed, program = access.AXUIElementCopyAttributeValue(system, attribute, None)
        if failed:
            return None
        failed, pid = access.AXUIElementGetPid(program, None)
        return None if failed else Focus(pid, pid)

    def press(self, character: str, focus: Focus) -> bool:
        if self.prepare() != focus:
            return False
        quartz, enter = self._quartz, character == "\n"
        for down in (True, False):
            event = quartz.CGEventCreateKeyboardEvent(None, _RETURN if enter else 0, down)
            quartz.CGEventSetFlags(event, 0)
            if not enter:
                units = len(character.encode("utf-16-le")) // 2
                quartz.CGEventKeyboardSetUnicodeString(event, units, character)
            quartz.CGEventPostToPid(focus.pid, event)
        return True

    def close(self) -> None:
        """Nothing was changed, so nothing is put back."""
