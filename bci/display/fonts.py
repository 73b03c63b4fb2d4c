"""Finding a font that has every character of a text."""

from functools import cache
from pathlib import Path

import matplotlib
from matplotlib.ft2font import FT2Font
from PIL import ImageFont

from bci.base.errors import InputError

# It comes with matplotlib, so stimuli look the same on every system.
_DEFAULT = str(Path(matplotlib.get_data_path()) / "fonts" / "ttf" / "DejaVuSans.ttf")


@cache
def _characters(path: str) -> frozenset[int]:
    try:
        return frozenset(FT2Font(path).get_charmap())
    except (RuntimeError, OSError):
        return frozenset()


@cache
def _others() -> list[str]:
    from matplotlib.font_manager import findSystemFonts

    # A "last resort" font claims every character and draws boxes.
    return sorted(path for path in findSystemFonts() if "lastresort" not in path.lower())


@cache
def _font(path: str, size: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(path, size)


def _path_for(text: str) -> str | None:
    needed = {ord(character) for character in text if not character.isspace()}
    if needed <= _characters(_DEFAULT):
        return _DEFAULT
    return next((path for path in _others() if needed <= _characters(path)), None)


def has_font(text: str) -> bool:
    return _path_for(text) is not None


def require_font(text: str) -> None:
    if not has_font(text):
        raise InputError(
            f"No font on this computer can show '{text}'. Install one that can "
            "(for Chinese on Debian or Ubuntu: fonts-wqy-microhei)."
        )


def font_for(text: str, size: float) -> ImageFont.FreeTypeFont:
    return _font(_path_for(text) or _DEFAULT, max(1, round(size)))
