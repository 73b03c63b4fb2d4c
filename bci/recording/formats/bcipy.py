"""What a BciPy session folder holds beside its table of samples."""

import contextlib
import json
import math
import re
from pathlib import Path

from bci.base import limits
from bci.base.errors import InputError, warn
from bci.base.text import read_lines, read_text
from bci.recording.events import NONTARGET, TARGET, Event
from bci.recording.markers import with_attended
from bci.recording.options import ReadingOptions
from bci.recording.timestamps import FileTimestamps

SAMPLES = ("raw_data.csv", "rawdata.csv")
TRIGGERS = "triggers.txt"
#: The common-mode and auxiliary inputs of a DSI headset, for sessions with no list of devices.
_DSI_AUXILIARY = ["CM", "X1", "X2", "X3"]


def is_session(path: Path) -> bool:
    return path.name in SAMPLES and path.with_name(TRIGGERS).is_file()


def left_out(path: Path, preamble: str) -> list[str]:
    """Return the channels that BciPy itself does not analyse."""
    with contextlib.suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
        for device in json.loads(read_text(path.with_name("devices.json"))):
            if device["content_type"].upper() == "EEG":
                return list(map(str, device["excluded_from_analysis"]))
    return _DSI_AUXILIARY if re.search(r"daq_type\W+DSI", preamble) else []


def read_triggers(
    path: Path, sfreq: float, timeline: FileTimestamps | None, options: ReadingOptions
) -> list[Event]:
    """Return the symbols that were shown. Each inquiry is a selection."""
    file = path.with_name(TRIGGERS)
    rows = _rows(file, options)
    first = {(label, kind): time for label, kind, time in reversed(rows)}
    # Version 1 notes one moment on both clocks.
    moment = first.get(("offset", "offset_correction"), math.nan)
    older = moment - first.get(("calibration_trigger", "calib"), math.nan)
    if math.isnan(offset := first.get(("starting_offset", "offset"), older)):
        warn(f"{file} gives no offset, so its times are taken to count from the first sample.")
        offset = 0.0
    onsets = [time + offset for _, _, time in rows]
    if timeline and abs(timeline.start + offset) < 0.1:
        # The triggers are on the clock of the samples' own stamps, which follow the amplifier.
        onsets = timeline.onsets([time for _, _, time in rows], 1.0, relative=False)
    events = []
    selection = -1
    between_selections = True
    asked = None
    for (label, kind, _), onset in zip(rows, onsets, strict=True):
        symbol = "<back>" if label == "<" else label
        if kind in (TARGET, NONTARGET):
            if between_selections:
                selection += 1
            between_selections = False
            events.append(Event(onset, round(onset * sfreq), kind, selection, (symbol,), asked))
        elif kind in ("prompt", "first_pres_target"):
            between_selections = True
            asked = symbol
        elif kind == "fixation" and not between_selections:
            between_selections = True
            asked = None
    return with_attended(events)


def _rows(file: Path, options: ReadingOptions) -> list[tuple[str, str, float]]:
    rows = []
    for number, line in enumerate(read_lines(file, options.encoding, 2**27, "--encoding"), 1):
        if not (cells := line.split()):
            continue
        try:
            *label, kind, time = cells
            if not (label and abs(float(time)) < 1e12):
                raise ValueError(line)
        except ValueError:
            raise InputError(
                f"{file}, line {number} is not a symbol, its kind and a time. Correct that line."
            ) from None
        rows.append((" ".join(label), kind, float(time)))
    limits.require_at_most(len(rows), limits.EVENTS, "events", file)
    return rows
