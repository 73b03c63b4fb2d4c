"""Signals as text, one row per sample: Muse, Unicorn, BrainFlow, the OpenBCI GUI, plain CSV."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from bci.base import limits
from bci.base.arrays import Array
from bci.base.errors import InputError, listing, warn
from bci.recording import sidecars
from bci.recording.channels import is_eeg, is_electrode
from bci.recording.counters import is_counter, lost_by_counter
from bci.recording.event_table import read_events
from bci.recording.events import column_name
from bci.recording.formats import bcipy
from bci.recording.formats.devices import LATE_MARKER, recognise
from bci.recording.formats.text_columns import read_columns
from bci.recording.formats.text_layout import CLOCK, TextLayout, find_layout, is_unix_time
from bci.recording.options import ReadingOptions
from bci.recording.recording import Recording
from bci.recording.tables import Table
from bci.recording.timestamps import FileTimestamps, rough_period, spread
from bci.recording.tracks import Track, stimuli, track_rows

_TIME = re.compile(r"(\w+_)?(time_?stamps?|times?|date_?time)(_\w+)?|t(_m?s)?|ts|secs?|seconds|ms")
_COUNTER = re.compile(r"(sample_?|pack\w+_)?(index|counter|number|num)|samples?|pack(age|et)")
_DATES = "event_date"
_UNITS = {"s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 1e-3, "us": 1e-6, "µs": 1e-6, "ns": 1e-9}
_LOWEST_RATE = 20


def read(path: Path, options: ReadingOptions) -> Recording:
    with Table(path, options) as table:
        layout, kind, usual_rate = recognise(find_layout(table), options, path)
        names, keys = layout.names, [column_name(name) for name in layout.names]
        ignored = layout.ignored | _left_out(path, names)
        named, options = options.named_rows(names, path)
        markers = [*named, *(i for i in track_rows(names) if i not in (*named, *ignored))]
        markers += [keys.index(_DATES)] if _DATES in keys else []
        likely = [
            i not in (*markers, *ignored) and _may_be_eeg(layout, i) for i in range(len(names))
        ]
        rows = options.eeg_rows(names, likely, path)
        limits.require_at_most(len(rows), limits.CHANNELS, "channels", path)
        markers = [index for index in markers if index not in rows]
        free = [index for index in range(len(names)) if index not in (*rows, *markers, *ignored)]
        times = [i for i in free if _TIME.fullmatch(keys[i]) and layout.column(i)]
        times += [
            i for i in free if not layout.named and any(map(CLOCK.fullmatch, layout.column(i)))
        ]
        counters = [i for i in free if _COUNTER.fullmatch(keys[i])]
        spare = [index for index in free if likely[index] and not layout.named]
        columns = read_columns(table, layout, rows, [*times, *counters, *spare], markers)
    kept = _sort_out(
        layout, columns, spare if options.eeg else rows, times, counters, markers, path
    )
    # A column that is known to be a time goes before one that merely rises.
    times.sort(key=lambda i: not (layout.named or is_unix_time(layout.numbers(i))))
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
    counted = {i: n for i in counters if (n := lost_by_counter(columns[i][measured])) is not None}
    # A row index counts too, but misses no row.
    counter = max(counted, key=lambda i: bool(counted[i].any()), default=None)
    lost = None if counter is None else counted[counter]
    stated = options.sfreq or layout.sfreq
    clocks = ((i, _timeline(layout, i, columns[i][measured], lost, stated, path)) for i in times)
    clock, timeline = next((found for found in clocks if found[1]), (None, None))
    used = {counter: "counter", clock: "time"}
    roles = {names[index]: role for index, role in used.items() if index is not None}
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
    elif bcipy.is_session(path) and not named:
        kind, events = "BciPy", bcipy.read_triggers(path, sfreq, timeline, options)
    else:
        # A marker on a row of its own belongs to the next sample.
        samples = np.r_[positions, count - 1][np.cumsum(measured) - measured]
        if timeline and not named and {"event_id", _DATES} <= set(keys):
            ids, dates = (columns[keys.index(key)] for key in ("event_id", _DATES))
            tracks = [_dated(names[keys.index("event_id")], ids, dates, timeline, path)]
        else:
            tracks = [Track.of_signal(names[i], columns[i], samples) for i in markers]
        events, taken = stimuli(tracks, sfreq, options, path)
        roles |= taken
    if holes := np.count_nonzero(broken := ~np.isfinite(data).all(axis=0)):
        first = positions[broken.argmax()] / sfreq
        warn(f"{path} has {holes:,} samples with empty or NaN values, first at {first:.1f} s; "
             "epochs there are left out.")  # fmt: skip
    channels = tuple(names[row] for row in rows)
    others = tuple(n for n in names if n not in channels and (n != LATE_MARKER or n in roles))
    signal = spread(data, positions, sfreq, path)
    return Recording(sfreq, channels, count, signal, events, path, {}, kind, others, roles)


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
    counters: list[int],
    markers: list[int],
    path: Path,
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
        elif len(values) < 0.2 * fullest:
            continue
        elif len(values) < 32:
            kept.append(row)
        elif is_counter(values):
            counters.append(row)
        elif _keeps_rising(values):
            times.append(row)
        elif (
            len(np.unique(values)) > 64 or (values % 1).any() or np.mean(np.diff(values) != 0) > 0.3
        ):
            kept.append(row)
        elif not markers and np.mean(values == 0) > 0.5 and values.any():
            columns[row] = np.array(
                [f"{v:.15g}" if v and v == v else "" for v in columns[row]], object
            )
            markers.append(row)
    return kept


def _keeps_rising(values: Array) -> bool:
    rising = (np.diff(values) >= 0).mean() > 0.99
    return bool(rising and len(np.unique(values)) > len(values) / 64 + 16)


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


def _left_out(path: Path, names: Sequence[str]) -> set[int]:
    unused = bcipy.left_out(path) if bcipy.is_session(path) else []
    return {index for index, name in enumerate(names) if name in unused}


def _dated(name: str, ids: Array, dates: Array, timeline: FileTimestamps, path: Path) -> Track:
    """Take OpenViBE's events, which have their own times and are joined by colons in a row."""
    rows = np.flatnonzero(ids != "")
    try:
        pairs = [
            (code, float(date or 0))
            for row in rows
            for code, date in zip(ids[row].split(":"), dates[row].split(":"), strict=True)
        ]
    except ValueError:
        raise InputError(f"{path}: not every '{name}' has one date. Correct its events.") from None
    samples = timeline.samples(np.array([date for _, date in pairs], float))
    return Track.of_markers(name, np.nan_to_num(samples).round().astype(int), [c for c, _ in pairs])
