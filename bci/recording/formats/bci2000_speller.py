"""Which symbols each flash of BCI2000's P3Speller lit, and which one was asked for."""

import itertools
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from bci.base import limits
from bci.base.arrays import Array
from bci.base.errors import warn
from bci.recording.channels import distinct
from bci.recording.events import TARGET, Event
from bci.recording.formats.bci2000_header import Header

#: The fixed matrix of the first speller, whose files do not store one.
_FIRST_MATRIX = "ABCDEFGHIJKLMNOPQRSTUVWXYZ123456789_"


@dataclass(frozen=True)
class _Menu:
    symbols: tuple[str, ...]
    commands: tuple[str, ...]
    width: int

    def flashes(self, rows_first: bool) -> dict[str, tuple[str, ...]]:
        """Map stimulus codes to the symbols that they light."""
        rows = [self.symbols[i : i + self.width] for i in range(0, len(self.symbols), self.width)]
        columns = [self.symbols[i :: self.width] for i in range(self.width)]
        groups = rows + columns if rows_first else columns + rows
        return {str(code): group for code, group in enumerate(groups, 1)}


def name_symbols(header: Header, events: list[Event], selected: Array, path: Path) -> list[Event]:
    """Fill in `symbols` and `attended`. `selected` is the state SelectedTarget."""
    menus = _menus(header, path)
    # Since version 2 the first codes are rows; before it they were columns.
    rows_first = bool(header.get("TargetDefinitions"))
    text = "".join(map(str, header.get("TextToSpell"))).replace(" ", "_")
    first = int(next(iter(header.get("FirstActiveMenu")), 1)) - 1
    ways = [_apply(menus, first, events, selected, way) for way in (rows_first, not rows_first)]
    named = ways[1] if _spells(ways[1], text) and not _spells(ways[0], text) else ways[0]
    if named is None:
        warn(
            f"{path}: the stimulus codes are not the rows and columns of its matrix, so the "
            "symbols are not known. It can be trained on, but not spelled from."
        )
    return named or events


def _spells(events: list[Event] | None, text: str) -> bool:
    asked = {event.selection: event.attended or "?" for event in events or []}
    return bool(asked and text) and text.startswith("".join(asked.values()))


def _menus(header: Header, path: Path) -> list[_Menu]:
    matrix = header.get("TargetDefinitions") or header.get("TargetDefinitionMatrix")
    if not matrix:
        return [_Menu(tuple(_FIRST_MATRIX), tuple(_FIRST_MATRIX), 6)]
    nested = isinstance(matrix[0], list) and all(isinstance(c, list) for c in matrix[0])
    matrices = [row[0] for row in matrix] if nested else [matrix]
    if len(matrix) == 1 and nested:
        matrices = matrix[0]
    widths = [int(width) for width in header.get("NumMatrixColumns")] or [6]
    return [_menu(m, widths[min(i, len(widths) - 1)], path) for i, m in enumerate(matrices)]


def _menu(matrix: list[list[Any]], width: int, path: Path) -> _Menu:
    limits.require_at_most(max(len(matrix), width), limits.KEYS, "keys", path)
    if width < 1:
        raise ValueError("its matrix has no columns")
    # Old files number their keys in a first column; then come what is shown and what is typed.
    numbered = all(len(row) == 3 and row[0] == str(i) != row[1] for i, row in enumerate(matrix, 1))
    first = 1 if numbered else 0
    keys = [(str(row[first]), str(row[min(first + 1, len(row) - 1)])) for row in matrix]
    symbols = distinct([_symbol(shown, typed) for shown, typed in keys])
    return _Menu(symbols, tuple(typed.upper() for _, typed in keys), width)


def _symbol(shown: str, typed: str) -> str:
    if typed.upper() == "<BS>":
        return "<back>"
    return re.sub(r"\s", "_", typed or shown) or "<blank>"


def _apply(
    menus: list[_Menu], first: int, events: list[Event], selected: Array, rows_first: bool
) -> list[Event] | None:
    named: list[Event] = []
    visited = [first if 0 <= first < len(menus) else 0]
    groups = [list(group) for _, group in itertools.groupby(events, lambda e: e.selection)]
    for group, end in zip(groups, [*(g[0].sample for g in groups[1:]), None], strict=True):
        menu = menus[visited[-1]]
        flashes = menu.flashes(rows_first)
        if any(event.extra["marker"] not in flashes for event in group):
            return None
        lit = {flashes[event.extra["marker"]] for event in group if event.trial_type == TARGET}
        common = set(menu.symbols).intersection(*lit)
        if not common:
            return None
        attended = common.pop() if lit and len(common) == 1 else None
        named += [replace(e, symbols=flashes[e.extra["marker"]], attended=attended) for e in group]
        chosen = int(selected[group[-1].sample : end].max(initial=0))
        command = menu.commands[chosen - 1] if 0 < chosen <= len(menu.commands) else ""
        if (go := re.search(r"<GO?TO#?(\d{1,3})>", command)) and 0 < int(go[1]) <= len(menus):
            visited.append(int(go[1]) - 1)
        elif re.search("<(BK|BACK)>", command) and len(visited) > 1:
            visited.pop()
    return named
