"""Keyboards: which symbols there are, and where."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from bci.base.errors import InputError
from bci.base.locations import find_file
from bci.base.settings import validate
from bci.base.translations import translate
from bci.paradigms.board_table import BoardTable, PageTable, require_usable
from bci.paradigms.keyboard_file import read_keyboard_file
from bci.paradigms.open_board import read_open_board
from bci.paradigms.symbols import BACKSPACE as BACKSPACE
from bci.paradigms.symbols import BLANK as BLANK
from bci.paradigms.symbols import CALL as CALL
from bci.paradigms.symbols import CLEAR_WORD as CLEAR_WORD
from bci.paradigms.symbols import FACES, Adjustment, is_blank
from bci.paradigms.symbols import HOME as HOME
from bci.paradigms.symbols import LARGE_HOME as LARGE_HOME
from bci.paradigms.symbols import SEND as SEND
from bci.paradigms.symbols import SLEEP as SLEEP
from bci.paradigms.symbols import SPACE as SPACE
from bci.paradigms.symbols import SPEAK as SPEAK
from bci.paradigms.symbols import WAKE as WAKE
from bci.paradigms.symbols import WORDS as WORDS
from bci.paradigms.symbols import face as face

DEFAULT = "full"
FOLDER = "stimuli/keyboards"


@dataclass(frozen=True)
class KeyDetail:
    """What a key shows and does besides what its symbol says.

    It shows `label` and `picture` (an image file's bytes). When chosen, it types `text`, says
    `say`, and then turns to `page`. None leaves each as the symbol has it. `does` is what it
    changes about the speller itself.
    """

    label: str | None = None
    picture: bytes | None = field(default=None, repr=False)
    text: str | None = None
    say: str | None = None
    page: str | None = None
    does: Adjustment | None = None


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
        if (label := self.detail(symbol).label) is not None:
            return label
        return translate(face(symbol), self.language) if symbol in FACES else face(symbol)

    def to_table(self) -> dict[str, Any]:
        """Return the whole board, without its pictures, as plain JSON."""
        pages = {name: _page_table(page) for name, page in self.pages.items()}
        return {"language": self.language, **_page_table(self), "pages": pages}

    @classmethod
    def from_table(cls, table: object, where: object = "The stored board") -> "Keyboard":
        """Make the board that `to_table` described. An error names `where` the table is from."""
        if not isinstance(table, Mapping):
            raise InputError(f"{where} is no table of rows and keys. Check that it is not damaged.")
        return _build(validate(BoardTable, table, where), where)

    @classmethod
    def from_flashes(cls, flashes: Iterable[tuple[str, ...]]) -> "Keyboard":
        """Make the keyboard of a recording that names none: the set of its symbols.

        Where the flashes are the rows and columns of a matrix, the keyboard is that matrix.
        """
        groups = sorted({tuple(sorted(set(flash))) for flash in flashes if flash})
        symbols = sorted({symbol for group in groups for symbol in group})
        if matrix := _matrix_of(groups, symbols):
            return cls(matrix)
        if groups and all(len(group) == 1 for group in groups):
            return cls((tuple(symbols),))
        width = max(1, round(len(symbols) ** 0.5))
        return cls(tuple(tuple(symbols[i : i + width]) for i in range(0, len(symbols), width)))

    @cached_property
    def symbols(self) -> tuple[str, ...]:
        return tuple(symbol for row in self.rows for symbol in row)

    @cached_property
    def keys(self) -> tuple[str, ...]:
        """The symbols that are not empty places."""
        return tuple(symbol for symbol in self.symbols if not is_blank(symbol))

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
        texts = {s: s.replace(SPACE, " ") for s in self.keys if s not in FACES}
        texts |= {s: detail.text for s, detail in self.details.items() if detail.text is not None}
        return {symbol: text for symbol, text in texts.items() if text}


def load_keyboard(name: str | Path = DEFAULT) -> Keyboard:
    """Open a keyboard by name or path: a TOML file, or Open Board Format."""
    path = find_file(name, FOLDER, "keyboard")
    read = read_open_board if path.suffix.lower() in (".obf", ".obz") else read_keyboard_file
    return _build(read(path), path)


def _matrix_of(
    groups: list[tuple[str, ...]], symbols: list[str]
) -> tuple[tuple[str, ...], ...] | None:
    """Return the matrix whose rows and columns are the sorted `groups`, if there is one."""
    # Adaptive flashes are nearly all different, and far too many to cross with each other.
    if len(groups) > len(symbols) + 1:
        return None
    rows = [g for g in groups if g == groups[0] or set(g).isdisjoint(groups[0])]
    columns = [group for group in groups if group not in rows]
    if not 0 < len(rows) * len(columns) == len(symbols) == sum(map(len, rows)):
        return None
    crossings = [[set(row) & set(column) for column in columns] for row in rows]
    matrix = [[key for keys in row if len(keys) == 1 for key in keys] for row in crossings]
    if sorted(key for row in matrix for key in row) != symbols:
        return None
    return tuple(map(tuple, matrix))


def _build(board: BoardTable, where: object) -> Keyboard:
    require_usable(board, where)

    def build(page: PageTable) -> Keyboard:
        details = {symbol: KeyDetail(**dict(key)) for symbol, key in page.keys.items()}
        return Keyboard(tuple(map(tuple, page.rows)), board.language, details)

    return replace(build(board), pages={name: build(page) for name, page in board.pages.items()})


def _page_table(page: Keyboard) -> dict[str, Any]:
    keys = {
        symbol: {
            name: value
            for name, value in vars(detail).items()
            if value is not None and name != "picture"
        }
        for symbol, detail in page.details.items()
    }
    return {"rows": [list(row) for row in page.rows], "keys": keys}
