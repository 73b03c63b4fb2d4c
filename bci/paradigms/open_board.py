"""Reading Open Board Format (openboardformat.org): one board, or an archive of linked ones."""

import base64
import itertools
import re
import unicodedata
from pathlib import Path
from typing import Any

from bci.base import limits
from bci.base.errors import InputError
from bci.base.text import is_printable
from bci.base.translations import translate
from bci.paradigms import key_pictures, symbols
from bci.paradigms.board_archive import EXPORT_AGAIN, BoardArchive
from bci.paradigms.board_table import (
    LONGEST_SYMBOL,
    LONGEST_TEXT,
    MOST_PAGES,
    BoardTable,
    KeyTable,
    PageTable,
    dead_ends,
)
from bci.paradigms.symbols import BLANK, HOME, HOME_FACE, HOME_KEY, is_blank

Json = dict[str, Any]

#: A grid may have far more places than keys, since empty rows and columns are dropped.
_MOST_PLACES = 16 * limits.KEYS
#: A symbol takes this much of a label, which leaves room for `<button-…>` and a number.
_LABEL_IN_SYMBOL = LONGEST_SYMBOL - 14

_COMMANDS = {
    ":backspace": symbols.BACKSPACE,
    ":clear": symbols.CLEAR_WORD,
    ":speak": symbols.SPEAK,
    # The format leaves actions that begin with `:ext_` to each program.
    ":ext_bci_call": symbols.CALL,
    ":ext_bci_send": symbols.SEND,
}


def read_open_board(path: Path) -> BoardTable:
    """Read a board and all that it links to within its file."""
    with BoardArchive(path) as archive:
        return _OpenBoardReader(archive).read()


class _OpenBoardReader:
    def __init__(self, archive: BoardArchive) -> None:
        self._archive = archive
        manifest = archive.read_json("manifest.json") if archive.find("manifest.json") else {}
        paths = _table(manifest.get("paths"))
        self._board_paths = _table(paths.get("boards"))
        self._image_paths = _table(paths.get("images"))
        #: The files of the boards that were reached, in that order.
        self._files = [self._root(manifest)]
        self._pictures: dict[str, bytes | None] = {}

    def read(self) -> BoardTable:
        pages: dict[str, PageTable] = {}
        language = "en"
        for file in self._files:
            limits.require_at_most(len(self._files) - 1, MOST_PAGES, "pages", self._archive.path)
            board = self._archive.read_json(file)
            if not pages:
                language = re.split("[-_]", _line(board.get("locale")).lower())[0] or language
            pages[self._page_name(file)] = self._page(board, self._archive.where(file))
        first = pages.pop(HOME)
        if _count(first) < 2:
            raise InputError(
                f"{self._archive.path} has fewer than 2 buttons that can be used here. Add some."
            )
        for name in dead_ends(pages):
            pages[name] = _with_way_back(pages[name], language)
        # A page of one key could not be flashed against another.
        pages = {n: _at_least_two(page, language) for n, page in pages.items()}
        return BoardTable(rows=first.rows, keys=first.keys, language=language, pages=pages)

    def _root(self, manifest: Json) -> str:
        archive = self._archive
        if not archive.zipped:
            return archive.path.name
        boards = [name for name in archive.names if name.lower().endswith(".obf")]
        if not manifest and len(boards) == 1:
            return boards[0]
        if root := archive.find(_name(manifest.get("root"))):
            return root
        raise InputError(
            f"{archive.path} has no manifest.json whose 'root' is one of its files. {EXPORT_AGAIN}"
        )

    def _page_name(self, file: str) -> str:
        return HOME if file == self._files[0] else file

    def _page(self, board: Json, where: str) -> PageTable:
        order = _table(board.get("grid")).get("order")
        if not isinstance(order, list) or not all(isinstance(row, list) for row in order):
            raise InputError(f"{where} has no 'grid' with the 'order' of buttons. {EXPORT_AGAIN}")
        limits.require_at_most(sum(map(len, order)), _MOST_PLACES, "places", where)
        buttons = _by_id(board.get("buttons"))
        images = _by_id(board.get("images"))
        keys: dict[str, KeyTable] = {}
        inline: dict[str, bytes | None] = {}
        placed: dict[tuple[int, int], str] = {}
        for row, ids in enumerate(order):
            for column, button in enumerate(buttons.get(_name(id_)) for id_ in ids):
                if not button or button.get("hidden") in (True, "true"):
                    continue
                if (image := _name(button.get("image_id"))) not in inline:
                    inline[image] = self._picture(image, images.get(image, {}))
                if found := self._key(button, inline[image]):
                    symbol, key = found
                    # A command that is there twice needs only one key.
                    if symbol not in keys or symbol not in symbols.FACES:
                        symbol = _unused(symbol, keys)
                        keys[symbol] = key
                        placed[row, column] = symbol
        limits.require_at_most(len(keys), limits.KEYS, "keys", where)
        return PageTable(rows=_rows(placed), keys=keys)

    def _key(self, button: Json, picture: bytes | None) -> tuple[str, KeyTable] | None:
        """Return a button's symbol and what it does, or None if it can do nothing here."""
        label = _line(button.get("label"))
        spoken = _line(button.get("vocalization"))
        listed = button.get("actions")
        if not (isinstance(listed, list) and listed):
            listed = [button.get("action")]
        actions = [action for action in listed if isinstance(action, str) and action]
        # Some programs write an action in place of the vocalization.
        if not actions and re.fullmatch(r"\+.+|:[a-z_]+", spoken):
            actions = [spoken]
            spoken = ""
        page = HOME if ":home" in actions else self._link(_table(button.get("load_board")))
        if command := next((_COMMANDS[a] for a in actions if a in _COMMANDS), None):
            # Ours clears one word, which the button's own label would not say.
            own = label and command != symbols.CLEAR_WORD
            return command, KeyTable(label=label if own else None, picture=picture, page=page)
        text = _printable("".join(map(_typed_by, actions)))
        say = None
        if not actions and page is None and (words := spoken or label):
            text = f"{words} "
            say = words
        if not text and page is None:
            return None
        label = label or spoken or text.strip() or (symbols.SPACE if text else "→")
        if actions and len(text) == 1 and text != symbols.SPACE:
            symbol = symbols.SPACE if text == " " else text
        else:
            symbol = f"<button-{'-'.join(label.split())[:_LABEL_IN_SYMBOL]}>"
        return symbol, KeyTable(label=label, picture=picture, text=text, say=say, page=page)

    def _link(self, link: Json) -> str | None:
        """Return the page that a link leads to, unless it is in another file or on the web."""
        paths = (link.get("path"), self._board_paths.get(_name(link.get("id"))))
        if not self._archive.zipped or not (file := self._first_file(*paths)):
            return None
        if file not in self._files:
            self._files.append(file)
        return self._page_name(file)

    def _picture(self, id_: str, image: Json) -> bytes | None:
        header, _, data = _name(image.get("data")).partition(",")
        if header.endswith(";base64"):
            try:
                if key_pictures.is_picture(content := base64.b64decode(data + "==")):
                    return content
            except ValueError:
                pass
        paths = (image.get("path"), self._image_paths.get(id_))
        if not self._archive.zipped or not (file := self._first_file(*paths)):
            return None
        if file not in self._pictures:
            content = self._archive.read(file)
            self._pictures[file] = content if key_pictures.is_picture(content) else None
        return self._pictures[file]

    def _first_file(self, *paths: object) -> str | None:
        return next(filter(None, (self._archive.find(_name(path)) for path in paths)), None)


