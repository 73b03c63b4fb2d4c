"""A report's numbers: by analysis and person, summed up over people, and as CSV."""

import csv
import io
import math
import statistics
from collections.abc import Iterator, Mapping
from typing import Any

from bci.base.text import spreadsheet_safe

#: Analysis → person → nested tables and lists of numbers.
Numbers = dict[str, dict[str, Any]]


def plain(value: Any) -> Any:
    """Turn arrays and tuples into lists, and what is no number into None, as JSON needs."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def leaves(
    value: Any, path: tuple[str, ...] = (), lists: bool = True
) -> Iterator[tuple[tuple[str, ...], Any]]:
    """Yield each value with the keys that lead to it. A list's items are numbered from 1."""
    if isinstance(value, list):
        value = {str(number): item for number, item in enumerate(value, 1)} if lists else {}
    if isinstance(value, dict):
        for key, item in value.items():
            yield from leaves(item, (*path, key), lists)
    else:
        yield path, value


def over_people(people: Mapping[str, Any]) -> dict[tuple[str, ...], dict[str, float]]:
    """Return the mean and SD of each single number that two people or more have."""
    values: dict[tuple[str, ...], list[float]] = {}
    for own in people.values():
        for path, value in leaves(own, lists=False):
            # A mean of p-values says nothing.
            if isinstance(value, int | float) and path[-1] != "p_value":
                values.setdefault(path, []).append(value)
    return {
        path: {"mean": statistics.fmean(own), "sd": statistics.stdev(own), "people": len(own)}
        for path, own in values.items()
        if len(own) > 1
    }


def group_summary(numbers: Numbers) -> Numbers:
    summaries = {name: over_people(people) for name, people in numbers.items()}
    return {
        name: {".".join(path): figures for path, figures in summary.items()}
        for name, summary in summaries.items()
        if summary
    }


def numbers_as_csv(numbers: Numbers) -> str:
    """Return one row for each number, as statistics programs like it."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["analysis", "person", "measure", "value"])
    for name, people in numbers.items():
        for person, own in people.items():
            rows = ([name, person, ".".join(path), value] for path, value in leaves(own))
            writer.writerows(map(spreadsheet_safe, row) for row in rows)
    return text.getvalue()
