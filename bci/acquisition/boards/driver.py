"""BrainFlow's boards: their names, and opening and reading one."""

import contextlib
import os
import re
import tempfile
import threading
import time
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from brainflow.board_shim import (
    BoardIds,
    BoardShim,
    BrainFlowError,
    BrainFlowInputParams,
    LogLevels,
)
from brainflow.exit_codes import BrainFlowExitCodes
from pylsl import local_clock

from bci.acquisition.boards import daisy
from bci.acquisition.boards.advice import explain_failure
from bci.acquisition.boards.ports import require_unused
from bci.base.arrays import Array
from bci.base.errors import InputError, suggest
from bci.base.settings import Settings

# BrainFlow has one log for the whole process.
_LOG_LOCK = threading.Lock()


class BoardConnection(Settings):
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


def plain_name(name: str) -> str:
    return re.sub(r"[\s_]+", "-", name.strip().lower()).replace("-board", "")


def board_ids() -> dict[str, int]:
    return {plain_name(board.name): board.value for board in BoardIds if board != BoardIds.NO_BOARD}


def serial_ports() -> dict[str, str]:
    """Map the names of this computer's serial ports to what is plugged into them."""
    from serial.tools.list_ports import comports

    return {port.device: port.description for port in sorted(comports())}


def board_id(name: str) -> int:
    known = board_ids()
    if plain_name(name) not in known:
        raise InputError(f"BrainFlow has no board '{name}'. {suggest(plain_name(name), known)}")
    return known[plain_name(name)]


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


@contextlib.contextmanager
def _log_file() -> Iterator[Path]:
    try:
        folder = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
    except OSError:
        # With the disk full, the board must still open.
        yield Path(os.devnull)
        return
    with folder:
        yield Path(folder.name) / "brainflow.log"


@contextlib.contextmanager
def _logging(lines: list[str]) -> Iterator[None]:
    """Collect BrainFlow's warnings and errors, which alone tell why it failed."""
    with _LOG_LOCK, _log_file() as path:
        with contextlib.suppress(BrainFlowError):
            BoardShim.set_log_file(str(path))
            BoardShim.set_log_level(LogLevels.LEVEL_WARN.value)
        try:
            yield
        finally:
            BoardShim.disable_board_logger()
            with contextlib.suppress(BrainFlowError, OSError):
                BoardShim.set_log_file(os.devnull)
                lines += re.findall(r"\[(?:warning|error)\] (.+)", path.read_text(errors="replace"))


class Board:
    """A streaming `BoardShim`. `adjustment` tells what had to be set right on it, if anything."""

    def __init__(self, connection: BoardConnection) -> None:
        self.layout = describe(connection.master_board or connection.board)
        name = plain_name(connection.board)
        port = connection.serial_port
        params = BrainFlowInputParams()
        vars(params).update(connection.model_dump(exclude={"board", "master_board", "config"}))
        if connection.master_board:
            params.master_board = board_id(connection.master_board)
        require_unused(port)
        log: list[str] = []
        try:
            with _logging(log):
                self._shim = _Shim(board_id(name), params)
                self._shim.prepare_session()
                self.adjustment = daisy.match(name, port, self._command)
                for command in connection.config:
                    self._command(command)
                self._shim.start_stream()
        except BaseException as error:
            self.close()
            if isinstance(error, BrainFlowError):
                raise explain_failure(name, port, str(error), log) from error
            raise

    def _command(self, command: str) -> str:
        """Send a command and return the answer, which BrainFlow itself does not look at."""
        not_ready = BrainFlowExitCodes.BOARD_NOT_READY_ERROR.value
        try:
            answer = self._shim.config_board(command)
        except UnicodeDecodeError:
            raise BrainFlowError(f"the answer to '{command}' is not text", not_ready) from None
        # A Cyton's dongle says this for a board that is off.
        if "Communications timeout" in answer:
            raise BrainFlowError(f"the board did not answer '{command}'", not_ready)
        return answer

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
