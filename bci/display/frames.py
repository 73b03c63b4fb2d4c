"""Opening the window, and keeping time in frames."""

import time

import numpy as np
import pyglet
from psychopy import logging, visual
from pylsl import local_clock

from bci.base.errors import InputError

TITLE = "bci stimuli"
#: Without vsync, frames are paced by the clock at this rate.
CLOCK_RATE = 60.0


def open_window(screen: int, windowed: bool, size: tuple[int, int] | None = None) -> visual.Window:
    """Fill a screen or, with `windowed`, leave room beside it for the console."""
    logging.console.setLevel(logging.ERROR)
    screens = pyglet.canvas.get_display().get_screens()
    if not 0 <= screen < len(screens):
        raise InputError(
            f"There is no screen {screen + 1}; this computer has {len(screens)}. "
            "Choose another with --screen."
        )
    width, height = screens[screen].width, screens[screen].height
    window = visual.Window(
        size or ((round(0.42 * width), round(0.7 * height)) if windowed else (width, height)),
        pos=(0, 40) if windowed else None,
        screen=screen,
        fullscr=not windowed,
        allowGUI=windowed,
        color="black",
        winType="pyglet",
        checkTiming=False,
        title=TITLE,
    )
    window.winHandle.set_caption(TITLE)
    return window


class Frames:
    """Waits for each frame, and tells how many were missed before it."""

    def __init__(self, window: visual.Window) -> None:
        self._window = window
        plain, delayed = self._interval(0.0), self._interval(0.002)
        # With vsync, a short wait before the flip does not make the frame any longer.
        self.vsync = bool(1 / 500 < plain < 1 / 45 and abs(delayed - plain) < 0.0005)
        self.rate = 1 / plain if self.vsync else CLOCK_RATE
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
        missed = max(0, int((now - due) * self.rate + (0.5 if self.vsync else 0.0)))
        self._last = now if self.vsync else due + missed / self.rate
        return missed

    def _interval(self, wait: float) -> float:
        times = []
        for _ in range(25):
            until = local_clock() + wait
            while local_clock() < until:
                pass
            self._window.flip()
            times.append(local_clock())
        return float(np.median(np.diff(times[5:])))
