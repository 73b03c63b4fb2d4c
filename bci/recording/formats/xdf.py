"""XDF, through pyxdf: one EEG stream, and the markers of all the others."""

import gzip
import io
import logging
import re
from pathlib import Path
from typing import Any

import numpy as np

from bci.base import limits
from bci.base.errors import InputError, listing, warn
from bci.recording.channels import distinct, is_eeg, is_electrode
from bci.recording.events import Event
from bci.recording.markers import first_with_events, is_marker_name, marker_event, trigger_events
from bci.recording.options import ReadingOptions
from bci.recording.recording import Recording
from bci.recording.timestamps import FileTimestamps, rough_period, spread
from bci.recording.units import microvolts_per

Stream = dict[str, Any]
_MOST_UNPACKED = 2**30
_BOUNDARY = bytes.fromhex("43a546dccbf5410fb30ed5467383cbe4")


def read(path: Path, options: ReadingOptions) -> Recording:
    streams = _load(path)
    stream = _choose(streams, options, path)
    names, types, units = _channels(stream)
    stamps, values = stream["time_stamps"], stream["time_series"].T
    timed = np.abs(stamps).max() < 1e12 and rough_period(stamps) >= 0.5 / limits.SFREQ
    if not timed:
        raise InputError(f"{path} has no usable timestamps for its EEG. Copy it again.")
    timeline = FileTimestamps(stamps)
    sfreq = options.sfreq or float(_text(stream["info"], "nominal_srate")) or timeline.sfreq
    limits.require_signal(len(names), sfreq, path)
    timeline.settle(sfreq, path)
    likely = [t in ("", "eeg", "exg") and is_eeg(n) for n, t in zip(names, types, strict=True)]
    rows = options.eeg_rows(names, likely, path)
    with np.errstate(all="ignore"):
        data = values[rows].astype(np.float32)
        data *= np.array([[microvolts_per(units[row]) or 1] for row in rows], np.float32)
    events = [] if options.marker_column else _markers(streams, stream, timeline)
    marked = [not events and is_marker_name(name) for name in names]
    triggers = (
        (names[row], trigger_events(values[row], sfreq, timeline.positions))
        for row in options.marker_rows(names, marked, path)
    )
    events += first_with_events(triggers, path)
    channels = tuple(names[row] for row in rows)
    others = tuple(name for name in names if name not in channels)
    samples, count = spread(data, timeline.positions, sfreq, path), int(timeline.positions[-1]) + 1
    return Recording(sfreq, channels, count, samples, events, path, {}, "XDF", others)


def _load(path: Path) -> list[Stream]:
    import pyxdf

    logger, problems = logging.getLogger("pyxdf"), io.StringIO()
    listener, propagate = logging.StreamHandler(problems), logger.propagate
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
        raise InputError(f"{path} is not a whole XDF file ({error}). Copy it again.") from error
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
    kept, at, widths, whole = io.BytesIO(), 4, {}, True
    kept.write(b"XDF:")
    while at < len(stored):
        size, body = _varying(stored, at)
        tag, stream = stored[body : body + 2], stored[body + 2 : body + 6]
        sound = 2 <= size <= len(stored) - body
        if sound and tag == b"\2\0":
            limits.require_at_most(size, limits.HEADER_BYTES, "bytes of header", path)
            count = re.search(rb"<channel_count>\s*(\d{1,20})\s*<", stored[body : body + size])
            if not count:
                raise ValueError("a stream does not say how many channels it has")
            widths[stream] = int(count[1])
            limits.require_at_most(widths[stream], 16 * limits.CHANNELS, "channels", path)
        elif sound and tag == b"\3\0":
            sound = 0 <= _varying(stored, body + 6)[0] * (1 + widths.get(stream, size)) <= size
        if sound:
            kept.write(stored[at : body + size])
            at = body + size
        else:
            boundary = stored.find(_BOUNDARY, at + 1)
            at, whole = boundary + len(_BOUNDARY) if boundary > 0 else len(stored), False
    if not whole:
        warn(f"{path} is cut short or damaged; the parts that are whole are used.")
    kept.seek(0)
    return kept


def _varying(stored: bytes, at: int) -> tuple[int, int]:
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
    problem = "several EEG streams" if found else f"no signal '{wanted}'" if wanted else "no EEG"
    raise InputError(
        f"{path} holds {problem}. Its streams are {held}. "
        "To read one as EEG, give its name or number with --xdf-stream."
    )


def _names_a_site(name: str) -> bool:
    return is_electrode(name) and not name.lower().startswith("ch")


def _is_text(stream: Stream) -> bool:
    return _text(stream["info"], "channel_format") == "string"


def _markers(streams: list[Stream], eeg: Stream, timeline: FileTimestamps) -> list[Event]:
    events = []
    for stream in (stream for stream in streams if stream is not eeg):
        regular = float(_text(stream["info"], "nominal_srate")) > 0
        marked = re.search("marker|trigger|event", _text(stream["info"], "type").lower())
        lone = not regular and _text(stream["info"], "channel_count") == "1"
        if not (_is_text(stream) or marked or lone) or not len(stream["time_stamps"]):
            continue
        samples = np.clip(np.nan_to_num(timeline.samples(stream["time_stamps"])), -1e15, 1e15)
        samples, values = samples.round().astype(np.int64), stream["time_series"]
        if regular and not _is_text(stream):
            events += trigger_events(values[:, 0], timeline.sfreq, samples)
            continue
        for sample, cells in zip(samples, values, strict=True):
            label = " ".join(cells) if _is_text(stream) else cells[0]
            events.append(marker_event(sample, timeline.sfreq, label))
    return sorted(events, key=lambda event: event.sample)
