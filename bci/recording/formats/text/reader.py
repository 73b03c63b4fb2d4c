"""A table of text as a recording."""

from pathlib import Path

import numpy as np

from bci.base.arrays import Array
from bci.base.errors import InputError, warn
from bci.recording import sidecars
from bci.recording.event_table import read_events
from bci.recording.events import column_name
from bci.recording.formats import bcipy
from bci.recording.formats.text.columns import read_columns
from bci.recording.formats.text.devices import LATE_MARKER, recognise
from bci.recording.formats.text.layout import TextLayout, find_layout
from bci.recording.formats.text.roles import EVENT_DATES, ColumnRoles
from bci.recording.formats.text.timing import RowTiming, time_rows
from bci.recording.options import ReadingOptions
from bci.recording.recording import Recording
from bci.recording.tables import Table
from bci.recording.timestamps import FileTimestamps, spread
from bci.recording.tracks import Track, stimuli


def read(path: Path, options: ReadingOptions) -> Recording:
    with Table(path, options) as table:
        layout, kind, usual_rate = recognise(find_layout(table), options, path)
        names = layout.names
        named, options = options.named_rows(names, path)
        found = ColumnRoles.by_name(layout, named, _ignored(layout, path), options, path)
        columns = read_columns(table, layout, found.eeg, found.numeric, found.markers)
    found.check_by_values(layout, columns, options, path)
    data = _signal(layout, columns, found.eeg, path)
    measured = _measured_rows(data, [columns[index] for index in found.markers])
    data = data[:, measured]
    times = {index: columns[index][measured] for index in found.times}
    counters = {index: columns[index][measured] for index in found.counters}
    stated = options.sfreq or layout.sfreq
    timing = time_rows(layout, times, counters, data.shape, stated, usual_rate, kind, path)
    sfreq = timing.sfreq
    count = int(timing.positions[-1]) + 1
    roles = timing.roles
    if table_path := options.events or sidecars.find(path, *sidecars.EVENTS):
        events = read_events(Path(table_path), sfreq, options, count, timing.timestamps)
    elif bcipy.is_session(path) and not named:
        kind = "BciPy"
        events = bcipy.read_triggers(path, sfreq, timing.timestamps, options)
    else:
        markers = {names[index]: columns[index] for index in found.markers}
        tracks = _tracks(markers, bool(named), measured, timing, path)
        events, taken = stimuli(tracks, sfreq, options, path)
        roles = roles | taken
    broken = ~np.isfinite(data).all(axis=0)
    if holes := np.count_nonzero(broken):
        warn(
            f"{path} has {holes:,} samples with empty or NaN values, first at "
            f"{timing.positions[broken.argmax()] / sfreq:.1f} s; epochs there are left out."
        )
    channels = tuple(names[row] for row in found.eeg)
    others = tuple(n for n in names if n not in channels and (n != LATE_MARKER or n in roles))
    signal = spread(data, timing.positions, sfreq, path)
    return Recording(sfreq, channels, count, signal, events, path, {}, kind, others, roles)


def _ignored(layout: TextLayout, path: Path) -> frozenset[int]:
    unused = bcipy.left_out(path, layout.preamble) if bcipy.is_session(path) else []
    return layout.ignored | {index for index, name in enumerate(layout.names) if name in unused}


def _signal(layout: TextLayout, columns: dict[int, Array], eeg: list[int], path: Path) -> Array:
    with np.errstate(all="ignore"):
        data = np.array([columns[row] * layout.scales.get(row, 1) for row in eeg], np.float32)
    if len(data) > max(data.shape[1], 32):
        raise InputError(
            f"{path} has {len(data)} columns of signal, but only {data.shape[1]} rows. "
            "Save it with one row per sample and one column per channel."
        )
    return data


def _tracks(
    markers: dict[str, Array], chosen: bool, measured: Array, timing: RowTiming, path: Path
) -> list[Track]:
    """Return a track for each column of `markers`, which the user may have `chosen`."""
    names = {column_name(name): name for name in markers}
    if timing.timestamps and not chosen and {"event_id", EVENT_DATES} <= names.keys():
        ids = markers[names["event_id"]]
        dates = markers[names[EVENT_DATES]]
        return [_dated(names["event_id"], ids, dates, timing.timestamps, path)]
    # A marker on a row of its own belongs to the next sample.
    samples = np.r_[timing.positions, timing.positions[-1]][np.cumsum(measured) - measured]
    return [Track.of_signal(name, values, samples) for name, values in markers.items()]


def _measured_rows(data: Array, markers: list[Array]) -> Array:
    """Tell samples from rows that only carry a marker, as the Muse app Mind Monitor writes."""
    empty = np.isnan(data).all(axis=0)
    marked = np.any([column != "" for column in markers], axis=0) if markers else False
    own_rows = not np.any(marked & ~empty) and not empty.all()
    return np.asarray(~(empty & marked & own_rows))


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
