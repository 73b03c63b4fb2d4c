"""Work that the console hands to another process, so that neither can hold the other up."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from bci.base.link import Child


@dataclass(frozen=True)
class Done:
    """A job's result, or else its error."""

    value: Any = None
    error: str | None = None


class Job:
    """Calls the function `name` of `bci.console.worker`."""

    def __init__(
        self,
        name: str,
        arguments: dict[str, Any],
        finished: Callable[[Done], None],
        updated: Callable[[Any], None] = lambda update: None,
    ) -> None:
        self.name, self.finished, self.updated = name, finished, updated
        self.over = False
        self._child = Child("bci.console.worker")
        self.send = self._child.send
        self.send((name, arguments))

    def poll(self) -> None:
        done = None
        for message in self._child.receive():
            if isinstance(message, Done):
                done = message
            else:
                self.updated(message)
        if not done and not self._child.alive:
            reason = self._child.last_words()
            done = Done(error=f"The engine has died ({reason}). What it had recorded is saved.")
        if done:
            self.close()
            self.finished(done)

    def close(self, patience: float = 3.0) -> None:
        self.over = True
        self._child.close(patience)
