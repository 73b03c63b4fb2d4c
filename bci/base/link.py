"""Messages between our processes, over a child's standard input and output.

Pipes need no port, no fork and no signal, and each end notices at once when the other dies.
Neither end ever waits for the other.
"""

import contextlib
import faulthandler
import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
from pathlib import Path
from typing import IO, Any

from bci.base.processes import children_of, kill_all, outlasting_the_terminal

#: With more than this many messages unsent, a droppable message is dropped.
BACKLOG = 64
#: With this many messages unread, no more are taken from the pipe, so the sender drops what it may.
_MOST_UNREAD = 1024
_COMPLAINT_BYTES = 2**14
#: How long closing waits for the thread that reads or writes.
_JOIN_SECONDS = 2.0


class Link:
    """One end of a connection. `alive` turns false once all that was sent has been received."""

    def __init__(self, reader: IO[bytes], writer: IO[bytes]) -> None:
        self.alive = True
        self._inbox: queue.Queue[Any] = queue.Queue(_MOST_UNREAD)
        self._outbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._reader = threading.Thread(target=self._read, args=(reader,), daemon=True)
        self._writer = threading.Thread(target=self._write, args=(writer,), daemon=True)
        self._reader.start()
        self._writer.start()

    def send(self, message: object, droppable: bool = False) -> None:
        if self._writer.is_alive() and not (droppable and self._outbox.qsize() > BACKLOG):
            self._outbox.put(message)

    def receive(self, timeout: float = 0.0) -> list[Any]:
        """Return the messages that have come, waiting at most `timeout` s for the first."""
        messages = []
        if timeout and self.alive:
            with contextlib.suppress(queue.Empty):
                messages.append(self._inbox.get(timeout=timeout))
        for _ in range(self._inbox.qsize()):
            messages.append(self._inbox.get())
        if messages and messages[-1] is None:
            self.alive = False
            messages.pop()
        return messages

    def close(self) -> None:
        """Send what is left, then hang up."""
        self._outbox.put(None)
        self._writer.join(_JOIN_SECONDS)

    def _read(self, reader: IO[bytes]) -> None:
        try:
            with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError), reader:
                while True:
                    self._inbox.put(pickle.load(reader))
        finally:
            self._inbox.put(None)

    def _write(self, writer: IO[bytes]) -> None:
        with contextlib.suppress(OSError), writer:
            while (message := self._outbox.get()) is not None:
                writer.write(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))
                writer.flush()


class Child(Link):
    """A process that runs `main(link)` of one of our modules."""

    def __init__(self, module: str) -> None:
        # -P keeps the user's own files, such as a random.py, from hiding real modules.
        start = (
            "import sys; sys.path.append(sys.argv[1]); "
            "from bci.base.link import serve; serve(sys.argv[2])"
        )
        self._log = _open_log()
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", start, str(Path(__file__).parents[2]), module],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
        )
        assert self.process.stdout and self.process.stdin
        super().__init__(self.process.stdout, self.process.stdin)

    def complaints(self) -> str:
        """Return the end of what the process has printed, such as its traceback."""
        size = os.fstat(self._log.fileno()).st_size
        self._log.seek(max(0, size - _COMPLAINT_BYTES))
        return self._log.read().decode(errors="replace").strip()

    def last_words(self) -> str:
        """Return the last line that the process complained with."""
        lines = self.complaints().splitlines()
        return lines[-1].strip().rstrip(".") if lines else "it gave no reason"

    def close(self, patience: float = 3.0) -> None:
        super().close()
        try:
            self.process.wait(patience)
        except subprocess.TimeoutExpired:
            # Its children would end by themselves too, but only some time after this has returned.
            orphans = children_of(self.process.pid)
            self.process.kill()
            self.process.wait()
            kill_all(orphans)
        # The reader may be waiting for room.
        self.receive()
        self._reader.join(_JOIN_SECONDS)
        self._log.close()

    def kill(self) -> None:
        """End the process at once, even if it hangs."""
        self.process.kill()
        self.close()


def _open_log() -> IO[bytes]:
    try:
        return tempfile.TemporaryFile()
    except OSError:
        # With the disk full, a process with no log is better than none.
        return Path(os.devnull).open("r+b")


def serve(module: str) -> None:
    """The child's side of `Child`."""
    # Ctrl-C reaches every process of the terminal. The parent ends its children in order.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    link = Link(os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb"))
    # Libraries print, and that must not get among the messages.
    os.dup2(2, 1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    # A crash in a driver then leaves a traceback too.
    faulthandler.enable()
    status = 0
    try:
        with outlasting_the_terminal():
            __import__(module, fromlist=["main"]).main(link)
    except Exception:
        sys.excepthook(*sys.exc_info())
        status = 1
    link.close()
    sys.stderr.flush()
    # A normal exit would wait for the reading thread's lock.
    os._exit(status)
