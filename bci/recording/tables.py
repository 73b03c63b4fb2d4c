"""Delimited text as people and spreadsheets save it: finding its header, cells and numbers."""

import itertools
import math
import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path

from bci.base import limits
from bci.base.advice import advise
from bci.base.errors import InputError, warn
from bci.base.text import read_lines
from bci.recording.options import ReadingOptions

#: In order of preference. The OpenBCI GUI has written ", " between numbers with decimal commas.
DELIMITERS = ("\t", ";", ", ", ",", "|", " ")
#: How many lines are looked at to tell the layout.
HEAD_LINES = 300
#: Fewer lines are looked at once they have this many characters.
_HEAD_CHARACTERS = 2**18
#: A quoted cell may go on for this many further lines.
_MOST_QUOTED_LINES = 20

_NO_NUMBER = {"", "n/a", "na", "nan", "#n/a", "null", "none", "-"}
_NUMBER = re.compile(r"[+\-−]?(?:\d[\d.,'’ \xa0\u202f]*+(?<=[\d.])|[.,]\d++)(?:[eE][+-]?\d++)?")
_UNIT = re.compile(r"(?i)[µμumn]?[vs]|\w*volts?|sec\w*|samples?|counts?|hz|g|%|-*")
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}([,'’ \xa0\u202f]\d{3})+(\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}([.'’ \xa0\u202f]\d{3})+(,\d*)?"),
}

Row = tuple[int, list[str]]


def split(line: str, delimiter: str, width: int | None = None) -> list[str]:
    """Split a line into trimmed cells. A quotation mark that encloses no cell is just a sign."""
    line = line.rstrip("\n")
    cells = line.split(None if delimiter == " " else delimiter)
    if '"' not in line:
        return [cell.strip() for cell in cells]
    if len(cells) != width:
        line = line.strip() if delimiter == " " else line
        end = " +" if delimiter == " " else re.escape(delimiter)
        cells = re.findall(rf'( *+"(?:[^"]|"")*+" *?|.*?)(?:{end})', line + delimiter)
    return [_unquote(cell.strip()) for cell in cells]


def _unquote(cell: str) -> str:
    quoted = re.fullmatch(r'"((?:[^"]|"")*+)"', cell)
    return quoted[1].replace('""', '"').strip() if quoted else cell


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def is_missing(cell: str) -> bool:
    """Tell whether a cell says that it has no number."""
    return cell.casefold() in _NO_NUMBER


def is_remark(start: str) -> bool:
    """Tell whether a line begins like a comment, as a spreadsheet's `#N/A` does not."""
    return start.startswith(("#", "%")) and not re.match(r"#(N/A|[A-Z/0]+[!?])", start)


def is_units_row(cells: Sequence[str]) -> bool:
    """Tell whether a line below the header gives the columns' units."""
    units = [cell.strip("()[]") for cell in cells]
    known = sum(bool(_UNIT.fullmatch(unit)) for unit in units)
    return 2 * known > len(cells) and not any(map(is_number, cells))