def _typed_by(action: str) -> str:
    """Return the text that a button's action types, if any."""
    if action == ":space":
        return " "
    if action.startswith("+"):
        return action[1:]
    return ""


def _rows(placed: dict[tuple[int, int], str]) -> list[list[str]]:
    """Lay keys out with their holes, but without the rows and columns that hold nothing."""
    rows = sorted({row for row, _ in placed})
    columns = sorted({column for _, column in placed})
    if len(rows) * len(columns) >= limits.KEYS:
        return [[key for (at, _), key in placed.items() if at == row] for row in rows]
    blanks = (f"{BLANK}{number}>" for number in itertools.count(1))
    return [[placed.get((row, column)) or next(blanks) for column in columns] for row in rows]


def _with_way_back(page: PageTable, language: str) -> PageTable:
    """Put a key that leads home in the last empty place, or else after the last key."""
    rows = [list(row) for row in page.rows] or [[]]
    symbol = _unused(HOME_KEY, page.keys)
    if holes := [key for key in page.symbols if is_blank(key)]:
        rows = [[symbol if key == holes[-1] else key for key in row] for row in rows]
    else:
        rows[-1].append(symbol)
    key = KeyTable(label=translate(HOME_FACE, language), text="", page=HOME)
    return PageTable(rows=rows, keys={**page.keys, symbol: key})


def _at_least_two(page: PageTable, language: str) -> PageTable:
    return page if _count(page) >= 2 else _with_way_back(page, language)


def _count(page: PageTable) -> int:
    return sum(not is_blank(symbol) for symbol in page.symbols)


def _unused(symbol: str, taken: dict[str, KeyTable]) -> str:
    stem = symbol[1:-1] if symbols.is_named(symbol) else f"button-{symbol}"
    names = itertools.chain([symbol], (f"<{stem}-{number}>" for number in itertools.count(2)))
    return next(name for name in names if name not in taken)


def _table(value: object) -> Json:
    return value if isinstance(value, dict) else {}


def _by_id(items: object) -> dict[str, Json]:
    tables = map(_table, items if isinstance(items, list) else ())
    return {id_: table for table in tables if (id_ := _name(table.get("id")))}


def _name(value: object) -> str:
    """Return an id or a path as text; ids are often written as numbers."""
    return str(value) if isinstance(value, str | int | float) else ""


def _printable(text: str) -> str:
    text = unicodedata.normalize("NFC", text[: 2 * LONGEST_TEXT])
    kept = (" " if c.isspace() else c for c in text if c.isspace() or is_printable(c))
    return "".join(kept)[: LONGEST_TEXT - 1]


def _line(value: object) -> str:
    return " ".join(_printable(_name(value)).split())
