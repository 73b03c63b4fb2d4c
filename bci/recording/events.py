"""The events table: one row per stimulus."""

import csv
import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from bci.base.errors import InputError
from bci.base.text import read_text

TARGET, NONTARGET, MISSING = "target", "nontarget", "n/a"
COLUMNS = ("onset", "duration", "sample", "trial_type", "selection", "symbols", "attended")


@dataclass(frozen=True)
class Event:
    """One stimulus. `onset` is in seconds from the first sample; `sample` counts from 0."""

    onset: float
    sample: int
    trial_type: str | None = None
    selection: int | None = None
    symbols: tuple[str, ...] = ()
    attended: str | None = None
    duration: float | None = None
    extra: Mapping[str, str] = field(default_factory=dict)

    def label(self, column: str = "trial_type") -> str | None:
        """Return the class that `column` gives this stimulus, if any."""
        return self.trial_type if column == "trial_type" else self.extra.get(column)


def relabel(events: Sequence[Event], labels: Mapping[str, str]) -> list[Event]:
    """Name each event's class by `labels` (marker → class); other markers get no class."""
    return [replace(event, trial_type=labels.get(event.trial_type or "")) for event in events]


def format_row(cells: Sequence[object]) -> str:
    line = io.StringIO()
    writer = csv.writer(line, delimiter="\t", lineterminator="\n")
    writer.writerow(MISSING if cell is None or cell == "" else cell for cell in cells)
    return line.getvalue()


def format_event(event: Event, extra_columns: Sequence[str]) -> str:
    duration = None if event.duration is None else f"{event.duration:.4f}"
    cells = [f"{event.onset:.6f}", duration, event.sample, event.trial_type, event.selection]
    cells += [" ".join(event.symbols), event.attended]
    return format_row([*cells, *(event.extra.get(column) for column in extra_columns)])


def read_events(path: Path, sfreq: float) -> list[Event]:
    """Read an events table, keeping its rows in their order."""
    rows = csv.DictReader(io.StringIO(read_text(path, limit=2**28)), delimiter="\t")
    events = []
    for row in rows:
        cells = {key: value for key, value in row.items() if value not in (None, "", MISSING)}
        try:
            onset = float(cells["onset"])
            events.append(
                Event(
                    onset=onset,
                    sample=int(cells.get("sample", round(onset * sfreq))),
                    trial_type=cells.get("trial_type"),
                    selection=int(cells["selection"]) if "selection" in cells else None,
                    symbols=tuple(cells.get("symbols", "").split()),
                    attended=cells.get("attended"),
                    duration=float(cells["duration"]) if "duration" in cells else None,
                    extra={key: value for key, value in cells.items() if key not in COLUMNS},
                )
            )
        except (KeyError, ValueError) as error:
            raise InputError(f"{path}, line {rows.line_num}: {error}. Correct it.") from None
    return events