class Table:
    """The lines of a file. `head` holds the first ones, for a reader to tell the layout from."""

    def __init__(self, path: Path, options: ReadingOptions) -> None:
        self.path = path
        self._decimal = options.decimal
        self._source = read_lines(path, options.encoding, limits.TABLE_BYTES, "--encoding")
        self._lines = (item for item in enumerate(self._source, 1) if item[1].strip(" \t\n,;|"))
        self.head: list[tuple[int, str]] = []
        size = 0
        for number, line in itertools.islice(self._lines, HEAD_LINES):
            self.head.append((number, line))
            size += len(line)
            if size > _HEAD_CHARACTERS and len(self.head) > 1:
                break

    def __enter__(self) -> "Table":
        return self

    def __exit__(self, *error: object) -> None:
        self._source.close()

    def rows(self, start: int, delimiter: str, width: int) -> Iterator[Row]:
        """Yield line numbers and cells from `head[start]` on, without comments or a cut end."""
        lines = itertools.chain(self.head[start:], self._lines)
        recent: deque[list[str]] = deque(maxlen=HEAD_LINES)
        for number, line in lines:
            cells = split(line, delimiter, width)
            if delimiter != "\t" and '"' in line and _is_open(line, delimiter):
                line = self._join_quoted(number, line, lines, len(cells) == width)
                cells = split(line, delimiter, width)
            if not any(cells) or (is_remark(line) and _is_comment(cells)):
                continue
            if not line.endswith("\n") and _is_cut(cells, recent, width):
                warn(f"{self.path} is cut short in line {number}; the lines before it are used.")
                return
            if any(cells[width:]):
                raise InputError(
                    f"{self.path}, line {number} has {len(cells)} cells, but the table has {width} "
                    "columns. Correct that line; numbers with decimal commas need semicolons or "
                    "tabs between them."
                )
            recent.append(cells)
            yield number, cells

    def _join_quoted(
        self, number: int, line: str, lines: Iterator[tuple[int, str]], whole: bool
    ) -> str:
        """Join the lines of a cell that holds line breaks."""
        if whole and not re.search(r'"\w[^"]*$', line):
            return line
        for _, more in itertools.islice(lines, _MOST_QUOTED_LINES):
            line = f"{line.rstrip()} {more}"
            if more.count('"') % 2:
                return line
        if not line.endswith("\n"):
            return line
        raise InputError(
            f"{self.path}, line {number} opens a quotation mark that is never closed. "
            'Close it; the sign itself is written """".'
        )

    def number_reader(self, cells: Iterable[str], delimiter: str) -> Callable[[str, int], float]:
        """Return what turns a cell on a line into a number; `cells` show the decimal mark."""
        marks = {mark for cell in cells if is_number(cell) and (mark := _decimal_mark(cell))}
        decimal = self._decimal or (marks.pop() if len(marks) == 1 else None)

        def read(cell: str, line: int) -> float:
            if is_missing(cell):
                return math.nan
            if cell.casefold().lstrip("+-") in ("inf", "infinity"):
                return math.inf
            plain = cell.replace("−", "-")
            mark = decimal or _decimal_mark(plain)
            if not mark and not marks:
                mark = _usual_mark(plain, delimiter)
            if is_number(plain) and mark is None and re.search("[.,]", plain):
                raise InputError(
                    advise(
                        f"{self.path}, line {line}: '{cell}' may have a decimal mark or a "
                        "thousands separator.",
                        terminal="Say which sign is the decimal mark: --decimal , or --decimal .",
                        console="Export it again with no thousands separators.",
                    )
                )
            if _GROUPED[mark or "."].fullmatch(plain):
                plain = re.sub(rf"[^\d+{mark}-]", "", plain)
            elif not self._decimal:
                mark = _decimal_mark(plain) or mark
            other = "." if mark == "," else ","
            if is_number(plain) and other not in plain:
                try:
                    return float(plain.replace(",", "."))
                except ValueError:
                    pass
            raise InputError(f"{self.path}, line {line}: {cell[:40]!r} is no number. Correct it.")

        return read


def _decimal_mark(cell: str) -> str | None:
    """Return the decimal mark that a number proves; 1,234 and 1.234 prove none."""
    marks = re.findall("[.,]", cell)
    if not marks or marks.count(marks[-1]) > 1:
        return None
    return None if re.fullmatch(r"[+\-−]?[1-9]\d{0,2}[.,]\d{3}", cell) else marks[-1]


def _usual_mark(cell: str, delimiter: str) -> str | None:
    """Guess the decimal mark: 1.234 has a point, and 1,234 has a comma only among semicolons."""
    if "," not in cell:
        return "."
    return "," if delimiter == ";" else None


def _is_open(line: str, delimiter: str) -> bool:
    return line.count('"') % 2 == 1 and any(cell[:1] == '"' for cell in split(line, delimiter))


def _is_cut(cells: list[str], before: Sequence[list[str]], width: int) -> bool:
    """Tell a last line that breaks off from one that only lacks its line end."""
    if len(cells) < min(map(len, before), default=width):
        return True
    last = cells[-1]
    column = {row[len(cells) - 1] for row in before if len(row) >= len(cells)}
    if last in column or not column:
        return False
    if not is_number(last):
        return any(cell.startswith(last) for cell in column)
    places = set(map(_decimal_places, column))
    return len(before) > 3 and len(places) == 1 and _decimal_places(last) < min(places)


def _decimal_places(cell: str) -> int:
    return len(re.split("[.,]", f"{cell}.")[1])


def _is_comment(cells: list[str]) -> bool:
    # A row of an events table may begin with the symbol # or %, but it has an onset.
    return not any(map(is_number, cells[1:]))
