"""Where typed keys would go, and whether that is the speller itself."""

import contextlib
import re
from dataclasses import dataclass
from typing import Protocol

import psutil

#: The stimulus window has PsychoPy's title while it opens, and names no process.
_OWN_TITLE = re.compile(r"bci( stimuli| console|: .*)?|PsychoPy")


@dataclass(frozen=True)
class Focus:
    """The window that gets the keys, with its program's process and its title where known."""

    window: int
    pid: int | None = None
    title: str = ""

    def is_ours(self) -> bool:
        """Tell whether it is one of our windows, or the terminal that the run was started in."""
        if _OWN_TITLE.fullmatch(self.title):
            return True
        with contextlib.suppress(psutil.Error):
            own = psutil.Process()
            if self.pid in [process.pid for process in (own, *own.parents())]:
                return True
            # `bci.base.link` starts the windows' processes, and names their module last.
            command = psutil.Process(self.pid).cmdline() if self.pid else []
            return "-c" in command and command[-1].startswith("bci.")
        return False


class Desktop(Protocol):
    """One system's way to tell and to move the focus."""

    def focus(self) -> Focus | None:
        """Return where keys would go now, if anywhere."""

    def is_open(self, focus: Focus) -> bool:
        """Tell whether that window is still on the screen."""

    def give_focus(self, focus: Focus) -> None:
        """Give that window the keys, if it is still there."""

    def close(self) -> None:
        """Let go of the desktop."""


class KeySender(Protocol):
    """One system's way to type."""

    def prepare(self) -> Focus | None:
        """Get ready for a message, and return where it would go, if anywhere."""

    def press(self, character: str, focus: Focus) -> bool:
        """Type a character, or Enter for a line feed, and return whether that was done.

        It is not done if `focus` has been lost, or while a key such as Ctrl is held.
        """

    def close(self) -> None:
        """Leave the keyboard as it was found."""
