"""What is known of the text files of particular devices, where the files don't say it."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from bci.base.errors import InputError, listing, suggest
from bci.recording.channels import canonical, distinct
from bci.recording.formats.text_layout import CLOCK, TextLayout
from bci.recording.options import ReadingOptions
from bci.recording.timestamps import rough_period

#: The Unicorn's electrodes are fixed in its cap.
_UNICORN = ("Fz", "C3", "Cz", "C4", "Pz", "PO7", "Oz", "PO8")
_UNICORN_REST = (
    *(f"{sensor} {axis}" for sensor in ("Accelerometer", "Gyroscope") for axis in "XYZ"),
    *("Battery Level", "Counter", "Validation Indicator"),
)
_MUSE = {"tp9", "af7", "af8", "tp10"}


def recognise(
    layout: TextLayout, options: ReadingOptions, path: Path
) -> tuple[TextLayout, str, float | None]:
    """Return the layout with the device's column names, the format's name, and its usual rate."""
    keys = [canonical(name) for name in layout.names]
    if re.search("openbci|obci", layout.preamble, re.IGNORECASE):
        named = layout if layout.named else _with_names(layout, _old_openbci(layout))
        return named, "OpenBCI GUI", None
    if layout.named:
        sites = {f"eeg{number}": site for number, site in enumerate(_UNICORN, 1)}
        plain = [re.sub(r"\W", "", key) for key in keys]
        eight = {key for key in plain if re.fullmatch(r"eeg\d+", key)} == sites.keys()
        if eight and any(key.startswith(("validation", "batterylevel")) for key in plain):
            return _with_names(layout, list(map(sites.get, plain, layout.names))), "Unicorn", 250.0
        if {*keys} >= _MUSE and not {"cz", "pz", "fz", "c3"} & {*keys}:
            names = [re.sub("(?i)^raw_", "", name) for name in layout.names]
            return _with_names(layout, names), "Muse", 256.0
        return layout, "text", None
    if not options.board and len(keys) in (17, 18) and _is_unicorn(layout):
        names = [*_UNICORN, *_UNICORN_REST, "Trigger"][: len(keys)]
        return _with_names(layout, names), "Unicorn", 250.0
    if board := _brainflow_board(layout, options, path):
        return _with_names(layout, board[0]), "BrainFlow", board[1]
    return layout, "text", None


def _with_names(layout: TextLayout, names: Any) -> TextLayout:
    return replace(layout, names=distinct(names), named=True)


def _numbers(layout: TextLayout, index: int) -> Any:
    try:
        return np.array([layout.number(cell, 0) for cell in layout.column(index)])
    except ValueError:
        return np.zeros(0)


def _is_unix_time(values: Any, unit: float = 1.0) -> bool:
    return len(values) > 0 and bool(((values * unit > 1e9) & (values * unit < 5e9)).all())


def _old_openbci(layout: TextLayout) -> list[str]:
    """Name the columns of the GUI before version 5: index, EEG, auxiliary values, times."""
    width = len(layout.names)
    times = {}
    for index in range(max(width - 2, 1), width):
        if any(map(CLOCK.fullmatch, layout.column(index))):
            times[index] = "Timestamp (Formatted)"
        elif _is_unix_time(_numbers(layout, index), 1e-3):
            times[index] = "Timestamp"
    room = width - 1 - len(times)
    stated = re.search(r"(?i)number of channels\W+(\d{1,4})", layout.preamble)
    count = int(stated[1]) if stated else next((n for n in (16, 8, 4) if n <= room), room)
    names = ["Sample Index", *(f"EXG Channel {i}" for i in range(min(count, room)))]
    return names + [times.get(i, f"Aux {i - count}") for i in range(len(names), width)]


def _is_unicorn(layout: TextLayout) -> bool:
    counter, valid = _numbers(layout, 15), _numbers(layout, 16)
    steady = len(counter) > 1 and np.isfinite(counter).all() and np.median(np.diff(counter)) == 1
    return bool(steady and len(valid) and np.isin(valid, (0, 1)).all())


def _brainflow_board(
    layout: TextLayout, options: ReadingOptions, path: Path
) -> tuple[Any, float] | None:
    """Tell the board from the number of columns, the place of the timestamps and their pace."""
    width = len(layout.names)
    clocks = [index for index in range(1, width) if _is_unix_time(_numbers(layout, index))]
    if not options.board and not (clocks and width > 4):
        return None
    boards = _boards()
    if options.board:
        name = re.sub(r"[\s_]+", "-", options.board.lower()).removesuffix("-board")
        if name not in boards:
            raise InputError(f"There is no board '{options.board}'. {suggest(name, boards)}")
        if (rows := boards[name]["num_rows"]) != width:
            raise InputError(
                f"{path} has {width} columns, but the board {name} writes {rows}. Check --board."
            )
        return _columns(name, boards[name]), float(boards[name]["sampling_rate"])
    fitting = {
        name: board
        for name, board in boards.items()
        if board["num_rows"] == width and board.get("timestamp_channel") in clocks
    }
    if not fitting:
        return None

    def distance(board: dict[str, Any]) -> float:
        period = rough_period(_numbers(layout, board["timestamp_channel"]))
        return abs(np.log(period * board["sampling_rate"])) if period > 0 else 0.0

    nearest = min(map(distance, fitting.values()))
    close = {name: board for name, board in fitting.items() if distance(board) <= nearest + 1e-9}
    if len({(*b["eeg_channels"], b["sampling_rate"]) for b in close.values()}) > 1:
        raise InputError(
            f"{path} looks like a BrainFlow file, but could be from {listing(close)}. "
            "Say which with --board."
        )
    name, board = next(iter(close.items()))
    agreed = len({other.get("eeg_names") for other in close.values()}) == 1
    return _columns(name, board if agreed else {**board, "eeg_names": ""}), float(
        board["sampling_rate"]
    )


def _boards() -> dict[str, dict[str, Any]]:
    """Return BrainFlow's own table of boards with EEG. Looking one up opens no device."""
    import warnings

    with warnings.catch_warnings(action="ignore"):
        from brainflow.board_shim import BoardIds, BoardShim
        from brainflow.exit_codes import BrainFlowError

        boards = {}
        for board in (board for board in BoardIds if board.value >= BoardIds.SYNTHETIC_BOARD):
            try:
                table = BoardShim.get_board_descr(board.value)
            except BrainFlowError:
                continue
            if table.get("eeg_channels") and table.get("sampling_rate"):
                boards[board.name.lower().removesuffix("_board").replace("_", "-")] = table
    return boards


def _columns(name: str, board: dict[str, Any]) -> list[str]:
    names = [f"Other {index + 1}" for index in range(board["num_rows"])]
    sites = (board.get("eeg_names") or "").split(",")
    # OpenBCI's inputs go wherever their owner puts them, whatever BrainFlow calls them.
    if len(sites) != len(board["eeg_channels"]) or name.startswith(("cyton", "ganglion")):
        sites = [f"EXG Channel {i}" for i in range(len(board["eeg_channels"]))]
    roles = {"package_num": "Package", "timestamp": "Timestamp", "marker": "Marker"}
    known = {board.get(f"{role}_channel"): title for role, title in roles.items()}
    known |= dict(zip(board["eeg_channels"], sites, strict=True))
    return [known.get(index, other) for index, other in enumerate(names)]
