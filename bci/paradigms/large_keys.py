"""The same keys on pages of few, large ones, for someone who asks for them in mid-run."""

import math
from collections.abc import Mapping, Sequence

from bci.base.translations import translate
from bci.paradigms.board_table import BoardTable, KeyTable, PageTable
from bci.paradigms.symbols import (
    BACKSPACE,
    CALL,
    HOME,
    HOME_FACE,
    HOME_KEY,
    LARGE_HOME,
    SEND,
    SLEEP,
    SPACE,
    WAKE,
    WORDS,
    is_blank,
)

#: The letters are parted into at least so many groups, of at most so many.
_FEWEST_GROUPS = 3
_LARGEST_GROUP = 12
#: So many of the keys that lead to other pages stay in sight.
_LINKS_IN_SIGHT = 2
_DIGITS = "<large-digits>"
_MORE = "<large-more>"


def with_large_keys(board: BoardTable) -> BoardTable:
    """Add the page `LARGE_HOME` and those behind it, if a key of the board asks for them.

    That page has the offers and the commands of the first one. A letter, a digit or a mark takes
    two selections: its group, and then itself.
    """
    if "larger" not in board.adjustments:
        return board
    symbols = [symbol for symbol in board.symbols if not is_blank(symbol)]
    letters = [symbol for symbol in symbols if len(symbol) == 1 and symbol.isalpha()]
    digits = [symbol for symbol in symbols if len(symbol) == 1 and symbol.isdigit()]
    helps = [symbol for symbol, key in board.keys.items() if key.does == "help"]
    links = [s for s, key in board.keys.items() if key.page is not None and s not in helps]
    links = [s for s in links if s not in (*letters, *digits)][:_LINKS_IN_SIGHT]
    groups = _letter_groups(letters)
    labels = {name: " ".join(group) for name, group in groups.items()}
    wanted_rows = [
        list(WORDS),
        [*groups, SPACE, _MORE, BACKSPACE, SEND],
        [WAKE, SLEEP, *links, _DIGITS, CALL, *helps],
    ]
    placed = {*letters, *digits, *(symbol for row in wanted_rows for symbol in row)}
    groups[_DIGITS] = digits
    labels[_DIGITS] = "123"
    groups[_MORE] = [symbol for symbol in symbols if symbol not in placed]
    labels[_MORE] = translate("more", board.language)
    groups = {name: group for name, group in groups.items() if group}
    pages = {name: _group_page(group, board) for name, group in groups.items()}
    keys = {name: KeyTable(label=labels[name], text="", page=name) for name in groups}
    keys[SPACE] = KeyTable(label=translate("space", board.language))
    pages[LARGE_HOME] = _page(wanted_rows, {*symbols, *groups}, keys | board.keys)
    return board.model_copy(update={"pages": board.pages | pages})


def _letter_groups(letters: list[str]) -> dict[str, list[str]]:
    count = max(_FEWEST_GROUPS, math.ceil(len(letters) / _LARGEST_GROUP))
    groups = _in_rows(letters, max(1, math.ceil(len(letters) / count)))
    return {f"<large-letters{number}>": group for number, group in enumerate(groups, 1)}


def _group_page(group: list[str], board: BoardTable) -> PageTable:
    """Make a page of these keys, with the way back and the call."""
    keys = dict(board.keys)
    for symbol in group:
        key = keys.get(symbol) or KeyTable()
        if key.page is None:
            keys[symbol] = key.model_copy(update={"page": HOME})
    keys[HOME_KEY] = KeyTable(label=translate(HOME_FACE, board.language), text="", page=HOME)
    rows = _in_rows([s for s in group if s != HOME_KEY], math.ceil(math.sqrt(len(group))))
    rows = rows or [[]]
    rows[0].append(HOME_KEY)
    rows[-1].append(CALL)
    return _page(rows, {*board.symbols, HOME_KEY}, keys)


def _page(
    rows: Sequence[Sequence[str]], known: set[str], keys: Mapping[str, KeyTable]
) -> PageTable:
    """Make a page of those symbols of `rows` that are `known`, each only once."""
    kept_rows = []
    seen: set[str] = set()
    for row in rows:
        kept = [symbol for symbol in row if symbol in known and symbol not in seen]
        seen.update(kept)
        if kept:
            kept_rows.append(kept)
    return PageTable(rows=kept_rows, keys={s: key for s, key in keys.items() if s in seen})


def _in_rows(symbols: list[str], width: int) -> list[list[str]]:
    return [symbols[at : at + width] for at in range(0, len(symbols), width)]
