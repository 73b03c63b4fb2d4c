"""A whole board as plain data, which every reader makes, and the checks that it must pass."""

from collections import Counter
from typing import Annotated

from pydantic import Field, StrictBytes

from bci.base import limits
from bci.base.errors import InputError, suggest
from bci.base.settings import Settings
from bci.base.text import is_printable
from bci.paradigms.symbols import FACES, HOME, SLEEP, WAKE, Adjustment, is_blank, is_named

MOST_PAGES = 500
LONGEST_SYMBOL = 40
LONGEST_TEXT = 500
#: Each of these must be possible to take back.
_OPPOSITES = {"larger": "smaller", "slower": "faster"}
KeyText = Annotated[str, Field(max_length=LONGEST_TEXT)]


class KeyTable(Settings):
    label: KeyText | None = None
    picture: StrictBytes | None = Field(None, exclude=True)
    text: KeyText | None = None
    say: KeyText | None = None
    page: str | None = None
    does: Adjustment | None = None


class PageTable(Settings):
    rows: list[list[str]]
    keys: dict[str, KeyTable] = Field(default_factory=dict)

    @property
    def symbols(self) -> list[str]:
        return [symbol for row in self.rows for symbol in row]


class BoardTable(PageTable):
    language: str = "en"
    pages: dict[str, PageTable] = Field(default_factory=dict)

    @property
    def adjustments(self) -> set[Adjustment]:
        """What the keys of all pages do about the speller itself."""
        pages = (self, *self.pages.values())
        return {key.does for page in pages for key in page.keys.values() if key.does}


def require_usable(board: BoardTable, where: object) -> None:
    """Refuse a board that can't be shown, or on which a person could get stuck."""
    limits.require_at_most(len(board.pages), MOST_PAGES, "pages", where)
    if HOME in board.pages:
        raise InputError(f"{where}: a page has no name. Give it one.")
    pages: dict[str, PageTable] = {HOME: board, **board.pages}
    for name, page in pages.items():
        limits.require_at_most(len(page.symbols), limits.KEYS, "keys", where)
        if problem := _symbol_problem(page) or _detail_problem(page, pages):
            if name != HOME:
                problem = f"on the page {name!r}, {problem}"
            raise InputError(f"{where}: {problem}")
    for there, back in _OPPOSITES.items():
        if there in board.adjustments and back not in board.adjustments:
            raise InputError(f'{where}: a key does "{there}", so add one that does "{back}".')
    if stuck := dead_ends(board.pages):
        raise InputError(
            f"{where}: no key leads back from the page '{stuck[0]}'. Add one with page = \"home\"."
        )


def dead_ends(pages: dict[str, PageTable]) -> list[str]:
    """Return the pages from which no keys lead to the first one."""
    leads = {name: {key.page for key in page.keys.values()} for name, page in pages.items()}
    reached = {HOME}
    while reached := {name for name, ends in leads.items() if not reached.isdisjoint(ends)}:
        leads = {name: ends for name, ends in leads.items() if name not in reached}
    return list(leads)


def _symbol_problem(page: PageTable) -> str | None:
    symbols = page.symbols
    if sum(not is_blank(symbol) for symbol in symbols) < 2:
        return "'rows' has fewer than 2 keys. Separate the keys of a row by spaces: \"A B C\"."
    if not all(page.rows):
        return "a row is empty. Remove it."
    for symbol, count in Counter(symbols).items():
        if count > 1:
            return f"the key '{symbol}' is there {count} times. Keep one."
        if is_named(symbol) and not (symbol in FACES or symbol in page.keys or is_blank(symbol)):
            return f"there is no named key '{symbol}'. {suggest(symbol, [*FACES, *page.keys])}"
        visible = is_printable(symbol) and symbol.split() == [symbol]
        if not visible or len(symbol) > LONGEST_SYMBOL or symbol == "n/a":
            return f"{symbol!r:.60} can't be a key. Use up to 40 visible characters, and not n/a."
    if SLEEP in symbols and WAKE not in symbols:
        return f"it has {SLEEP} but no {WAKE}, so it could sleep for ever. Add {WAKE}."
    return None


def _detail_problem(page: PageTable, pages: dict[str, PageTable]) -> str | None:
    symbols = set(page.symbols)
    for symbol, key in page.keys.items():
        if symbol not in symbols:
            return f"'keys' describes '{symbol}', which is in no row. {suggest(symbol, symbols)}"
        if key.page is not None and key.page not in pages:
            known = suggest(key.page, [name or "home" for name in pages])
            return f"the key '{symbol}' turns to '{key.page}', which is no page. {known}"
        if not all(is_printable(text) for text in (key.label, key.text, key.say) if text):
            return f"the key '{symbol}' has a line break or a control character. Remove it."
        if key.does and (key.text or key.say or not is_named(symbol)):
            return f"the key '{symbol}' has 'does', so give it a <name>, and no text or say."
        if key.does == "help" and key.page is None:
            return f"the key '{symbol}' does \"help\", but turns to no page. Give it one."
        if is_blank(symbol) or ((key.text or key.does) and symbol in FACES):
            return f"the key '{symbol}' is built in, and can't do that. Give yours another name."
    return None
