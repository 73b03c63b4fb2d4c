"""Keyboards: which symbols there are, and where."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from bci.base.locations import find_file
from bci.base.settings import Settings, read_toml, validate

SPACE, BACKSPACE = "_", "<back>"
DEFAULT = "classic"
FOLDER = "stimuli/keyboards"

_FACES = {BACKSPACE: "⌫"}


class _KeyboardFile(Settings):
    language: str = "en"
    rows: list[str]


@dataclass(frozen=True)
class Keyboard:
    """Rows of symbols. A symbol holds no white space; named keys look like `<back>`."""

    rows: tuple[tuple[str, ...], ...]
    language: str = "en"

    @classmethod
    def from_flashes(cls, flashes: Iterable[tuple[str, ...]]) -> "Keyboard":
        """Make the keyboard of a recording that names none: the set of its symbols."""
        symbols = sorted({symbol for flash in flashes for symbol in flash})
        width = max(1, round(len(symbols) ** 0.5))
        return cls(tuple(tuple(symbols[i : i + width]) for i in range(0, len(symbols), width)))

    @cached_property
    def symbols(self) -> tuple[str, ...]:
        return tuple(symbol for row in self.rows for symbol in row)


def face(symbol: str) -> str:
    """Return what is drawn on a key."""
    return _FACES.get(symbol, symbol)


def load_keyboard(name: str | Path = DEFAULT) -> Keyboard:
    """Open a keyboard by name or path."""
    path = find_file(name, FOLDER, "keyboard")
    file = validate(_KeyboardFile, read_toml(path), path)
    return Keyboard(tuple(tuple(row.split()) for row in file.rows), file.language)
