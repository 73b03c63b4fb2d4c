"""Opening the window, and keeping time in frames."""

import sys
import time
from typing import Any

import pyglet
from psychopy import logging, visual
from pyglet.gl import gl_info
from pylsl import local_clock

from bci.base.advice import advise
from bci.base.errors import InputError
from bci.base.screens import numbered
from bci.display.desktop import use_real_pixels
from bci.display.vsync import draws_in_software, refresh_rate

TITLE = "bci stimuli"
#: Without vsync, frames are paced by the clock at this rate.
CLOCK_RATE = 60.0
#: A window that leaves room for the console takes these shares of the screen.
_WINDOWED_WIDTH = 0.42
_WINDOWED_HEIGHT = 0.7
_WINDOWED_CORNER = (0, 40)


def find_screens() -> list[tuple[int, Any]]:
    """Return pyglet's screens in the console's order, each with PsychoPy's number for it."""
    listed = list(enumerate(pyglet.canvas.get_display().get_screens()))
    return numbered(listed, lambda entry: (entry[1].x, entry[1].y))


def open_window(screen: int, windowed: bool, size: tuple[int, int] | None = None) -> visual.Window:
    """Fill a screen or, with `windowed`, leave room beside it for the console."""
    logging.console.setLevel(logging.ERROR)
    use_real_pixels()
    screens = find_screens()
    if not 0 <= screen < len(screens):
        raise InputError(
            advise(
                f"There is no screen {screen + 1}; this computer has {len(screens)}.",
                terminal="Choose another with --screen.",
                console="Choose another under “Show the keys on”.",
            )
        )
    index, chosen = screens[screen]
    width = chosen.width
    height = chosen.height
    if windowed:
        width = round(_WINDOWED_WIDTH * width)
        height = round(_WINDOWED_HEIGHT * height)
    window = visual.Window(
        size or (width, height),
        pos=_WINDOWED_CORNER if windowed else None,
        screen=index,
        fullscr=not windowed,
        allowGUI=windowed,
        color="black",
        winType="pyglet",
        checkTiming=False,
        title=TITLE,
    )
    window.winHandle.set_caption(TITLE)
    return window


class FrameClock:
    """Waits for each frame, and tells how many were missed before it."""

    def __init__(self, window: visual.Window) -> None:
        self._window = window
        software = draws_in_software(gl_info.get_renderer())
        rate = None if software else refresh_rate(self._flip, _work)
        self.vsync = rate is not None
        self.rate = rate or CLOCK_RATE
        self._last = local_clock()

    def count(self, seconds: float) -> int:
        return round(seconds * self.rate)

    def next(self, flip: bool) -> int:
        """Show what is drawn, if `flip`; with vsync every frame must be flipped."""
        due = self._last + 1 / self.rate
        if not self.vsync:
            time.sleep(max(0.0, due - local_clock()))
        if flip:
            self._window.flip()
        now = local_clock()
        frames_late = (now - due) * self.rate
        if self.vsync:
            # A flip returns at a refresh, so the lateness is rounded to the nearest frame.
            missed = max(0, int(frames_late + 0.5))
            self._last = now
        else:
            missed = max(0, int(frames_late))
            self._last = due + missed / self.rate
        return missed

    def _flip(self) -> float:
        self._window.flip()
        return local_clock()


def _work(seconds: float) -> None:
    # Time in which other programs had the processor is no work. Windows counts a thread's time
    # only in steps of 16 ms.
    clock = time.perf_counter if sys.platform == "win32" else time.thread_time
    until = clock() + seconds
    while clock() < until:
        pass
