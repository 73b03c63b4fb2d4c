"""Which board wrote a BrainFlow file. The files have no header, so each guess is checked."""

import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from bci.base.advice import advise
from bci.base.errors import InputError, listing, suggest
from bci.recording.formats.text.counters import counting_step, is_counter
from bci.recording.formats.text.layout import TextLayout, is_unix_time
from bci.recording.options import ReadingOptions

#: What a counter that does not fit a board adds to its distance. It outweighs any wrong rate.
_WRONG_COUNTER_DISTANCE = 10


@dataclass(frozen=True)
class _Guess:
    """`shift` is 1 after a row index, which pandas adds."""

    name: str
    board: dict[str, Any]
    shift: int

    @property
    def eeg(self) -> tuple[int, ...]:
        return tuple(row + self.shift for row in self.board["eeg_channels"])

    def column(self, role: str) -> int:
        return int(self.board.get(f"{role}_channel", 2**16)) + self.shift

    def objection(self, layout: TextLayout) -> str | None:
        """Say what in the data speaks against this layout."""
        counter, marker = (layout.numbers(self.column(role)) for role in ("package_num", "marker"))
        if self.shift and counting_step(layout.numbers(0)) != 1:
            return "column 1 is no row index"
        if not is_unix_time(layout.numbers(self.column("timestamp"))):
            return f"column {self.column('timestamp') + 1} holds no Unix times"
        if len(counter) > 8 and ((counter % 1).any() or np.mean(np.diff(counter) >= 0) < 0.8):
            return f"column {self.column('package_num') + 1} does not count"
        if len(marker) > 8 and np.mean(marker != 0) > 0.5:
            return f"column {self.column('marker') + 1} is seldom 0, as one of markers is"
        for column in self.eeg:
            if is_counter(values := layout.numbers(column)) or is_unix_time(values):
                return f"column {column + 1} counts, so it is no EEG"
        return None

    def distance(self, layout: TextLayout) -> float:
        """How far the timestamps' pace is from the board's rate. They may come in bursts."""
        stamps = layout.numbers(self.column("timestamp"))
        period = (
            np.polyfit(np.arange(len(stamps)), stamps - stamps[0], 1)[0] if len(stamps) > 2 else 0
        )
        # Only a Daisy counts in twos.
        in_twos = counting_step(layout.numbers(self.column("package_num"))) == 2
        pace = abs(np.log(period * self.board["sampling_rate"])) if period > 0 else 0.0
        if in_twos and "daisy" not in self.name:
            return float(pace + _WRONG_COUNTER_DISTANCE)
        return float(pace)

    def names(self, width: int, with_sites: bool = True) -> list[str]:
        sites = (self.board.get("eeg_names") or "").split(",") if with_sites else []
        # OpenBCI's inputs go wherever their owner puts them, whatever BrainFlow calls them.
        if len(sites) != len(self.eeg) or self.name.startswith(("cyton", "ganglion")):
            sites = [f"EXG Channel {i}" for i in range(len(self.eeg))]
        roles = {"package_num": "Package", "timestamp": "Timestamp", "marker": "Marker"}
        known = {self.shift - 1: "Row", **{self.column(role): roles[role] for role in roles}}
        known |= dict(zip(self.eeg, sites, strict=True))
        return [known.get(index, f"Other {index + 1}") for index in range(width)]


def brainflow_columns(
    layout: TextLayout, options: ReadingOptions, path: Path
) -> tuple[list[str], float] | None:
    """Return the columns' names and the board's rate, if this is a BrainFlow file."""
    width = len(layout.names)
    if options.board:
        guess = _stated(layout, options.board, path)
        return guess.names(width), float(guess.board["sampling_rate"])
    if width <= 4 or not any(is_unix_time(layout.numbers(i)) for i in range(1, width)):
        return None
    if not (fitting := [g for g in _guesses(_boards(), width) if not g.objection(layout)]):
        return None
    nearest = min(guess.distance(layout) for guess in fitting)
    close = [guess for guess in fitting if guess.distance(layout) <= nearest + 1e-9]
    if len({(guess.eeg, guess.board["sampling_rate"]) for guess in close}) > 1:
        raise InputError(
            advise(
                f"{path} looks like a BrainFlow file, but its {width} columns fit the boards "
                f"{listing(guess.name for guess in close)}.",
                terminal="Say which with --board.",
            )
        )
    agreed = len({guess.board.get("eeg_names") for guess in close}) == 1
    return close[0].names(width, agreed), float(close[0].board["sampling_rate"])


def _stated(layout: TextLayout, board: str, path: Path) -> _Guess:
    boards = _boards()
    width = len(layout.names)
    name = re.sub(r"[\s_]+", "-", board.lower()).removesuffix("-board")
    if name not in boards:
        raise InputError(f"There is no board '{board}'. {suggest(name, boards)}")
    guesses = list(_guesses({name: boards[name]}, width))
    rows = boards[name]["num_rows"]
    if sound := [guess for guess in guesses if not guess.objection(layout)]:
        return sound[0]
    # Timestamps may have been made relative since; the user's word counts for more than they do.
    if rows == width and "Unix" in str(guesses[0].objection(layout)):
        return guesses[0]
    seen = f", and {guesses[0].objection(layout)}" if guesses else ""
    raise InputError(
        f"{path} has {width} columns{seen}, but the board {name} writes {rows}. Check --board, or "
        "name the EEG columns with --eeg."
    )


def _guesses(boards: dict[str, dict[str, Any]], width: int) -> Iterator[_Guess]:
    for shift in (0, 1):
        for name, board in boards.items():
            widths = [board["num_rows"]]
            if board.get("marker_channel") == board["num_rows"] - 1:
                # Before version 3.9 there was no last row for markers.
                widths.append(board["num_rows"] - 1)
            if width - shift in widths:
                yield _Guess(name, board, shift)


def _boards() -> dict[str, dict[str, Any]]:
    """Return BrainFlow's own table of boards with EEG. Looking one up opens no device."""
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
