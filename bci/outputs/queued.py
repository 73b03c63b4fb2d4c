"""Keeping a slow or failing output away from the engine's thread."""

import traceback
from collections.abc import Callable
from dataclasses import dataclass

from bci.base.advice import advise, message_of
from bci.base.errors import BciError
from bci.base.job_thread import JobThread
from bci.base.notices import Kind, Notice, report
from bci.spelling.output import Edit, Output


class ClosableOutput(Output):
    """An output that holds something, such as a connection, until the run ends."""

    def close(self) -> None:
        """The run has ended, and nothing more will come."""


@dataclass(frozen=True)
class OutputFailure:
    """`reason` holds none of the person's words. `detail` is a traceback, which may."""

    reason: str
    detail: str = ""


class QueuedOutput(ClosableOutput):
    """Passes each call on to `output`, in order, on a thread of its own."""

    def __init__(self, name: str, output: Output) -> None:
        self.name = name
        self.output = output
        self._failing_methods: set[str] = set()
        self._is_closed = False
        self._worker = JobThread(f"the output '{name}'")

    @property
    def is_built_in(self) -> bool:
        return type(self.output).__module__.startswith("bci.outputs.")

    def edited(self, edit: Edit) -> None:
        self.submit(lambda: self._call("edited", edit))

    def spoken(self, text: str) -> None:
        self.submit(lambda: self._call("spoken", text))

    def sent(self, text: str) -> None:
        self.submit(lambda: self._call("sent", text))

    def close(self) -> None:
        if not self._is_closed:
            self._is_closed = True
            self.submit(lambda: self._call("close"))
            self._worker.close(0)

    def wait(self, seconds: float) -> bool:
        """After `close`, wait for what is under way, and return whether it is done."""
        return self._worker.close(seconds)

    def submit(self, job: Callable[[], object]) -> None:
        """Do a job on the output's thread, after all calls so far."""
        self._worker.submit(job)

    def attempt(self, use: Callable[[], object]) -> OutputFailure | None:
        """Use the output now, and return what went wrong, if anything."""
        try:
            use()
        except (Exception, SystemExit) as error:
            if self.is_built_in and isinstance(error, BciError):
                return OutputFailure(message_of(error))
            # Another's error may quote the message.
            reason = (
                f"The output '{self.name}' failed ({type(error).__name__}). "
                "Check what it sends to, or choose another output."
            )
            return OutputFailure(reason, traceback.format_exc())
        return None

    def _call(self, method: str, *arguments: object) -> None:
        if not (handler := getattr(self.output, method, None)):
            return
        if not (failure := self.attempt(lambda: handler(*arguments))):
            self._failing_methods.discard(method)
            return
        # Each message and each speech is worth a warning, but not each letter.
        if method != "edited" or method not in self._failing_methods:
            text = advise(failure.reason, "Typing goes on.")
            report(Notice(text, Kind.OUTPUT, detail=failure.detail))
        self._failing_methods.add(method)
