"""Whether windows can be opened, and the numbers that the screens go by."""

import os
import sys
from collections.abc import Callable, Sequence
from typing import TypeVar

Screen = TypeVar("Screen")


def has_screen() -> bool:
    if sys.platform in ("win32", "darwin"):
        return True
    return bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))


def numbered(
    screens: Sequence[Screen], corner: Callable[[Screen], tuple[int, int]]
) -> list[Screen]:
    """Put a toolkit's screens in our order: the main one, then the others from left to right.

    Qt and pyglet list them differently, but agree on each one's top left `corner`, also when it
    is scaled. Screens that mirror each other count as one.
    """
    by_corner = {corner(screen): screen for screen in reversed(screens)}
    # X11 lists its main screen first. Elsewhere only the origin tells it to both toolkits.
    plain_x11 = sys.platform not in ("win32", "darwin") and not os.environ.get("WAYLAND_DISPLAY")
    main = corner(screens[0]) if plain_x11 and screens else (0, 0)
    return [by_corner[at] for at in sorted(by_corner, key=lambda at: (at != main, at))]
