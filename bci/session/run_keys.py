"""The keys that steer a run: P, Esc, and those that a prompt waits for."""

from collections import deque
from collections.abc import Callable

from bci.session.commands import Pause, Proceed, Resume, Stop
from bci.session.operator import Operator

#: Stands among the keys for the console's "Continue".
PROCEED = "proceed"
#: A question that nobody answers must not keep the person from typing.
_ASKING_SECONDS = 10.0
_MOST_KEPT = 16


class RunKeys:
    """With `asks_before_stopping`, Esc stops only once Enter has confirmed it."""

    def __init__(
        self, operator: Operator, now: Callable[[], float], asks_before_stopping: bool
    ) -> None:
        self._operator = operator
        self._now = now
        self._asks_before_stopping = asks_before_stopping
        self._asking_until: float | None = None
        self._kept: deque[str] = deque(maxlen=_MOST_KEPT)

    @property
    def is_asking(self) -> bool:
        return self._asking_until is not None and self._now() < self._asking_until

    @property
    def has_kept(self) -> bool:
        return bool(self._kept)

    def handle(self, names: list[str]) -> list[str]:
        """Act on the keys that steer the run, and return the others."""
        if self._operator.take(Proceed):
            names = [*names, PROCEED]
        return [name for name in names if not self._steers(name)]

    def keep(self, name: str) -> None:
        self._kept.append(name)

    def forget(self) -> None:
        self._kept.clear()

    def next_kept(self) -> str | None:
        return self._kept.popleft() if self._kept else None

    def _steers(self, name: str) -> bool:
        operator = self._operator
        if self.is_asking:
            self._asking_until = None
            if name == "enter":
                operator.obey(Stop())
            # The console's button may be answering a call.
            return name != PROCEED
        if name == "escape" and self._asks_before_stopping:
            self._asking_until = self._now() + _ASKING_SECONDS
        elif name == "escape":
            operator.obey(Stop())
        elif name == "p":
            operator.obey(Resume() if operator.paused else Pause())
        return name in ("escape", "p")
