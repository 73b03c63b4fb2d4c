"""Reading a keyboard's TOML file.

Version 2 added `keys`, `pages` and empty places, and version 3 a key's `does`.
"""

import re
import tomllib
import unicodedata
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

from pydantic import Field

from bci.base import limits
from bci.base.errors import InputError, suggest
from bci.base.locations import shipped
from bci.base.settings import Settings, read_toml, validate
from bci.base.text import read_text
from bci.paradigms import key_pictures
from bci.paradigms.board_table import BoardTable, KeyTable, KeyText, PageTable
from bci.paradigms.large_keys import with_large_keys
from bci.paradigms.symbols import FACES, HOME, Adjustment, is_blank, is_named

FORMAT_VERSION = 3
#: What a file calls the first page.
_HOME_NAME = "home"
_MOST_DOTS_IN_A_LINE = 1000
#: The first page may describe the keys of other pages too.
_MOST_DESCRIBED_KEYS = 16 * limits.KEYS


class _FileKey(Settings):
    label: KeyText | None = None
    picture: str | None = None
    text: KeyText | None = None
    say: KeyText | None = None
    page: str | None = None
    does: Adjustment | None = None


class _FilePage(Settings):
    rows: list[str]
    keys: dict[str, _FileKey] = Field(default_factory=dict)
    #: The page that follows each key that types or says something.
    then: str | None = None


class _KeyboardFile(_FilePage):
    language: str = "en"
    pages: dict[str, _FilePage] = Field(default_factory=dict)


def read_keyboard_file(path: Path) -> BoardTable:
    file = validate(_KeyboardFile, _read(path), path)
    if _HOME_NAME in file.pages:
        raise InputError(f"{path}: 'home' is the first page's name. Give your page another.")
    # Keys that name one picture share its bytes, in memory and on the way to the display.
    read_picture = cache(partial(_picture, path=path))
    first = _page(file, {}, path, read_picture)
    pages = {name: _page(page, file.keys, path, read_picture) for name, page in file.pages.items()}
    # The first page's `keys` serve all pages, so they may describe a key that it lacks.
    elsewhere = {symbol for page in pages.values() for symbol in page.symbols} - {*first.symbols}
    keys = {symbol: key for symbol, key in first.keys.items() if symbol not in elsewhere}
    board = BoardTable(rows=first.rows, keys=keys, language=file.language.lower(), pages=pages)
    return with_large_keys(board)


def _read(path: Path) -> dict[str, Any]:
    text = read_text(path, limit=limits.SETTINGS_BYTES)
    if not re.search(r"(?m)^[ \t]*format_version[ \t]*=[ \t]*(?!1\b)[1-9]", text):
        return read_toml(path, _KeyboardFile.model_fields)
    # The parser needs quadratic time for a long dotted key.
    dots = max(line.count(".") for line in text.split("\n"))
    limits.require_at_most(dots, _MOST_DOTS_IN_A_LINE, "full stops in one line", path)
    try:
        table = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}. Correct that line.") from None
    limits.require_shallow(table, path)
    limits.require_version(table.pop("format_version", 1), FORMAT_VERSION, path)
    return table


def _page(
    page: _FilePage, shared: dict[str, _FileKey], path: Path, read_picture: Callable[[str], bytes]
) -> PageTable:
    rows = [symbols for row in page.rows if (symbols := _composed(row).split())]
    symbols = [symbol for row in rows for symbol in row]
    limits.require_at_most(len(symbols), limits.KEYS, "keys", path)
    limits.require_at_most(len(page.keys), _MOST_DESCRIBED_KEYS, "described keys", path)
    given = {_composed(s): key for s, key in shared.items() if _composed(s) in symbols}
    given |= {_composed(symbol): key for symbol, key in page.keys.items()}
    if page.then is not None:
        given = {s: _FileKey() for s in symbols if not (is_named(s) or is_blank(s))} | given
    keys = {symbol: _key(symbol, key, page.then, read_picture) for symbol, key in given.items()}
    return PageTable(rows=rows, keys=keys)


def _key(
    symbol: str, key: _FileKey, then: str | None, read_picture: Callable[[str], bytes]
) -> KeyTable:
    label = key.label
    text = key.text and _composed(key.text)
    if is_named(symbol) and symbol not in FACES:
        if label is None:
            label = (key.say or text or symbol[1:-1]).strip()
        text = text or ""
    page = then if key.page is None and symbol not in FACES else key.page
    picture = read_picture(key.picture) if key.picture else None
    if page == _HOME_NAME:
        page = HOME
    return KeyTable(label=label, picture=picture, text=text, say=key.say, page=page, does=key.does)


def _picture(name: str, path: Path) -> bytes:
    """Read a shipped picture by its name, or a file by its path from the keyboard's folder."""
    known = {file.stem: file for file in shipped("stimuli/pictures/keys").glob("*.png")}
    if name not in known and not Path(name).suffix:
        raise InputError(f"{path}: there is no picture '{name}'. {suggest(name, known)}")
    file = known.get(name) or path.parent / name
    content = b""
    try:
        if file.is_file() and file.stat().st_size <= key_pictures.MOST_BYTES:
            content = file.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: can't read {file}: {error.strerror}. Check the path.") from None
    if not key_pictures.is_picture(content):
        raise InputError(
            f"{path}: the picture {file} is missing, or is no PNG or JPEG of up to 16 MB. "
            "Give its path from the keyboard's folder."
        )
    return content


def _composed(text: str) -> str:
    return unicodedata.normalize("NFC", text)
