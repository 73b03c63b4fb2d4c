"""Keyboards: which symbols there are, and where."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from bci.base import limits
from bci.base.errors import InputError, suggest
from bci.base.locations import find_file
from bci.base.settings import Settings, read_toml, validate

SPACE, BACKSPACE, CLEAR_WORD = "_", "<back>", "<clear>"
SPEAK, SLEEP, WAKE = "<speak>", "<sleep>", "<wake>"
CALL, SEND = "<call>", "<send>"
#: The name of a keyboard's first page, and how the symbol of an empty place begins.
HOME, BLANK = "", "<blank"
#: The keys that show word completions.
WORDS = tuple(f"<word{number}>" for number in range(1, 10))
DEFAULT = "full"
FOLDER = "stimuli/keyboards"

_FACES = {BACKSPACE: "⌫", CLEAR_WORD: "⌫ word", SPEAK: "speak", SLEEP: "sleep", WAKE: "wake"}
_FACES |= {CALL: "call", SEND: "send"} | dict.fromkeys(WORDS, "·")


class _KeyboardFile(Settings):
    language: str = "en"
    rows: list[str]


@dataclass(frozen=True)
class KeyDetail:
    """What a key shows and does besides what its symbol says.

    It shows `label` and `picture` (an image file's bytes). When chosen, it types `text`, says
    `say`, and then turns to `page`. None leaves each as the symbol has it.
    """

    label: str | None = None
    picture: bytes | None = field(default=None, repr=False)
    text: str | None = None
    say: str | None = None
    page: str | None = None


@dataclass(frozen=True)
class Keyboard:
    """Rows of symbols. A symbol holds no white space; named keys look like `<back>`.

    It is the page `HOME` of a board whose other `pages` have names, and no pages of their own.
    """

    rows: tuple[tuple[str, ...], ...]
    language: str = "en"
    details: Mapping[str, KeyDetail] = field(default_factory=dict, hash=False)
    pages: Mapping[str, "Keyboard"] = field(default_factory=dict, hash=False)

    def page(self, name: str) -> "Keyboard":
        return self if name == HOME else self.pages[name]

    def detail(self, symbol: str) -> KeyDetail:
        return self.details.get(symbol) or KeyDetail()

    def face(self, symbol: str) -> str:
        """Return what is written on a key."""
        label = self.detail(symbol).label
        return face(symbol) if label is None else label

    @classmethod
    def from_flashes(cls, flashes: Iterable[tuple[str, ...]]) -> "Keyboard":
        """Make the keyboard of a recording that names none: the set of its symbols.

        Where the flashes are the rows and columns of a matrix, the keyboard is that matrix.
        """
        groups = sorted({tuple(sorted(set(flash))) for flash in flashes if flash})
        symbols = sorted({symbol for group in groups for symbol in group})
        rows = [g for g in groups if g == groups[0] or set(g).isdisjoint(groups[0])]
        columns = [group for group in groups if group not in rows]
        crossings = [[set(row) & set(column) for column in columns] for row in rows]
        if 0 < len(rows) * len(columns) == len(symbols) == sum(map(len, rows)):
            matrix = [[key for keys in row if len(keys) == 1 for key in keys] for row in crossings]
            if sorted(key for row in matrix for key in row) == symbols:
                return cls(tuple(map(tuple, matrix)))
        if groups and all(len(group) == 1 for group in groups):
            return cls((tuple(symbols),))
        width = max(1, round(len(symbols) ** 0.5))
        return cls(tuple(tuple(symbols[i : i + width]) for i in range(0, len(symbols), width)))

    @cached_property
    def symbols(self) -> tuple[str, ...]:
        return tuple(symbol for row in self.rows for symbol in row)

    @cached_property
    def index(self) -> dict[str, int]:
        """Each symbol's place in `symbols`."""
        return {symbol: place for place, symbol in enumerate(self.symbols)}

    @cached_property
    def word_keys(self) -> tuple[str, ...]:
        return tuple(symbol for symbol in WORDS if symbol in self.index)

    @cached_property
    def characters(self) -> dict[str, str]:
        """The text that each ordinary key types."""
        named = (*_FACES, *(symbol for symbol in self.symbols if symbol.startswith(BLANK)))
        texts = {s: s.replace(SPACE, " ") for s in self.symbols if s not in named}
        texts |= {s: detail.text for s, detail in self.details.items() if detail.text is not None}
        return {symbol: text for symbol, text in texts.items() if text}


def face(symbol: str) -> str:
    """Return what is drawn on a key."""
    if symbol.startswith(BLANK):
        return ""
    return _FACES.get(symbol, symbol.replace(SPACE, " ").strip() or symbol)


def load_keyboard(name: str | Path = DEFAULT) -> Keyboard:
    """Open a keyboard by name or path."""
    path = find_file(name, FOLDER, "keyboard")
    file = validate(_KeyboardFile, read_toml(path), path)
    rows = (tuple(unicodedata.normalize("NFC", row).split()) for row in file.rows)
    keyboard = Keyboard(tuple(row for row in rows if row), file.language.lower())
    limits.require_at_most(len(keyboard.symbols), limits.KEYS, "keys", path)
    if problem := _problem(keyboard.symbols):
        raise InputError(f"{path}: {problem}")
    return keyboard


def _problem(symbols: tuple[str, ...]) -> str | None:
    if len(symbols) < 2:
        return "'rows' has fewer than 2 keys. Separate the keys of a row by spaces: \"A B C\"."
    for symbol, count in Counter(symbols).items():
        if count > 1:
            return f"the key '{symbol}' is there {count} times. Keep one."
        if re.fullmatch(r"<.+>", symbol) and symbol not in _FACES:
            return f"there is no named key '{symbol}'. {suggest(symbol, _FACES)}"
        if not symbol.isprintable() or len(symbol) > 40 or symbol == "n/a":
            return f"{symbol!r:.60} can't be a key. Use up to 40 visible characters, and not n/a."
    if SLEEP in symbols and WAKE not in symbols:
        return f"it has {SLEEP} but no {WAKE}, so it could sleep for ever. Add {WAKE}."
    return None
