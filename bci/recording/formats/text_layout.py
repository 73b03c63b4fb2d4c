"""Which line of a text file is its header, and what each column is."""

import re
from dataclasses import dataclass, field

import numpy as np

from bci.base import limits
from bci.base.errors import InputError
from bci.recording.channels import distinct
from bci.recording.tables import DELIMITERS, Table, is_missing, is_number, split
from bci.recording.units import microvolts_per

CLOCK = re.compile(r"(\d{4}-\d\d-\d\d[ T])?\d\d?:\d\d:\d\d([.,]\d+)?(Z|[+-]\d\d:?\d\d)?")
_RATE = re.compile(
    r"\b(?:sampl(?:e|ing)[ _]?(?:rate|freq\w*)|sampling|sfreq|srate|fs)\b"
    r"[\s\"]*+(?:[(\[]hz[)\]])?[\s=:,;\"]*+(?:eeg_)?(\d+(?:[.,]\d+)?)\s*+(khz)?",
    re.IGNORECASE,
)
_UNIT = re.compile(r"(.+?)(?: ?[(\[] ?([^()\[\]]*?) ?[)\]]|[ _/]([^ _/]+))")


@dataclass
class Layout:
    """`start` indexes the first row in `Table.head`; `sample` holds the first rows' cells."""

    start: int
    delimiter: str
    names: tuple[str, ...]
    named: bool
    preamble: str
    sample: list[list[str]]
    sfreq: float | None = None
    #: µV per unit, for the columns whose header gives a unit.
    scales: dict[int, float] = field(default_factory=dict)

    def column(self, index: int) -> list[str]:
        """Return the first cells of a column that are not empty."""
        return [
            row[index] for row in self.sample if index < len(row) and not is_missing(row[index])
        ]

    def holds_numbers(self, index: int) -> bool:
        cells = self.column(index)
        return sum(map(is_number, cells)) > len(cells) / 2


def find_layout(table: Table) -> Layout:
    lines = [line for _, line in table.head]
    probes = [line[:4096] for line in lines[-20:]]
    delimiter = max(DELIMITERS, key=lambda d: _fitness([split(line, d) for line in probes]))
    rows = [split(line, delimiter) for line in lines]
    full = np.median([_count_values(row) for row in rows[-20:]] or [0])
    is_data = [
        line[0] not in "#%"
        and _count_values(row) > 0
        and _is_value(row[0]) | (_count_values(row) > full / 2)
        for line, row in zip(lines, rows, strict=True)
    ]
    if not any(is_data):
        first = repr(lines[0].strip()[:80]) if lines else "nothing"
        raise InputError(
            f"{table.path} holds no EEG: it has no rows of numbers, and begins with {first}. "
            "Give a file with one row per sample and one column per channel."
        )
    width = int(np.median([len(row) for row in rows[is_data.index(True) :]]))
    limits.require_at_most(width, 4 * limits.CHANNELS, "columns", table.path)
    start, header = _find_header(rows, is_data, width)
    if delimiter == ", " and header is None and start:
        header = next((h for h in [split(lines[start - 1], ",")] if len(h) == width), None)
    preamble = "".join(lines[: start - (header is not None)])
    while header is None and width > 1 and not any(any(row[width - 1 :]) for row in rows[start:]):
        width -= 1
    names, scales = [], {}
    for index, cell in enumerate(header or [f"Ch{i + 1}" for i in range(width)]):
        unit = _UNIT.fullmatch(cell := cell.lstrip("#% ")[:100])
        if unit and (scale := microvolts_per(unit[2] or unit[3] or "")):
            cell, scales[index] = unit[1], scale
        names.append(cell or f"Unnamed {index + 1}")
    rate = _RATE.search(preamble)
    sfreq = float(rate[1].replace(",", ".")) * (1000 if rate[2] else 1) if rate else None
    named = header is not None
    return Layout(start, delimiter, distinct(names), named, preamble, rows[start:], sfreq, scales)


def _is_value(cell: str) -> bool:
    return is_number(cell) or bool(CLOCK.fullmatch(cell))


def _count_values(row: list[str]) -> int:
    return sum(map(_is_value, row))


def _fitness(rows: list[list[str]]) -> tuple[bool, float]:
    """Rate a delimiter by the share of cells that it makes numbers of."""
    cells = [cell for row in rows for cell in row if not is_missing(cell)]
    # `1,5 2,5` and `1,2,3` look like grouped digits, but are several cells.
    values = [
        cell for cell in cells if _is_value(cell) and not re.search(r"[.,]\d* |, ?\d*,", cell)
    ]
    several = sum(len(row) > 1 for row in rows) > len(rows) / 2
    text = sum(len(re.findall(r"\d+", cell)) > 1 for cell in cells if not _is_value(cell))
    return several and bool(values), len(values) / (len(values) + text + 1e-9) // 0.01


def _find_header(
    rows: list[list[str]], is_data: list[bool], width: int
) -> tuple[int, list[str] | None]:
    """Return where the rows begin, and the header if there is one."""
    wide = [len(row) >= width and sum(map(bool, row)) > width / 2 for row in rows]
    first = next((i for i, data in enumerate(is_data) if data and wide[i]), is_data.index(True))
    for index in reversed(range(first)):
        row = rows[index]
        prose = row[0].startswith(("%", "#")) and re.search("[=:]", "".join(row))
        # A second header line may give the units.
        units = sum(bool(microvolts_per(cell.strip("()[]"))) for cell in row)
        if wide[index] and not is_data[index] and not prose and not units:
            below = rows[index + 1] if index + 1 < first else []
            if any(microvolts_per(cell.strip("()[]")) for cell in below):
                pairs = zip(row, [*below, *[""] * len(row)], strict=False)
                return index + 2, [f"{a} ({b.strip('()[]')})" if b else a for a, b in pairs]
            return index + 1, row
    if first and not is_data[first - 1] and len(above := rows[first - 1]) > max(1, width // 2 - 1):
        names = all(re.fullmatch(r"\w[\w ()\[\].-]{0,30}", cell) for cell in above)
        if names and len(above) < width:
            return first, above  # The rows will be reported as too long for it.
    # pandas heads unnamed columns 0, 1, 2…
    counting = [cell for cell in rows[first] if cell] == [
        str(i) for i in range(width - (not rows[first][0]))
    ]
    begin = next(
        i
        for i in range(first + 1)
        if is_data[i]
        and (wide[i] or i == first or (len(rows[i]) >= width and _count_values(rows[i]) > 1))
    )
    return begin + (counting and width > 2), None
