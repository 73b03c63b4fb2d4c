"""Which line of a text file is its header, and what each column is."""

import re
import statistics
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from bci.base import limits
from bci.base.arrays import Array
from bci.base.errors import InputError
from bci.recording.channels import distinct, is_eeg, is_electrode
from bci.recording.tables import (
    DELIMITERS,
    Table,
    is_missing,
    is_number,
    is_remark,
    is_units_row,
    split,
)
from bci.recording.units import microvolts_per

CLOCK = re.compile(r"(\d{4}-\d\d-\d\d[ T])?\d\d?:\d\d:\d\d([.,]\d+)?(Z|[+-]\d\d:?\d\d)?")
_RATE = re.compile(
    r"\b(?:sampl(?:e|ing)[ _]?(?:rate|freq\w*)|sampling|sfreq|srate|fs)\b"
    r"[\s\".]*+(?:[(\[]hz[)\]])?[\s=:,;\"]*+(?:eeg_)?(\d+(?:[.,]\d+)?)\s*+(khz)?",
    re.IGNORECASE,
)
_LABELS = re.compile(r"\btitle:.*\blabels: ?([^,;\t\n]+)")
_UNIT = re.compile(r"(.+?)(?: ?[(\[] ?([^()\[\]]*?) ?[)\]]|[ _/]([^ _/]+))")
#: The delimiter and the usual row are told by this many lines at the end of the head.
_PROBE_LINES = 20
#: A table may have other columns beside its EEG.
_MOST_COLUMNS = 4 * limits.CHANNELS


@dataclass
class TextLayout:
    """`start` indexes the first row in `Table.head`; `sample` holds the first rows' cells."""

    start: int
    delimiter: str
    names: tuple[str, ...]
    named: bool
    preamble: str
    sample: list[list[str]]
    number: Callable[[str, int], float]
    sfreq: float | None = None
    #: µV per unit, for the columns whose header gives a unit.
    scales: dict[int, float] = field(default_factory=dict)
    #: The columns that are known to be of no use, whatever their names suggest.
    ignored: frozenset[int] = frozenset()
    #: Whether the rows before the first marker may lack their marker cells.
    late_markers: bool = False

    def column(self, index: int) -> list[str]:
        """Return the first cells of a column that are not empty."""
        return [
            row[index] for row in self.sample if index < len(row) and not is_missing(row[index])
        ]

    def numbers(self, index: int) -> Array:
        """Return the first cells of a column as numbers, or none if any of them is not one."""
        try:
            return np.array([self.number(cell, 0) for cell in self.column(index)])
        except ValueError:
            return np.zeros(0)

    def holds_numbers(self, index: int) -> bool:
        cells = self.column(index)
        return sum(map(is_number, cells)) > len(cells) / 2


def is_unix_time(values: Array, unit: float = 1.0) -> bool:
    return len(values) > 0 and bool(((values * unit > 1e9) & (values * unit < 5e9)).all())


def find_layout(table: Table) -> TextLayout:
    lines = [line for _, line in table.head]
    probes = [line[:4096] for line in lines[-_PROBE_LINES:]]
    delimiter = max(DELIMITERS, key=lambda d: _fitness([split(line, d) for line in probes]))
    # Under the name of a single channel, a comma can only be a decimal mark.
    if lines and is_electrode(lines[0][:32]) and all(is_number(x.strip()) for x in lines[1:]):
        most_commas = max(line.count(",") for line in lines)
        if most_commas == 1:
            delimiter = ";"
    rows = [split(line, delimiter) for line in lines]
    counts = [0 if is_remark(row[0]) else sum(map(_is_value, row)) for row in rows]
    if not any(counts[-_PROBE_LINES:]):
        first = repr(lines[0].strip()[:80]) if lines else "nothing"
        raise InputError(
            f"{table.path} holds no EEG: it has no rows of numbers, and begins with {first}. "
            "Give a file with one row per sample and one column per channel."
        )
    usual = statistics.median_high(count for count in counts[-_PROBE_LINES:] if count)
    full = [index for index, count in enumerate(counts) if count > usual / 2]
    width = statistics.median_high(len(rows[index]) for index in full)
    limits.require_at_most(width, _MOST_COLUMNS, "columns", table.path)
    start, header = _find_header(lines, delimiter, full[0], width)
    end_of_preamble = start if header is None else start - 1
    preamble = "".join(lines[:end_of_preamble])
    # Emotiv's older programs name the columns in one cell of a first line of settings.
    for index, line in enumerate(lines[: full[0] + 1]):
        if labels := _LABELS.search(line[: 2**14]):
            start = max(full[0], index + 1)
            header = labels[1].split()
            preamble = line
    if header is None:
        filled = [max(i for i, cell in enumerate(rows[index], 1) if cell) for index in full]
        # The first OpenBCI GUI adds its auxiliary values to some rows only.
        width = max(filled) if preamble.startswith("%") else min(width, max(filled))
    names, scales = _names_and_scales(header or [f"Ch{i + 1}" for i in range(width)])
    limits.require_at_most(len(names), _MOST_COLUMNS, "columns", table.path)
    sfreq = _stated_rate(preamble)
    sample = [row for row in rows[start:] if not is_remark(row[0])]
    number = table.number_reader((cell for row in sample for cell in row[:64]), delimiter)
    return TextLayout(
        start, delimiter, distinct(names), bool(header), preamble, sample, number, sfreq, scales
    )


