"""One start of the engine, and how it ended."""

import contextlib
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass

import psutil

from bci.base.errors import BciError
from bci.base.link import Child
from bci.base.processes import children_of, kill_all
from bci.base.silence import Silence
from bci.session.commands import Command
from bci.session.result import Result
from bci.session.supervision.messages import Crashed, Printed, SpellingRequest
from bci.session.updates import Checkpoint, Closing, Done, Interrupted, Update

#: The engine is taken to hang after so long a silence while it runs, while it closes, and while
#: it first opens the window and the amplifier.
_RUNNING_SECONDS = 10.0
_CLOSING_SECONDS = 40.0
_FIRST_START_SECONDS = 240.0
_RESTART_SECONDS = 60.0
#: Its own children are listed this often, since they can't be found once it has died.
_LISTING_SECONDS = 5.0


@dataclass(frozen=True)
class Failure:
    """`cause` goes after "The engine", and `error` is for a caller who does not try again."""

    cause: str
    detail: str
    error: Exception
    #: Whether the engine has ended itself with an error that says all there is to say.
    is_foreseen: bool = False


class EngineProcess:
    """`outcome` is None until the engine has ended."""

    def __init__(self, request: SpellingRequest, early: Sequence[Command]) -> None:
        self.outcome: Result | Failure | None = None
        #: Whether it has told a checkpoint, and whether it has come to the run's end.
        self.is_running = False
        self.is_closing = False
        self.was_interrupted = False
        self._patience = _RESTART_SECONDS if request.checkpoint else _FIRST_START_SECONDS
        self._silence = Silence()
        self._children: list[psutil.Process] = []
        self._listing_due = 0.0
        self._child = Child("bci.session.supervision.engine")
        for message in (request, *early):
            self._child.send(message)

    def silent_seconds(self) -> float:
        return self._silence.seconds()

    def send(self, command: Command) -> None:
        self._child.send(command)

    def poll(self, timeout: float) -> list[Update | list[Update]]:
        """Return what the engine has told, waiting at most `timeout` s for the first."""
        updates = [message for message in self._child.receive(timeout) if self._note(message)]
        if self.outcome is None and not self._child.alive:
            self.outcome = self._lost("has died", self._child.last_words())
        elif self.outcome is None and self.silent_seconds() > self._patience:
            self.outcome = self._lost("has stopped answering", "it hangs")
        if self.is_running and time.monotonic() > self._listing_due:
            self._listing_due = time.monotonic() + _LISTING_SECONDS
            self._children = children_of(self._child.process.pid) or self._children
        return updates

    def close(self, patience: float) -> None:
        """Give it so many seconds to end. Then leave none of its windows behind."""
        self._child.close(patience)
        kill_all(self._children)

    def _note(self, message: object) -> bool:
        """Learn from a message, and return whether it is an update to pass on."""
        if isinstance(message, Done) and message.error:
            error = message.error
            self.outcome = Failure("could not go on", str(error), error, is_foreseen=True)
        elif isinstance(message, Done):
            self.outcome = message.value
        elif isinstance(message, Crashed):
            crash = RuntimeError(message.summary)
            crash.add_note(message.traceback)
            self.outcome = Failure("has crashed", message.traceback, crash)
        elif isinstance(message, Printed):
            with contextlib.suppress(OSError, ValueError):
                print(message.text, end="", file=sys.stderr if message.is_error else sys.stdout)
        elif isinstance(message, Interrupted):
            self.was_interrupted = True
        elif isinstance(message, Closing):
            self.is_closing = True
            self._patience = _CLOSING_SECONDS
        else:
            if isinstance(message, Checkpoint):
                self.is_running = True
                self._patience = _RUNNING_SECONDS
                self._silence.reset()
            return True
        return False

    def _lost(self, cause: str, reason: str) -> Failure:
        return Failure(cause, self._child.complaints(), BciError(f"The engine {cause} ({reason})."))
