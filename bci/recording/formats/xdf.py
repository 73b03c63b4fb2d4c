"""XDF, through pyxdf: one EEG stream, and the markers of all the others."""

import gzip
import io
import logging
import re
from pathlib import Path
from typing import Any

import numpy as np

from bci.base import limits
from bci.base.advice import advise
from bci.base.arrays import Array
from bci.base.errors import InputError, listing, warn
from bci.recording.channels import distinct, is_eeg, is_electrode
from bci.recording.events import Event
from bci.recording.formats.faults import unreadable
from bci.recording.markers import HELD_SECONDS
from bci.recording.options import ReadingOptions
from bci.recording.recording import Recording
from bci.recording.timestamps import FileTimestamps, rough_period, spread
from bci.recording.tracks import Track, stimuli, track_rows
from bci.recording.units import microvolts_per

Stream = dict[str, Any]
_MOST_UNPACKED = 2**30
#: Markers this far from all of the EEG are on another clock.
_OTHER_CLOCK_SECONDS = 600
#: A little less than a frame of a usual screen.
_FRAME_SECONDS = 0.015
_BOUNDARY = bytes.fromhex("43a546dccbf5410fb30ed5467383cbe4")
_STREAM_HEADER_TAG = b"\2\0"
_SAMPLES_TAG = b"\3\0"


def read(path: Path, options: ReadingOptions) -> Recording:
    streams = _load(path)
    stream = _choose(streams, options, path)
    names, types, units = _channels(stream)
    stamps = stream["time_stamps"]
    values = stream["time_series"].T
    timed = np.abs(stamps).max() < 1e12 and rough_period(stamps) >= 0.5 / limits.SFREQ
    if not timed:
        raise InputError(
            f"{path} has no usable timestamps for its EEG, so no marker can be placed."
        )
    timeline = FileTimestamps(stamps)
    sfreq = options.sfreq or float(_text(stream["info"], "nominal_srate")) or timeline.sfreq
    limits.require_signal(len(names), sfreq, path)
    timeline.settle(sfreq, path)
    likely = [t in ("", "eeg", "exg") and is_eeg(n) for n, t in zip(names, types, strict=True)]
    rows = options.eeg_rows(names, likely, path)
    with np.errstate(all="ignore"):
        data = values[rows].astype(np.float32)
        data *= np.array([[microvolts_per(units[row]) or 1] for row in rows], np.float32)
    events, roles = _events(streams, stream, timeline, options, path)
    channels = tuple(names[row] for row in rows)
    others = tuple(name for name in names if name not in channels)
    samples = spread(data, timeline.positions, sfreq, path)
    count = int(timeline.positions[-1]) + 1
    return Recording(sfreq, channels, count, samples, events, path, {}, "XDF", others, roles)


def _load(path: Path) -> list[Stream]:
    import pyxdf

    logger = logging.getLogger("pyxdf")
    problems = io.StringIO()
    listener = logging.StreamHandler(problems)
    propagate = logger.propagate
    listener.setLevel(logging.ERROR)
    logger.addHandler(listener)
    logger.propagate = False
    try:
        with np.errstate(all="ignore"):
            # Its own smoothing would smear a short dropout over the whole recording.
            streams = pyxdf.load_xdf(_whole_chunks(path), dejitter_timestamps=False)[0]
    except InputError:
        raise
    except Exception as error:  # Damage can surface as nearly any type of exception.
        raise unreadable(path, "XDF", error) from error
    finally:
        logger.removeHandler(listener)
        logger.propagate = propagate
    if problems.getvalue():
        warn(f"{path} is damaged; the parts that can be read are used.")
    return list(streams)


