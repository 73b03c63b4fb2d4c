"""Work that the console hands to another process, so that neither can hold the other up."""

from collections.abc import Callable
from typing import Any

from bci.base.errors import BciError
from bci.base.link import Child
from bci.session.commands import Command
from bci.session.supervision.messages import SpellingRequest
from bci.session.updates import Done


class Job:
    """Calls the function `name` of `bci.console.worker`."""

    def __init__(
        self,
        name: str,
        arguments: dict[str, Any],
        finished: Callable[[Done], None],
        updated: Callable[[Any], None] = lambda update: None,
    ) -> None:
        self.name = name
        self.finished = finished
        self.updated = updated
        self.over = False
        self._process = self._start(arguments)

    def send(self, command: Command) -> None:
        self._process.send(command)

    def poll(self) -> None:
        if done := self._process.poll():
            self.close()
            self.finished(done)

    def close(self, patience: float = 3.0) -> None:
        self.over = True
        self._process.close(patience)

    def _start(self, arguments: dict[str, Any]) -> Any:
        def tell(update: Any) -> None:
            self.updated(update)

        if self.name != "spell":
            return _WorkerProcess(self.name, arguments, tell)
        from bci.session.supervision.supervisor import Supervisor

        options = dict(arguments)
        return Supervisor(SpellingRequest(options.pop("model"), options), tell)


class _WorkerProcess:
    def __init__(self, name: str, arguments: dict[str, Any], tell: Callable[[Any], None]) -> None:
        self._tell = tell
        self._child = Child("bci.console.worker")
        self._child.send((name, arguments))

    def send(self, command: Command) -> None:
        self._child.send(command)

    def poll(self) -> Done | None:
        for message in self._child.receive():
            if isinstance(message, Done):
                return message
            self._tell(message)
        if self._child.alive:
            return None
        return Done(error=BciError(f"The engine has died ({self._child.last_words()})."))

    def close(self, patience: float) -> None:
        self._child.close(patience)
