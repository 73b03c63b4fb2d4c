"""What is known of the text files of particular devices, where the files don't say it."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from bci.recording.channels import canonical, distinct, is_electrode
from bci.recording.events import column_name
from bci.recording.formats.text.brainflow_files import brainflow_columns
from bci.recording.formats.text.layout import CLOCK, TextLayout, is_unix_time
from bci.recording.options import ReadingOptions

#: The Unicorn's electrodes are fixed in its cap.
_UNICORN = ("Fz", "C3", "Cz", "C4", "Pz", "PO7", "Oz", "PO8")
_UNICORN_REST = (
    *(f"{sensor} {axis}" for sensor in ("Accelerometer", "Gyroscope") for axis in "XYZ"),
    *("Battery Level", "Counter", "Validation Indicator"),
)
_MUSE = {"tp9", "af7", "af8", "tp10"}
LATE_MARKER = "Marker0"


def recognise(
    layout: TextLayout, options: ReadingOptions, path: Path
) -> tuple[TextLayout, str, float | None]:
    """Return the layout with the device's column names, the format's name, and its usual rate."""
    keys = [canonical(name) for name in layout.names]
    if re.search("openbci|obci", layout.preamble, re.IGNORECASE):
        named = layout if layout.named else _with_names(layout, _old_openbci(layout))
        return named, "OpenBCI GUI", None
    if layout.named:
        return _recognise_header(layout, keys)
    # The first column may be a row index, which pandas adds.
    for shift in (0, 1):
        if not options.board and len(keys) - shift in (17, 18) and _is_unicorn(layout, shift):
            names = [*_UNICORN, *_UNICORN_REST, "Trigger"]
            if shift:
                names.insert(0, "Row")
            return _with_names(layout, names[: len(keys)]), "Unicorn", 250.0
    if board := brainflow_columns(layout, options, path):
        return _with_names(layout, board[0]), "BrainFlow", board[1]
    return layout, "text", None


def _recognise_header(layout: TextLayout, keys: list[str]) -> tuple[TextLayout, str, float | None]:
    """Tell the device by the columns' names, whose canonical forms are `keys`."""
    sites = {f"eeg{number}": site for number, site in enumerate(_UNICORN, 1)}
    plain = [re.sub(r"\W", "", key) for key in keys]
    eight = {key for key in plain if re.fullmatch(r"eeg\d+", key)} == sites.keys()
    if eight and any(key.startswith(("validation", "batterylevel")) for key in plain):
        return _with_names(layout, list(map(sites.get, plain, layout.names))), "Unicorn", 250.0
    if {*keys} >= _MUSE and not {"cz", "pz", "fz", "c3"} & {*keys}:
        names = [re.sub("(?i)^raw_", "", name) for name in layout.names]
        # muse-lsl adds its marker cells, but not their name, once the first marker has come.
        if names[0] == "timestamps" and "marker" not in "".join(keys):
            names.append(LATE_MARKER)
        return replace(_with_names(layout, names), late_markers=True), "Muse", 256.0
    # The line of settings above the header is often taken away.
    if {"counter", "interpolated"} <= {*plain}:
        return _emotiv(layout), "Emotiv", 128.0
    return layout, "text", None


def _with_names(layout: TextLayout, names: Any) -> TextLayout:
    return replace(layout, names=distinct(names), named=True)


def _emotiv(layout: TextLayout) -> TextLayout:
    """Keep the electrodes, the counter, the whole timestamps and the markers' values."""
    names = [re.sub(r"(?i)^EEG\.", "", name) for name in layout.names]
    useful = ("counter", "timestamp", "marker", "markers", "markervalueint")
    plain = [column_name(name).replace("_", "") for name in names]
    ignored = (i for i, name in enumerate(names) if not (is_electrode(name) or plain[i] in useful))
    return replace(_with_names(layout, names), ignored=frozenset(ignored))


def _old_openbci(layout: TextLayout) -> list[str]:
    """Name the columns of the GUI before version 5: index, EEG, auxiliary values, times."""
    width = len(layout.names)
    times = {}
    for index in range(max(width - 2, 1), width):
        if any(map(CLOCK.fullmatch, layout.column(index))):
            times[index] = "Timestamp (Formatted)"
        elif is_unix_time(layout.numbers(index), 1e-3):
            times[index] = "Timestamp"
    room = width - 1 - len(times)
    stated = re.search(r"(?i)number of channels\W+(\d{1,4})", layout.preamble)
    count = int(stated[1]) if stated else next((n for n in (16, 8, 4) if n <= room), room)
    names = ["Sample Index", *(f"EXG Channel {i}" for i in range(min(count, room)))]
    return names + [times.get(i, f"Aux {i - count}") for i in range(len(names), width)]


def _is_unicorn(layout: TextLayout, shift: int) -> bool:
    counter = layout.numbers(15 + shift)
    valid = layout.numbers(16 + shift)
    steady = len(counter) > 1 and np.isfinite(counter).all() and np.median(np.diff(counter)) == 1
    return bool(steady and len(valid) and np.isin(valid, (0, 1)).all())