def _whole_chunks(path: Path) -> io.BytesIO:
    """Drop the chunks whose sizes can't be true, before pyxdf allocates what they claim."""
    if path.suffix.lower() == ".xdf":
        stored = path.read_bytes()
    else:
        with gzip.open(path) as file:
            stored = file.read(_MOST_UNPACKED + 1)
        limits.require_at_most(len(stored), _MOST_UNPACKED, "bytes or more when unpacked", path)
    if not stored.startswith(b"XDF:"):
        raise ValueError("it does not begin with XDF:")
    kept = io.BytesIO()
    at = 4
    widths = {}
    whole = True
    kept.write(b"XDF:")
    while at < len(stored):
        size, body = _sized_number(stored, at)
        tag = stored[body : body + 2]
        stream = stored[body + 2 : body + 6]
        is_intact = 2 <= size <= len(stored) - body
        if is_intact and tag == _STREAM_HEADER_TAG:
            limits.require_at_most(size, limits.HEADER_BYTES, "bytes of header", path)
            count = re.search(rb"<channel_count>\s*(\d{1,20})\s*<", stored[body : body + size])
            if not count:
                raise ValueError("a stream does not say how many channels it has")
            widths[stream] = int(count[1])
            limits.require_at_most(widths[stream], 16 * limits.CHANNELS, "channels", path)
        elif is_intact and tag == _SAMPLES_TAG:
            n_samples, _ = _sized_number(stored, body + 6)
            least_bytes = n_samples * (1 + widths.get(stream, size))
            is_intact = 0 <= least_bytes <= size
        if is_intact:
            kept.write(stored[at : body + size])
            at = body + size
        else:
            boundary = stored.find(_BOUNDARY, at + 1)
            at = boundary + len(_BOUNDARY) if boundary > 0 else len(stored)
            whole = False
    if not whole:
        warn(f"{path} is cut short or damaged; the parts that are whole are used.")
    kept.seek(0)
    return kept


def _sized_number(stored: bytes, at: int) -> tuple[int, int]:
    """Read a number that is preceded by its width; return it (or −1) and where it ends."""
    width = stored[at] if at < len(stored) else 0
    number = int.from_bytes(stored[at + 1 : at + 1 + width], "little")
    return number if width in (1, 4, 8) else -1, at + 1 + width


def _text(node: Any, key: str) -> str:
    return str(_child(node, key) or "").strip()


def _child(node: Any, key: str) -> Any:
    return (node.get(key) or [None])[0] if isinstance(node, dict) else None


def _channels(stream: Stream) -> tuple[tuple[str, ...], list[str], list[str]]:
    """Return each channel's name, type and unit."""
    count = int(_text(stream["info"], "channel_count"))
    listed = _child(_child(stream["info"], "desc"), "channels")
    nodes = [*(listed.get("channel", []) if isinstance(listed, dict) else []), *[None] * count]
    names = [_text(n, "label") or _text(n, "name") or f"Ch{i}" for i, n in enumerate(nodes, 1)]
    types = [_text(node, "type").lower() for node in nodes[:count]]
    return distinct(names[:count]), types, [_text(node, "unit") for node in nodes[:count]]


def _choose(streams: list[Stream], options: ReadingOptions, path: Path) -> Stream:
    signals = [s for s in streams if len(s["time_stamps"]) > 1 and not _is_text(s)]
    if wanted := options.xdf_stream:
        found = [s for s in signals if _text(s["info"], "name").casefold() == wanted.casefold()]
        found = found or [s for s in signals if str(s["info"]["stream_id"]) == wanted]
    else:
        found = [s for s in signals if _text(s["info"], "type").lower() in ("eeg", "exg")]
        found = found or [s for s in signals if any(map(_names_a_site, _channels(s)[0]))]
    if len(found) == 1:
        return found[0]
    held = listing(
        f"{s['info']['stream_id']}: '{_text(s['info'], 'name')}' (type {_text(s['info'], 'type')}, "
        f"{_text(s['info'], 'channel_count')} channels, {len(s['time_stamps']):,} samples)"
        for s in streams
    )
    if found:
        problem = "several EEG streams"
    elif wanted:
        problem = f"no signal '{wanted}'"
    else:
        problem = "no EEG"
    raise InputError(
        advise(
            f"{path} holds {problem}. Its streams are {held}.",
            terminal="To read one as EEG, give its name or number with --xdf-stream.",
        )
    )


def _names_a_site(name: str) -> bool:
    return is_electrode(name) and not name.lower().startswith("ch")


