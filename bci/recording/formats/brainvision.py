"""BrainVision, as Recorder and Analyzer write it: continuous or in segments."""

import re
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np

from bci.base import limits
from bci.base.arrays import Array
from bci.base.errors import InputError, warn
from bci.base.text import read_lines
from bci.recording import sidecars
from bci.recording.channels import distinct, is_eeg
from bci.recording.events import Event
from bci.recording.formats.brainvision_data import open_samples
from bci.recording.formats.faults import unreadable
from bci.recording.markers import marker_event
from bci.recording.options import ReadingOptions
from bci.recording.recording import Recording
from bci.recording.segments import kept_apart
from bci.recording.tracks import Track, stimuli
from bci.recording.units import microvolts_per
from bci.recording.writer import GAP_MARKER

_TIME_ZERO = "Time 0"
_MOST_MARKER_BYTES = 2**27


def read(path: Path, options: ReadingOptions) -> Recording:
    header = _entries(path, options, limits.HEADER_BYTES)
    try:
        n_channels = int(header["numberofchannels"])
        sfreq = float(f"{1e6 / float(header['samplinginterval'].replace(',', '.')):.12g}")
        limits.require_signal(n_channels, sfreq, path)
        listed = [[*header[f"ch{i + 1}"].split(","), "", "", ""] for i in range(n_channels)]
        units = [microvolts_per(cells[3] or "µV") for cells in listed]
        steps = np.array([float(cells[2] or 1) for cells in listed]) * [u or 1 for u in units]
        if not ((np.abs(steps) < 1e12) & (steps != 0)).all():
            raise ValueError("a channel's resolution is no usable number")
        data_path = _companion(path, header.get("datafile", ""), ".eeg")
        if not data_path.is_file():
            raise InputError(
                f"{path} needs {data_path.name}, which holds the samples and is not beside it. "
                "Copy the .vhdr, .eeg and .vmrk files together."
            )
        stored, count = open_samples(data_path, header, n_channels)
    except InputError:
        raise
    except (KeyError, ValueError, ZeroDivisionError) as error:
        fault = (
            ValueError(f"{error} is missing or unknown") if isinstance(error, KeyError) else error
        )
        raise unreadable(path, "BrainVision", fault) from None
    names = distinct([cells[0].replace(r"\1", ",").strip() for cells in listed])
    # What we recorded is all EEG, whatever its owner chose to call the channels.
    ours = "format_version" in sidecars.read_meta(path)
    likely = [ours or (bool(u) and is_eeg(name)) for name, u in zip(names, units, strict=True)]
    rows = options.eeg_rows(names, likely, path)
    factors = steps[rows, None].astype(np.float32)
    events, gaps, starts = _markers(path, header.get("markerfile", ""), sfreq, options)
    named, options = options.named_rows(names, path)
    roles: dict[str, str] = {}
    if named:
        blocks = [stored(at, at + 2**14)[named] for at in range(0, count + 1, 2**14)]
        values = np.hstack(blocks) * steps[named, None]
        tracks = [Track.of_signal(names[r], own) for r, own in zip(named, values, strict=True)]
        events, roles = stimuli(tracks, sfreq, options, path)
    reach = np.maximum.accumulate(gaps[:, 1])

    def samples(start: int, stop: int) -> Array:
        with np.errstate(all="ignore"):
            data = np.multiply(stored(start, stop)[rows], factors, dtype=np.float32)
        near = gaps[np.searchsorted(reach, start) : np.searchsorted(gaps[:, 0], stop)]
        for first, last in np.maximum(near - start, 0):
            data[:, first:last] = np.nan
        return data

    channels = tuple(names[row] for row in rows)
    others = tuple(name for name in names if name not in channels)
    whole = Recording(
        sfreq, channels, count, samples, events, path, {}, "BrainVision", others, roles
    )
    return _in_segments(whole, sorted({start for start in starts if 0 < start < count}), header)


def _in_segments(whole: Recording, cuts: list[int], header: dict[str, str]) -> Recording:
    """Keep an export's epochs apart, each named by the markers at its time 0."""
    stated = header.get("segmentdatapoints", "")
    length = int(stated) if stated.isdecimal() else min(cuts, default=0)
    segmented = header.get("segmentationtype", "").upper() in ("MARKERBASED", "FIXTIME") and length
    zeros = [event.sample for event in whole.events if event.trial_type == _TIME_ZERO]
    events = [event for event in whole.events if event.trial_type != _TIME_ZERO]
    if not (segmented and len({zero % length for zero in zeros}) == 1):
        if segmented:
            cuts = list(range(length, whole.n_samples, length))
        return replace(whole, events=events, cuts=tuple(cuts))
    zero = zeros[0] % length
    labels = defaultdict(list)
    for event in events:
        if abs(event.sample % length - zero) <= 1 and event.trial_type:
            labels[event.sample // length].append(event.trial_type)
    names = (":".join(dict.fromkeys(labels[n])) for n in range(whole.n_samples // length))
    events = [marker_event(0, whole.sfreq, name) for name in names]
    return kept_apart(replace(whole, events=events, format="BrainVision epochs"), length, zero)


def _entries(path: Path, options: ReadingOptions, limit: int) -> dict[str, str]:
    """Return the `key=value` lines. The free text under [Comment] may look like them too."""
    entries: dict[str, str] = {}
    section = ""
    for line in read_lines(path, options.encoding, limit, "--encoding"):
        key, equals, value = line.strip().partition("=")
        if key.startswith("["):
            section = key.lower()
        elif equals and section.endswith(" infos]") and "user" not in section:
            entries.setdefault(key.strip().lower(), value.strip())
    return entries


def _companion(path: Path, name: str, suffix: str) -> Path:
    """Find a file beside the header. Renaming the three files leaves the old names inside."""
    named = path.parent / re.split(r"[\\/]", name.replace("$b", path.stem))[-1][:200]
    same = path.with_suffix(suffix)
    # After a copy was renamed, the old name may be another recording's.
    has_own_header = named.stem != path.stem and (path.parent / f"{named.stem}.vhdr").is_file()
    return named if named.is_file() and not (has_own_header and same.is_file()) else same


def _markers(
    path: Path, name: str, sfreq: float, options: ReadingOptions
) -> tuple[list[Event], Array, list[int]]:
    """Return the events, each lost stretch's start and end, and the segments' starts."""
    file = _companion(path, name, ".vmrk")
    events = []
    gaps = []
    damaged = []
    starts = []
    if name and not file.is_file():
        warn(f"{path} needs {file.name}, which is not beside it; its markers are not known.")
    entries = _entries(file, options, _MOST_MARKER_BYTES) if file.is_file() else {}
    for key, value in entries.items():
        if not key.startswith("mk"):
            continue
        if not (marker := re.match(r"([^,]*),([^,]*), *(-?\d{1,15}) *, *(\d{0,15})(,|$)", value)):
            damaged.append(key)
            continue
        kind, text = marker.group(1, 2)
        first = int(marker[3]) - 1
        length = int(marker[4] or 1)
        if (kind, text) == GAP_MARKER:
            gaps.append((first, first + length))
        elif kind == "New Segment":
            starts.append(first)
        else:
            label = (kind if kind == _TIME_ZERO else text.strip() or kind).replace(r"\1", ",")
            duration = length / sfreq if length > 1 else 0.0
            events.append(marker_event(first, sfreq, label, duration))
    if damaged:
        warn(f"{file} is damaged or cut short at {damaged[0].title()}; its whole markers are used.")
    return events, np.array(sorted(gaps), np.int64).reshape(-1, 2), starts
