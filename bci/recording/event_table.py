"""Reading an events table, ours or one that somebody made or edited."""

import functools
import math
import re
import sys
from collections import Counter
from collections.abc import Callable
from pathlib import Path

from bci.base import limits
from bci.base.errors import InputError, listing, warn
from bci.recording.events import COLUMNS, MISSING, REPEATED, Event, class_name, column_name
from bci.recording.options import ReadingOptions
from bci.recording.tables import DELIMITERS, Table, is_units_row, split
from bci.recording.timestamps import FileTimestamps

_TIMED = re.compile(r"(onset|time_?stamp|time|start|duration)s?(?:_time)?(?:_in)?(?:_(\w+))?")
_SECONDS = dict.fromkeys([None, "s", "sec", "secs", "seconds"], 1.0)
_SECONDS |= dict.fromkeys(["ms", "msec", "milliseconds"], 1e-3)
_SYNONYMS = {
    "sample": ("samples", "sample_index", "sample_number"),
    "trial_type": ("trialtype", "label", "class", "condition", "event_type", "type", "event"),
}
#: Columns that give the label where no column names a class. They keep their own name too.
_CODES: tuple[str, ...] = (
    "marker",
    "value",
    "description",
    "trigger",
    "code",
    "event_id",
    "stimulus",
    "markers",
    "marker_value",
    "identifier",
)
#: The header is looked for in this many lines.
_HEADER_LINES = 50
#: A line of this many characters is no header.
_TOO_LONG_FOR_HEADER = 2**14
#: A row's onset and sample may differ by this many samples.
_AGREEMENT_SAMPLES = 1.5


def read_events(
    path: Path,
    sfreq: float,
    options: ReadingOptions | None = None,
    n_samples: float = math.inf,
    timeline: FileTimestamps | None = None,
) -> list[Event]:
    """Read an events table, keeping its rows in their order.

    With a `timeline`, times may be on the clock of the signal's own timestamps.
    """
    with Table(path, options or ReadingOptions()) as table:
        start, delimiter, header = _find_header(table)
        names, seconds = _name_columns(header, table)
        rows: list[tuple[int, dict[str, str]]] = []
        for line, cells in table.rows(start + 1, delimiter, len(names)):
            given = zip(names, map(sys.intern, cells), strict=False)
            if not rows and is_units_row(cells):
                units = dict(given)
                seconds = {
                    k: _SECONDS.get(units.get(k, "").strip("()[]"), v) for k, v in seconds.items()
                }
            elif cells != header:
                rows.append((line, {k: v for k, v in given if k and v and v.lower() != MISSING}))
            limits.require_at_most(len(rows), limits.EVENTS, "events or more", path)
    timed = (row.get(key, "") for _, row in rows for key in ("onset", "duration"))
    number = table.number_reader(timed, delimiter)
    # A count has no decimals, so 1,024 and 1.024 can only be grouped; 512.000 is just 512.
    counts = table.number_reader([], ";")

    def count(cell: str, line: int) -> float:
        grouped = re.fullmatch(r"[1-9]\d{0,2}[.,](?!000)\d{3}", cell)
        return float(re.sub("[.,]", "", cell)) if grouped else number_or_count(cell, line)

    def number_or_count(cell: str, line: int) -> float:
        read = number if re.search("[.,]000$", cell) else counts
        return read(cell, line)

    onsets = [number(row.get("onset", ""), line) * seconds["onset"] for line, row in rows]
    samples = [count(row.get("sample", ""), line) for line, row in rows]
    if timeline:
        onsets = timeline.onsets(onsets, seconds["onset"], relative="onset" in map(_stem, header))
    places = _places(onsets, samples, sfreq, n_samples, path)
    labels = [name for name in ("trial_type", *_CODES) if name in names]
    label = next(iter(labels), "")
    if "marker_value" in labels and len({row.get(label) for _, row in rows}) == 1:
        label = "marker_value"
    events = []
    # An hour of spelling repeats a few groups of symbols 20,000 times.
    groups = functools.cache(lambda cell: tuple(cell.split()))
    for (line, row), (onset, sample) in zip(rows, places, strict=True):
        if not abs(sample) < 2**53:
            raise InputError(f"{path}, line {line} has no usable onset. Add it, or remove the row.")
        duration = number(row.get("duration", ""), line) * seconds["duration"]
        events.append(
            Event(
                onset=onset,
                sample=round(sample),
                trial_type=_label(row.get(label)),
                selection=_selection(count, row.get("selection", ""), line, path),
                symbols=groups(row.get("symbols", "")),
                attended=row.get("attended"),
                duration=duration if 0 <= duration < math.inf else None,
                extra={k: v for k, v in row.items() if k not in (*COLUMNS, REPEATED)},
            )
        )
    return events


