"""The cells of a text file's columns as numbers, times and markers."""

import contextlib
import itertools
import math
import re
from collections.abc import Callable, Sequence
from datetime import UTC, datetime

import numpy as np

from bci.base.arrays import Array
from bci.base.errors import InputError
from bci.recording.formats.text.layout import CLOCK, TextLayout
from bci.recording.tables import Table, is_missing, is_number

_BLOCK_CELLS = 2**18
Number = Callable[[str, int], float]


def read_columns(
    table: Table,
    layout: TextLayout,
    signals: Sequence[int],
    clocks: Sequence[int],
    texts: Sequence[int],
) -> dict[int, Array]:
    """Read columns by index. `clocks` may hold dates and times of day."""
    width = len(layout.names)
    needed = max(signals) + 1
    number = layout.number
    # Text among numeric times betrays a row that is no sample, such as a total.
    strict = {*signals, *filter(layout.holds_numbers, clocks)}
    mark = _plain_mark(number)
    # Some programs leave out an empty last cell. A row that lacks more has lost its order.
    least = max(needed, min(width, sorted(map(len, layout.sample))[len(layout.sample) // 20]))
    unmarked = max(set(range(width)) - set(texts)) + 1 if layout.late_markers else least
    parts: dict[int, list[Array]] = {index: [] for index in (*signals, *clocks, *texts)}
    rows = table.rows(layout.start, layout.delimiter, width)
    while block := list(itertools.islice(rows, _BLOCK_CELLS // width)):
        for line, cells in block:
            if len(cells) > unmarked:
                unmarked = least
            if len(cells) < min(least, unmarked):
                raise InputError(
                    f"{table.path}, line {line} has {len(cells)} cells, but the table has {width} "
                    "columns. Correct that line, or remove it."
                )
            cells += [""] * (width - len(cells))
        lines = [line for line, _ in block]
        columns = list(zip(*(cells for _, cells in block), strict=False))
        for index, part in parts.items():
            if index in strict:
                with np.errstate(all="ignore"):
                    part.append(_numbers(columns[index], lines, number, mark))
            elif index in clocks:
                part.append(_numbers(columns[index], lines, _lenient(number), mark))
            else:
                labels = {cell: _marker(cell) for cell in set(columns[index])}
                part.append(np.array([labels[cell] for cell in columns[index]], object))
    if not parts[signals[0]]:
        raise InputError(f"{table.path} has no whole row of samples. Copy it again.")
    return {index: np.concatenate(part) for index, part in parts.items()}


def _plain_mark(number: Number) -> str:
    """Return the file's decimal mark, or "" if each cell must be looked at."""
    for mark in ".,":
        with contextlib.suppress(InputError):
            if number(f"1{mark}234", 0) == 1.234:
                return mark
    return ""


def _numbers(cells: Sequence[str], lines: Sequence[int], number: Number, mark: str) -> Array:
    """Convert all cells at once where they are plain, which is ten times as fast."""
    joined = "\n".join(cells)
    if mark and "_" not in joined and (mark == "." or "." not in joined):
        with contextlib.suppress(ValueError):
            return np.array(joined.replace(mark, ".").split("\n"), float)
    return np.array(list(map(number, cells, lines)))


def _lenient(number: Number) -> Number:
    def read(cell: str, line: int) -> float:
        try:
            if not (clock := CLOCK.fullmatch(cell)):
                return number(cell, line)
            if not clock[1]:
                # A time of day gets a date, and two digits for its hour.
                padding = "0" if cell[1] == ":" else ""
                cell = f"1970-01-01 {padding}{cell}"
            moment = datetime.fromisoformat(cell)
        except ValueError:
            return math.nan
        return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()

    return read


def _marker(cell: str) -> str:
    """Return a marker's label, or "" for none: `2.000` is `2`, and `0` is none."""
    if is_missing(cell):
        return ""
    if is_number(cell) and re.fullmatch(r"-?\d+([.,]\d*)?([eE][+-]?\d+)?", cell):
        value = float(cell.replace(",", "."))
        return f"{value:.15g}" if value else ""
    return cell
