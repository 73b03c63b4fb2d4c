"""Keeping a slow or failing output away from the engine's thread."""

import queue
import threading

from bci.base.errors import BciError, warn
from bci.spelling.output import Edit, Output


class ClosableOutput(Output):
    """An output that holds something, such as a connection, until the run ends."""

    def close(self) -> None:
        """The run has ended, and nothing more will come."""


class QueuedOutput(ClosableOutput):
    """Passes each call on to `output`, in order, on a thread of its own."""

    def __init__(self, name: str, output: Output) -> None:
        self.name, self.output = name, output
        self._calls: queue.SimpleQueue[tuple[str, tuple[object, ...]]] = queue.SimpleQueue()
        self._failing: set[str] = set()
        self._thread = threading.Thread(target=self._work, name=f"output {name}", daemon=True)
        self._thread.start()

    def edited(self, edit: Edit) -> None:
        self._calls.put(("edited", (edit,)))

    def spoken(self, text: str) -> None:
        self._calls.put(("spoken", (text,)))

    def sent(self, text: str) -> None:
        self._calls.put(("sent", (text,)))

    def close(self) -> None:
        self._calls.put(("close", ()))

    def wait(self, seconds: float) -> bool:
        """After `close`, wait for what is under way, and return whether it is done."""
        self._thread.join(max(seconds, 0))
        return not self._thread.is_alive()

    def _work(self) -> None:
        method = ""
        while method != "close":
            method, arguments = self._calls.get()
            try:
                if handler := getattr(self.output, method, None):
                    handler(*arguments)
                self._failing.discard(method)
            except (Exception, SystemExit) as error:
                # Each lost message is worth a warning, but not each letter.
                if method == "sent" or method not in self._failing:
                    self._report(error)
                self._failing.add(method)

    def _report(self, error: BaseException) -> None:
        if isinstance(error, BciError):
            warn(str(error))
        else:
            warn(
                f"The output '{self.name}' failed ({type(error).__name__}: {error}). Typing goes "
                "on. Check what it sends to, or choose another output."
            )
