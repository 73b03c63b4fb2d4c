"""The rate of a table, and the sample of each row, from its timestamps and counters."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bci.base import limits
from bci.base.advice import advise
from bci.base.arrays import Array
from bci.base.errors import InputError
from bci.recording.events import column_name
from bci.recording.formats.text.counters import lost_by_counter
from bci.recording.formats.text.layout import CLOCK, TextLayout
from bci.recording.timestamps import FileTimestamps, rough_period

_UNITS = {"s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 1e-3, "us": 1e-6, "µs": 1e-6, "ns": 1e-9}
#: No EEG is sampled more slowly than this, in Hz.
_LOWEST_RATE = 20
#: Timestamps within this share of a device's usual rate are taken to have that rate.
_USUAL_RATE_TOLERANCE = 0.05
_SECONDS_A_DAY = 86400


@dataclass(frozen=True)
class RowTiming:
    """`positions` are the samples of the rows, and `roles` names the columns that gave them."""

    sfreq: float
    positions: Array
    timestamps: FileTimestamps | None
    roles: dict[str, str]


def time_rows(
    layout: TextLayout,
    times: Mapping[int, Array],
    counters: Mapping[int, Array],
    shape: tuple[int, ...],
    stated: float | None,
    usual: float | None,
    kind: str,
    path: Path,
) -> RowTiming:
    """Place the rows of a signal of this `shape`. The rate `stated` goes before the `usual` one."""
    counted = {i: n for i, own in counters.items() if (n := lost_by_counter(own)) is not None}
    # A row index counts too, but misses no row.
    counter = max(counted, key=lambda i: bool(counted[i].any()), default=None)
    lost = None if counter is None else counted[counter]
    clocks = ((i, _timeline(layout, i, own, lost, stated, path)) for i, own in times.items())
    clock, timeline = next((found for found in clocks if found[1]), (None, None))
    used = {counter: "counter", clock: "time"}
    roles = {layout.names[index]: role for index, role in used.items() if index is not None}
    sfreq = _rate(stated, usual, timeline, kind, path)
    limits.require_signal(shape[0], sfreq, path)
    positions = np.arange(shape[1])
    if timeline:
        timeline.settle(sfreq, path)
        positions = timeline.positions
    elif lost is not None:
        positions += np.cumsum(np.where(lost <= 60 * sfreq, lost, 0)).astype(int)
    return RowTiming(sfreq, positions, timeline, roles)


def _timeline(
    layout: TextLayout,
    index: int,
    values: Array,
    lost: Array | None,
    sfreq: float | None,
    path: Path,
) -> FileTimestamps | None:
    """Return what a time column says, if it says anything."""
    known = np.abs(values) < 1e20
    if known.sum() < max(2, 0.9 * len(values)):
        return None
    if not known.all():
        values = np.interp(np.arange(len(values)), np.flatnonzero(known), values[known])
    unit = _UNITS.get(column_name(layout.names[index]).rpartition("_")[2])
    if any(map(CLOCK.fullmatch, layout.column(index)[:5])):
        unit = 1.0
        values = np.unwrap(values, period=_SECONDS_A_DAY)
    if (period := rough_period(values)) < 0:
        raise InputError(f"{path}: '{layout.names[index]}' runs backwards. Sort the rows by it.")
    if not period > 0:
        return None
    scales = (1.0, 1e-3, 1e-6, 1e-9)
    unit = unit or next((u for u in scales if 1e9 < values[0] * u < 5e9), None)
    # Steps of exactly 1 may be milliseconds or a count.
    if unit is None and not (period == 1 and sfreq != 1000):
        unit = next(
            (u for u in scales if _LOWEST_RATE <= 1 / (period * u) < 1000 * _LOWEST_RATE), None
        )
    if unit is None or period * unit < 0.5 / limits.SFREQ:
        return None
    return FileTimestamps(values * unit, lost, unit)


def _rate(
    stated: float | None,
    usual: float | None,
    timeline: FileTimestamps | None,
    kind: str,
    path: Path,
) -> float:
    if stated:
        return stated
    if timeline and timeline.sfreq < _LOWEST_RATE:
        hint = "In Mind Monitor, record at the interval 'Constant'. " if kind == "Muse" else ""
        raise InputError(
            advise(
                f"{path} has {timeline.sfreq:g} rows a second, too few for EEG. {hint}",
                terminal="If its timestamps are wrong, give the rate with --sfreq.",
            )
        )
    # A few seconds of timestamps that come in bursts are less exact than the device's data sheet.
    if timeline and not (usual and abs(timeline.sfreq / usual - 1) < _USUAL_RATE_TOLERANCE):
        return timeline.sfreq
    if not usual:
        raise InputError(
            advise(
                f"{path} states no sampling rate, and has no timestamps that show it.",
                terminal="Give it with --sfreq, as in --sfreq 250.",
            )
        )
    return usual
