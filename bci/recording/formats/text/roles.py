"""What each column of a table holds, told first by its name and then by its values."""

import re
from collections.abc import Sequence, Set
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np

from bci.base import limits
from bci.base.advice import advise
from bci.base.arrays import Array
from bci.base.errors import listing, warn
from bci.recording.channels import is_eeg, is_electrode
from bci.recording.events import column_name
from bci.recording.formats.text.counters import is_counter
from bci.recording.formats.text.layout import CLOCK, TextLayout, is_unix_time
from bci.recording.options import ReadingOptions
from bci.recording.tracks import track_rows

_TIME = re.compile(r"(\w+_)?(time_?stamps?|times?|date_?time)(_\w+)?|t(_m?s)?|ts|secs?|seconds|ms")
_COUNTER = re.compile(r"(sample_?|pack\w+_)?(index|counter|number|num)|samples?|pack(age|et)")
#: OpenViBE's column with the times of the events in a row.
EVENT_DATES = "event_date"
#: A column with less than this share of the fullest one's numbers is left out.
_SPARSE_SHARE = 0.2
#: Fewer values than this don't show what a column holds.
_FEWEST_VALUES = 32
#: A column of markers has at most this many different values.
_MOST_MARKER_VALUES = 64
#: It changes in at most this share of its rows.
_MOST_MARKER_CHANGES = 0.3


@dataclass
class ColumnRoles:
    """The columns of each kind, numbered from 0. `spare` ones may be EEG, but were not chosen."""

    eeg: list[int]
    spare: list[int]
    times: list[int]
    counters: list[int]
    markers: list[int]

    @classmethod
    def by_name(
        cls,
        layout: TextLayout,
        named: Sequence[int],
        ignored: Set[int],
        options: ReadingOptions,
        path: Path,
    ) -> Self:
        """Sort the columns by their names. Those that the user `named` hold markers."""
        names = layout.names
        keys = [column_name(name) for name in layout.names]
        markers = [*named, *(i for i in track_rows(names) if i not in (*named, *ignored))]
        if EVENT_DATES in keys:
            markers.append(keys.index(EVENT_DATES))
        likely = [
            i not in (*markers, *ignored) and _may_be_eeg(layout, i) for i in range(len(names))
        ]
        eeg = options.eeg_rows(names, likely, path)
        limits.require_at_most(len(eeg), limits.CHANNELS, "channels", path)
        markers = [index for index in markers if index not in eeg]
        free = [index for index in range(len(names)) if index not in (*eeg, *markers, *ignored)]
        times = [i for i in free if _TIME.fullmatch(keys[i]) and layout.column(i)]
        if not layout.named:
            times += [i for i in free if any(map(CLOCK.fullmatch, layout.column(i)))]
        counters = [i for i in free if _COUNTER.fullmatch(keys[i])]
        spare = [index for index in free if likely[index] and not layout.named]
        return cls(eeg, spare, times, counters, markers)

    @property
    def numeric(self) -> list[int]:
        """The columns other than EEG whose numbers are needed."""
        return [*self.times, *self.counters, *self.spare]

    def check_by_values(
        self, layout: TextLayout, columns: dict[int, Array], options: ReadingOptions, path: Path
    ) -> None:
        """Take out of the EEG what counts, keeps rising or looks like markers."""
        kept = self._sort_out(layout, columns, self.spare if options.eeg else self.eeg, path)
        # A column that is known to be a time goes before one that merely rises.
        self.times.sort(key=lambda i: not (layout.named or is_unix_time(layout.numbers(i))))
        likely = [index in kept for index in range(len(layout.names))]
        self.eeg = options.eeg_rows(layout.names, likely, path)
        if not (layout.named or options.eeg):
            used = listing(row + 1 for row in self.eeg)
            warn(
                advise(
                    f"{path} has no header; columns {used} are taken as EEG.",
                    terminal="Choose with --eeg.",
                )
            )

    def _sort_out(
        self, layout: TextLayout, columns: dict[int, Array], rows: list[int], path: Path
    ) -> list[int]:
        """Return the EEG among `rows`; move times, counters and markers to their lists."""
        kept: list[int] = []
        fullest = max((np.isfinite(columns[row]).sum() for row in rows), default=0)
        for row in rows:
            values = columns[row][np.isfinite(columns[row])]
            if not len(values):
                warn(f"{path}: the column {layout.names[row]} has no numbers, and is left out.")
            elif layout.named and is_electrode(layout.names[row]):
                kept.append(row)
            elif len(values) < _SPARSE_SHARE * fullest:
                continue
            elif len(values) < _FEWEST_VALUES:
                kept.append(row)
            elif is_counter(values):
                self.counters.append(row)
            elif _keeps_rising(values):
                self.times.append(row)
            elif _varies_like_signal(values):
                kept.append(row)
            elif not self.markers and np.mean(values == 0) > 0.5 and values.any():
                columns[row] = np.array(
                    [f"{v:.15g}" if v and v == v else "" for v in columns[row]], object
                )
                self.markers.append(row)
        return kept


def _may_be_eeg(layout: TextLayout, index: int) -> bool:
    name = layout.names[index]
    if layout.named and is_electrode(name):
        return True
    other = _TIME.fullmatch(column_name(name)) or column_name(name) in ("onset", "duration")
    return is_eeg(name) and layout.holds_numbers(index) and not other


def _varies_like_signal(values: Array) -> bool:
    return bool(
        len(np.unique(values)) > _MOST_MARKER_VALUES
        or (values % 1).any()
        or np.mean(np.diff(values) != 0) > _MOST_MARKER_CHANGES
    )


def _keeps_rising(values: Array) -> bool:
    rising = (np.diff(values) >= 0).mean() > 0.99
    return bool(rising and len(np.unique(values)) > len(values) / 64 + 16)