def _is_text(stream: Stream) -> bool:
    return _text(stream["info"], "channel_format") == "string"


def _events(
    streams: list[Stream],
    eeg: Stream,
    timeline: FileTimestamps,
    options: ReadingOptions,
    path: Path,
) -> tuple[list[Event], dict[str, str]]:
    """Take the markers of all other streams, or else those in the EEG stream's own channels."""
    marking = [
        s for s in streams if s is not eeg and _marks(s) and _on_clock(s, eeg, options, path)
    ]
    groups = [_tracks(stream, timeline, options) for stream in marking]
    names = _channels(eeg)[0]
    foreign = [track for tracks in groups for track in tracks]
    named, options = options.named_rows([*names, *(track.name for track in foreign)], path)
    rows = dict.fromkeys([*(row for row in named if row < len(names)), *track_rows(names)])
    own = [Track.of_signal(names[r], eeg["time_series"][:, r], timeline.positions) for r in rows]
    if named or not any(len(track.starts) for track in foreign):
        groups = [own + foreign]
    events: list[Event] = []
    roles: dict[str, str] = {}
    for tracks in groups:
        found, taken = stimuli(tracks, timeline.sfreq, options, path)
        events += found
        roles |= taken
    return sorted(events, key=lambda event: event.sample), roles


def _marks(stream: Stream) -> bool:
    info = stream["info"]
    marked = re.search("marker|trigger|event|stim", _text(info, "type").lower())
    lone = not float(_text(info, "nominal_srate")) and _text(info, "channel_count") == "1"
    return bool(_is_text(stream) or marked or lone) and len(stream["time_stamps"]) > 0


def _on_clock(markers: Stream, eeg: Stream, options: ReadingOptions, path: Path) -> bool:
    """Tell whether the markers can be on the EEG's clock, and say so if they can't."""
    stamps = markers["time_stamps"] + (options.marker_shift or 0)
    signal = eeg["time_stamps"]
    if not max(stamps.min() - signal.max(), signal.min() - stamps.max()) > _OTHER_CLOCK_SECONDS:
        return True
    warn(
        advise(
            f"{path}: the EEG and the stream '{_text(markers['info'], 'name')}' "
            f"are on different clocks: they begin at {signal[0]:.3f} s and {stamps[0]:.3f} s. The "
            "markers are left out. Have both programs stamp with LSL's clock (local_clock) and",
            terminal="record again, or give the difference between the clocks with --marker-shift.",
            console="record again.",
        )
    )
    return False


def _tracks(stream: Stream, timeline: FileTimestamps, options: ReadingOptions) -> list[Track]:
    """Return a track for each channel. Every sample is a marker, whatever rate is declared."""
    stamps = stream["time_stamps"] + (options.marker_shift or 0)
    values = stream["time_series"]
    samples = np.clip(np.nan_to_num(timeline.samples(stamps)), -1e15, 1e15).round().astype(np.int64)
    name = _text(stream["info"], "name")
    labels = _channels(stream)[0]
    names = [f"{name} {n}" if re.fullmatch(r"Ch\d+", n) else n for n in labels]
    if labels == ("Ch1",):
        names = [name]
    if _is_text(stream) and not any(options.track_flags.values()):
        return [Track.of_markers(names[0], samples, [" ".join(cells) for cells in values])]
    if _is_text(stream):
        columns = [[cells[i] for cells in values] for i in range(len(names))]
    elif float(_text(stream["info"], "nominal_srate")) and _is_line(stamps, values):
        return [Track.of_signal(n, values[:, i], samples) for i, n in enumerate(names)]
    else:
        columns = [[f"{value:.15g}" for value in column] for column in values.T]
    return [Track.of_markers(n, samples, own) for n, own in zip(names, columns, strict=True)]


def _is_line(stamps: Array, values: Array) -> bool:
    """Tell a sampled trigger line: it rests at 0, or is faster than stimuli can be shown."""
    return 0 < rough_period(stamps) < (HELD_SECONDS if (values == 0).any() else _FRAME_SECONDS)
