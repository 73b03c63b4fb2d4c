"""Signals as text, one row per sample: Muse, Unicorn, BrainFlow, the OpenBCI GUI, plain CSV."""

import re
from pathlib import Path

import numpy as np

from bci.base import limits
from bci.base.arrays import Array
from bci.base.errors import InputError, listing, warn
from bci.recording import sidecars
from bci.recording.channels import is_eeg, is_electrode
from bci.recording.event_table import read_events
from bci.recording.events import Event, column_name
from bci.recording.formats.devices import recognise
from bci.recording.formats.text_columns import read_columns
from bci.recording.formats.text_layout import CLOCK, TextLayout, find_layout
from bci.recording.markers import changes, first_with_events, is_marker_name, marker_event
from bci.recording.options import ReadingOptions
from bci.recording.recording import Recording
from bci.recording.tables import Table
from bci.recording.timestamps import FileTimestamps, lost_by_counter, rough_period, spread

_TIME = re.compile(r"(\w+_)?(time_?stamps?|times?|date_?time)(_\w+)?|t(_m?s)?|ts|secs?|seconds|ms")
_COUNTER = re.compile(r"(sample_?)?(index|counter|number)|samples?|package")
_UNITS = {"s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 1e-3, "us": 1e-6, "µs": 1e-6, "ns": 1e-9}
_LOWEST_RATE = 20


def read(path: Path, options: ReadingOptions) -> Recording:
    with Table(path, options) as table:
        layout, kind, usual_rate = recognise(find_layout(table), options, path)
        names, keys = layout.names, [column_name(name) for name in layout.names]
        markers = options.marker_rows(names, [is_marker_name(name) for name in names], path)
        likely = [i not in markers and _may_be_eeg(layout, i) for i in range(len(names))]
        rows = options.eeg_rows(names, likely, path)
        limits.require_at_most(len(rows), limits.CHANNELS, "channels", path)
        markers = [index for index in markers if index not in rows]
        free = [index for index in range(len(names)) if index not in (*rows, *markers)]
        times = [i for i in free if _TIME.fullmatch(keys[i]) and layout.column(i)]
        times += [
            i for i in free if not layout.named and any(map(CLOCK.fullmatch, layout.column(i)))
        ]
        counters = [i for i in free if _COUNTER.fullmatch(keys[i])]
        spare = [index for index in free if likely[index] and not layout.named]
        columns = read_columns(table, layout, rows, [*times, *counters, *spare], markers)
    kept = _sort_out(layout, columns, spare if options.eeg else rows, times, markers, path)
    rows = options.eeg_rows(names, [index in kept for index in range(len(names))], path)
    if not (layout.named or options.eeg):
        columns_used = listing(row + 1 for row in rows)
        warn(f"{path} has no header; columns {columns_used} are taken as EEG. Choose with --eeg.")
    with np.errstate(all="ignore"):
        data = np.array([columns[row] * layout.scales.get(row, 1) for row in rows], np.float32)
    if len(data) > max(data.shape[1], 32):
        raise InputError(
            f"{path} has {len(data)} columns of signal, but only {data.shape[1]} rows. "
            "Save it with one row per sample and one column per channel."
        )
    measured = _measured_rows(data, [columns[index] for index in markers])
    data = data[:, measured]
    lost = lost_by_counter(columns[counters[0]][measured]) if counters else None
    stated = options.sfreq or layout.sfreq
    clocks = (_timeline(layout, i, columns[i][measured], lost, stated, path) for i in times)
    timeline = next(filter(None, clocks), None)
    sfreq = _rate(stated, usual_rate, timeline, kind, path)
    limits.require_signal(len(rows), sfreq, path)
    positions = np.arange(data.shape[1])
    if timeline:
        timeline.settle(sfreq, path)
        positions = timeline.positions
    elif lost is not None:
        positions += np.cumsum(np.where(lost <= 60 * sfreq, lost, 0)).astype(int)
    count = int(positions[-1]) + 1
    if table_path := options.events or sidecars.find(path, *sidecars.EVENTS):
        events = read_events(Path(table_path), sfreq, options, count, timeline)
    else:
        # A marker on a row of its own belongs to the next sample.
        samples = np.r_[positions, count - 1][np.cumsum(measured) - measured]
        found = ((names[i], _events(columns[i], samples, sfreq, path)) for i in markers)
        events = first_with_events(found, path)
    if holes := np.count_nonzero(broken := ~np.isfinite(data).all(axis=0)):
        first = positions[broken.argmax()] / sfreq
        warn(f"{path} has {holes:,} samples with empty or NaN values, first at {first:.1f} s; "
             "epochs there are left out.")  # fmt: skip
    channels = tuple(names[row] for row in rows)
    others = tuple(name for name in names if name not in channels)
    signal = spread(data, positions, sfreq, path)
    return Recording(sfreq, channels, count, signal, events, path, {}, kind, others)


def _may_be_eeg(layout: TextLayout, index: int) -> bool:
    name = layout.names[index]
    if layout.named and is_electrode(name):
        return True
    other = _TIME.fullmatch(column_name(name)) or column_name(name) in ("onset", "duration")
    return is_eeg(name) and layout.holds_numbers(index) and not other


def _sort_out(
    layout: TextLayout,
    columns: dict[int, Array],
    rows: list[int],
    times: list[int],
    markers: list[int],
    path: Path,
) -> list[int]:
    """Return the EEG among `rows`; move those whose values are times or markers to their lists."""
    kept = []
    for row in rows:
        values = columns[row][np.isfinite(columns[row])]
        if not len(values):
            warn(f"{path}: the column {layout.names[row]} has no numbers, and is left out.")
        elif len(values) < 32 or (layout.named and is_electrode(layout.names[row])):
            kept.append(row)
        elif np.mean((steps := np.diff(values)) == 1) > 0.9:
            continue
        elif (steps >= 0).mean() > 0.99 and len(np.unique(values)) > len(values) / 64 + 16:
            times.append(row)
        elif len(np.unique(values)) > 64 or (values % 1).any() or np.mean(steps != 0) > 0.3:
            kept.append(row)
        elif not markers and np.mean(values == 0) > 0.5 and values.any():
            columns[row] = np.array([f"{v:.15g}" if v and v == v else "" for v in columns[row]])
            markers.append(row)
    return kept


def _measured_rows(data: Array, markers: list[Array]) -> Array:
    """Tell samples from rows that only carry a marker, as the Muse app Mind Monitor writes."""
    empty = np.isnan(data).all(axis=0)
    marked = np.any([column != "" for column in markers], axis=0) if markers else False
    own_rows = not np.any(marked & ~empty) and not empty.all()
    return np.asarray(~(empty & marked & own_rows))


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
        unit, values = 1.0, np.unwrap(values, period=86400)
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
        hint = "In Mind Monitor, record at the interval 'Constant'. " * (kind == "Muse")
        raise InputError(
            f"{path} has {timeline.sfreq:g} rows a second, too few for EEG. {hint}"
            "If its timestamps are wrong, give the rate with --sfreq."
        )
    # A few seconds of timestamps that come in bursts are less exact than the device's data sheet.
    if timeline and not (usual and abs(timeline.sfreq / usual - 1) < 0.05):
        return timeline.sfreq
    if not usual:
        raise InputError(
            f"{path} states no sampling rate, and has no timestamps that show it. "
            "Give it with --sfreq, as in --sfreq 250."
        )
    return usual


def _events(labels: Array, samples: Array, sfreq: float, path: Path) -> list[Event]:
    rows = changes(labels, "")
    limits.require_at_most(len(rows), limits.EVENTS, "events", path)
    return [marker_event(samples[row], sfreq, labels[row]) for row in rows]