def _names_and_scales(header: list[str]) -> tuple[list[str], dict[int, float]]:
    """Return the columns' names, and the µV per unit of those whose header gives a unit."""
    names = []
    scales = {}
    for index, cell in enumerate(header):
        name = cell.lstrip("#% ")[:100]
        unit = _UNIT.fullmatch(name)
        if unit and (scale := microvolts_per(unit[2] or unit[3] or "")):
            name = unit[1]
            scales[index] = scale
        names.append(name or f"Unnamed {index + 1}")
    return names, scales


def _stated_rate(preamble: str) -> float | None:
    """Return the sampling rate that the lines before the table give, in Hz."""
    found = _RATE.search(preamble)
    if not found:
        return None
    rate = float(found[1].replace(",", "."))
    is_in_khz = bool(found[2])
    return rate * 1000 if is_in_khz else rate


def _is_value(cell: str) -> bool:
    return is_number(cell) or bool(CLOCK.fullmatch(cell))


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
    lines: list[str], delimiter: str, first: int, width: int
) -> tuple[int, list[str] | None]:
    """Return where the rows begin and the header, given the `first` full row of numbers."""
    found = {}
    for index in range(first):
        row = split(lines[index], "," if delimiter == ", " else delimiter)
        words = [cell for cell in row if cell and not _is_value(cell)]
        known = sum(is_electrode(word) or not is_eeg(word) for word in words)
        if is_remark(row[0]) and (len(row) != width or re.search("[=:]", lines[index])):
            continue
        wide = len(row) >= width and len(words) > len(row) / 2 - 1 and not _is_value(row[0])
        # Rows that are too long for such a header will be reported.
        short = delimiter != " " and 1 < len(words) == len(row) and any(map(is_electrode, row))
        if words and (wide or short):
            found[wide, known, not is_units_row(row), index] = row
    if found:
        index = max(found)[-1]
        row = found[max(found)]
        units = split(lines[index + 1], delimiter)
        if not is_units_row(units):
            return index + 1, row
        pairs = zip(row, [unit.strip("()[]") for unit in units] + [""] * len(row), strict=False)
        return index + 2, [f"{a} ({b})" if microvolts_per(b) else a for a, b in pairs]
    top, below = (split(line, delimiter) for line in [*lines[first : first + 2], ""][:2])
    # Channels may be named by number; pandas heads unnamed columns 0, 1, 2…
    numbers = [_number(cell) for cell in top if _is_value(cell)]
    counting = any(numbers == [*range(n, n + len(numbers))] for n in (0, 1))
    worded = any(a and not _is_value(a) and _is_value(b) for a, b in zip(top, below, strict=False))
    if counting and worded:
        return first + 1, top
    if counting and len(numbers) > 2 and any(below):
        return first + 1, None
    return first, None


def _number(cell: str) -> float | None:
    """Read a number as `np.savetxt` or a spreadsheet may have written it, such as `1.0e+00`."""
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return None
