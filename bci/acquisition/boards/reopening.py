"""Keeping a BrainFlow board open through outages."""

import threading
import time

from bci.acquisition import workers
from bci.acquisition.boards.driver import Board, BoardConnection, plain_name
from bci.acquisition.boards.ports import PortClaim
from bci.base.advice import advise, message_of
from bci.base.arrays import Array
from bci.base.errors import BciError
from bci.base.notices import Fault, Kind

#: A board that is silent for this long is opened again. A radio's stalls are shorter.
REOPEN_SECONDS = 2.0
#: A board may take this long over its first samples.
_STARTING_SECONDS = 5.0
#: The pause between two attempts to open a board.
_RETRY_SECONDS = 0.2
# Opening a file again would play it again, and the other two have no link to lose.
_NEVER_REOPENED = ("playback-file", "streaming", "synthetic")
_REOPENER = "reopening a board"


class ReopeningBoard:
    """A board that is opened and configured again whenever it falls silent.

    Opening takes seconds and holds BrainFlow's one lock. So a worker does it, and until it is
    done `poll` and `close` make no call to BrainFlow.
    """

    def __init__(self, connection: BoardConnection) -> None:
        self._fault = Fault(Kind.SIGNAL, "board")
        self._connection = connection
        # An earlier run's last attempt may still have the port.
        workers.wait_for_stopped(_REOPENER)
        self._claim = PortClaim(connection.serial_port)
        try:
            board = Board(connection)
        except BaseException:
            self._claim.release()
            raise
        self.adjustment = board.adjustment
        self._board: Board | None = board
        self._handover = threading.Lock()
        self._reopener: workers.Worker | None = None
        self._reopens = plain_name(connection.board) not in _NEVER_REOPENED
        self._starting = True
        self._restarted = False
        self._silent_since: float | None = None

    def poll(self, timeout: float) -> tuple[Array, Array, bool] | None:
        """Return new rows, their times, and whether they are the first since a reopening."""
        if not (board := self._board):
            time.sleep(timeout)
            return None
        rows = board.poll(timeout)
        if rows.shape[1]:
            restarted = self._restarted
            self._restarted = False
            self._starting = False
            self._silent_since = None
            return rows, board.times(rows), restarted
        self._silent_since = self._silent_since or time.monotonic()
        patience = _STARTING_SECONDS if self._starting else REOPEN_SECONDS
        if self._reopens and time.monotonic() > self._silent_since + patience:
            self._board = None
            self._silent_since = None
            self._starting = True
            self._restarted = True
            self._reopener = workers.Worker(_REOPENER, lambda stop: self._reopen(board, stop))
        return None

    def close(self) -> None:
        with self._handover:
            board = self._board
            self._board = None
            if self._reopener:
                self._reopener.stop()
        # With no board, the worker is opening one, and releases the port when its attempt ends.
        if board:
            board.close()
            self._claim.release()

    def _reopen(self, silent: Board, stop: threading.Event) -> None:
        silent.close()
        told = set()
        while not stop.is_set():
            try:
                board = Board(self._connection)
            except BciError as error:
                if str(error) not in told:
                    told.add(str(error))
                    self._fault.begin(advise(message_of(error), "The run waits, and keeps trying."))
                stop.wait(_RETRY_SECONDS)
                continue
            with self._handover:
                if not stop.is_set():
                    self._board = board
                    self._fault.end("The board is open again.")
                    return
            board.close()
        self._claim.release()
