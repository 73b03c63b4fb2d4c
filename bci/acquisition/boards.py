"""Any BrainFlow board as a source."""

import contextlib
import re
import time
import warnings
from typing import Any

import numpy as np
from brainflow.board_shim import BoardIds, BoardShim, BrainFlowError, BrainFlowInputParams
from pylsl import local_clock

from bci.acquisition.profiles import Profile
from bci.acquisition.source import Chunk, StreamInfo
from bci.acquisition.wiring import wire
from bci.base.arrays import Array
from bci.base.errors import BciError, InputError, suggest
from bci.base.settings import Settings, validate

# The period and step of the packet counter, for boards on which it counts samples.
_COUNTERS = {
    "synthetic": (256, 1),
    "cyton": (256, 1),
    "cyton-daisy": (256, 2),
    "unicorn": (2**32, 1),
}
_NOT_EEG = ("analog", "other", "marker")


class Connection(Settings):
    """The `[connection]` table: the board, and the fields of `BrainFlowInputParams`."""

    board: str
    master_board: str | None = None
    serial_port: str = ""
    serial_number: str = ""
    mac_address: str = ""
    ip_address: str = ""
    ip_port: int = 0
    ip_protocol: int = 0
    other_info: str = ""
    timeout: int = 0
    file: str = ""
    #: Commands for `config_board`, sent before the stream starts.
    config: tuple[str, ...] = ()


def _plain(name: str) -> str:
    return re.sub(r"[\s_]+", "-", name.strip().lower()).replace("-board", "")


def board_ids() -> dict[str, int]:
    return {_plain(board.name): board.value for board in BoardIds if board != BoardIds.NO_BOARD}


def serial_ports() -> dict[str, str]:
    """Map the names of this computer's serial ports to what is plugged into them."""
    from serial.tools.list_ports import comports

    return {port.device: port.description for port in sorted(comports())}


def board_id(name: str) -> int:
    known = board_ids()
    if _plain(name) not in known:
        raise InputError(f"BrainFlow has no board '{name}'. {suggest(_plain(name), known)}")
    return known[_plain(name)]


def describe(name: str) -> dict[str, Any]:
    """Return BrainFlow's description of a board's rows."""
    with warnings.catch_warnings():
        # Its first call imports pkg_resources, which warns of its own age.
        warnings.simplefilter("ignore")
        BoardShim.disable_board_logger()
    return BoardShim.get_board_descr(board_id(name))


class _Shim(BoardShim):
    def __del__(self) -> None:
        """BrainFlow's own would end a later session with the same board, whenever it is run."""


class Board:
    """A streaming `BoardShim`."""

    def __init__(self, connection: Connection) -> None:
        self.layout = describe(connection.master_board or connection.board)
        params = BrainFlowInputParams()
        vars(params).update(connection.model_dump(exclude={"board", "master_board", "config"}))
        if connection.master_board:
            params.master_board = board_id(connection.master_board)
        try:
            self._shim = _Shim(board_id(connection.board), params)
            self._shim.prepare_session()
            for command in connection.config:
                self._shim.config_board(command)
            self._shim.start_stream()
        except BrainFlowError as error:
            self.close()
            wrong = "INVALID_ARGUMENTS" in str(error) or "UNABLE_TO_OPEN_PORT" in str(error)
            port = f" on {connection.serial_port}" if connection.serial_port else ""
            raise (InputError if wrong else BciError)(
                f"Can't open the board '{connection.board}'{port} ({error}). Check that it is "
                "on and not in use, and give its port or address, such as "
                "--set connection.serial_port=COM3 ('bci list ports' shows the ports)."
            ) from error

    def poll(self, timeout: float) -> Array:
        """Return all rows × the new samples, waiting at most `timeout` s for the first."""
        deadline = time.monotonic() + timeout
        while not self._shim.get_board_data_count() and time.monotonic() < deadline:
            time.sleep(0.001)
        return self._shim.get_board_data()

    def times(self, rows: Array) -> Array:
        """Put BrainFlow's Unix times on our clock. Doing so anew each time survives a reset."""
        return rows[self.layout["timestamp_channel"]] + (local_clock() - time.time())

    def close(self) -> None:
        with contextlib.suppress(BrainFlowError, AttributeError):
            self._shim.release_session()


class BrainFlowSource:
    """The board named by the profile's `[connection]`."""

    def __init__(self, profile: Profile) -> None:
        connection = validate(Connection, profile.connection, f"[connection] of {profile.name}")
        name = _plain(connection.master_board or connection.board)
        layout = describe(name)
        self._rows = list(layout.get("eeg_channels", ()))
        labels = [*layout.get("eeg_names", "").split(","), *[""] * len(self._rows)]
        labels, eeg = labels[: len(self._rows)], [True] * len(self._rows)
        for kind in _NOT_EEG:
            rows = layout.get(f"{kind}_channels", np.atleast_1d(layout.get(f"{kind}_channel", [])))
            self._rows += list(rows)
            labels += [f"{kind}{number}" for number in range(1, len(rows) + 1)]
        eeg += [False] * (len(labels) - len(eeg))
        self._wiring = wire(profile, labels, eeg, f"the board '{name}'")
        self._scales = np.full(len(labels), profile.scale or 1.0)
        self._counter = layout["package_num_channel"] if name in _COUNTERS else None
        self.info = StreamInfo(
            layout["name"],
            # Some boards change their rate by a command, and BrainFlow does not know of it.
            profile.sfreq if profile.sfreq and connection.config else layout["sampling_rate"],
            self._wiring.channels,
            self._wiring.aux,
            *_COUNTERS.get(name, ()),
        )
        self._board = Board(connection)

    def read(self, timeout: float) -> Chunk:
        rows = self._board.poll(timeout)
        counter = None if self._counter is None else rows[self._counter]
        data = self._wiring.apply(rows[self._rows], self._scales)
        return Chunk(data, self._board.times(rows), counter)

    def close(self) -> None:
        self._board.close()