def _stem(header: str) -> str:
    return column_name(header).partition("_")[0].removesuffix("s")


def _role(name: str) -> tuple[str, float]:
    """Return what a column holds, and how many seconds its unit is."""
    if (timed := _TIMED.fullmatch(name)) and timed[2] in _SECONDS:
        return "duration" if timed[1] == "duration" else "onset", _SECONDS[timed[2]]
    return next((role for role, names in _SYNONYMS.items() if name in names), name), 1.0


def _find_header(table: Table) -> tuple[int, str, list[str]]:
    """Take the line and delimiter that give the most known columns, with a time among them."""
    best = None
    most = 0
    for start, (_, line) in enumerate(table.head[:_HEADER_LINES]):
        if len(line) >= _TOO_LONG_FOR_HEADER:
            continue
        for delimiter in DELIMITERS:
            header = split(line, delimiter)
            roles = {_role(column_name(cell))[0] for cell in header}
            score = 2 * len(roles & {*COLUMNS, *_CODES})
            if len(header) > 1:
                score += 1
            if delimiter == " ":
                score -= 2
            if roles & {"onset", "sample"} and score > most and delimiter != ", ":
                best = (start, delimiter, header)
                most = score
    if best is None:
        first = repr(table.head[0][1].strip()[:80]) if table.head else "nothing"
        raise InputError(
            f"{table.path} has no column 'onset' (in seconds) or 'sample' (from 0); it begins with "
            f"{first}. Give it a header such as onset,trial_type."
        )
    return best


def _name_columns(header: list[str], table: Table) -> tuple[list[str], dict[str, float]]:
    names = [column_name(cell) for cell in header]
    if twice := [name for name, count in Counter(names).items() if name and count > 1]:
        raise InputError(f"{table.path} has the column {listing(twice)} twice. Remove one.")
    seconds = {"onset": 1.0, "duration": 1.0}
    for index in sorted(range(len(names)), key=lambda i: not names[i].startswith("onset")):
        role, unit = _role(names[index])
        if role not in names:
            names[index] = role
            seconds[role] = unit
    return names, seconds


def _places(
    onsets: list[float], samples: list[float], sfreq: float, n_samples: float, path: Path
) -> list[tuple[float, float]]:
    """Return each row's onset and sample, from whichever of the two can be right."""
    pairs = list(zip(onsets, samples, strict=True))

    def disagrees(onset: float, sample: float) -> bool:
        return abs(onset * sfreq - sample) > _AGREEMENT_SAMPLES

    wrong = [(onset, sample) for onset, sample in pairs if disagrees(onset, sample)]
    samples_inside = sum(0 <= sample < n_samples for _, sample in wrong)
    onsets_inside = sum(0 <= onset * sfreq < n_samples for onset, _ in wrong)
    by_sample = samples_inside > onsets_inside
    if wrong:
        warn(
            f"{path}: in {len(wrong)} rows 'onset' and 'sample' disagree at {sfreq:g} Hz, first "
            f"{wrong[0][0]:g} s and {wrong[0][1]:.0f}; '{'sample' if by_sample else 'onset'}' is "
            "used. Remove the column that is wrong."
        )
    places = []
    for onset, sample in pairs:
        disagree = disagrees(onset, sample)
        if math.isnan(onset) or (disagree and by_sample):
            onset = sample / sfreq
        elif math.isnan(sample) or disagree:
            sample = onset * sfreq
        places.append((onset, sample))
    return places


def _label(cell: str | None) -> str | None:
    return class_name(re.sub(r"^(\d+)[.,]0+$", r"\1", cell)) if cell else None


def _selection(count: Callable[[str, int], float], cell: str, line: int, path: Path) -> int | None:
    value = count(cell, line)
    if not (math.isnan(value) or (value.is_integer() and abs(value) < 2**31)):
        raise InputError(f"{path}, line {line}: the selection '{cell}' is no whole number. Fix it.")
    return None if math.isnan(value) else int(value)
