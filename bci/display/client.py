"""The engine's end of the display: a window in another process, or none at all."""

from collections import deque
from collections.abc import Callable
from typing import Protocol

from bci.base.errors import BciError
from bci.base.link import Child
from bci.display.messages import Cancel, Hold, Open, Order, Queue, Ready, Report, Shown
from bci.paradigms.steps import Scene

_OPENING_SECONDS = 120.0


class Display(Protocol):
    ready: Ready | None

    def send(self, order: Order) -> None: ...

    def poll(self) -> list[Report]: ...

    def close(self) -> None: ...


class WindowDisplay:
    """Opens the window, having built all of `scene`, or says what is missing."""

    ready: Ready | None = None

    def __init__(self, scene: Scene, screen: int, windowed: bool) -> None:
        self._child = Child("bci.display.window")
        self._child.send(Open(scene, screen, windowed))
        try:
            first, *_ = self._child.receive(_OPENING_SECONDS) or [None]
            if isinstance(first, BciError):
                raise first
            if not isinstance(first, Ready):
                raise BciError(
                    f"The stimulus window did not open ({self._child.last_words()}). "
                    "Check that the screen has OpenGL."
                )
        except BaseException:
            self._child.close(patience=0.5)
            raise
        self.ready = first

    def send(self, order: Order) -> None:
        self._child.send(order)

    def poll(self) -> list[Report]:
        if not self._child.alive:
            raise BciError(
                f"The stimulus window has died ({self._child.last_words()}). "
                "The recording is saved; start another run."
            )
        reports = self._child.receive()
        if reports and isinstance(reports[-1], BciError):
            raise reports[-1]
        return reports

    def close(self) -> None:
        self._child.close()


class HeadlessDisplay:
    """Shows nothing, and reports each step at the time that it is due on the clock `now`."""

    ready: Ready | None = None

    def __init__(self, now: Callable[[], float]) -> None:
        self._now = now
        self._waiting: deque[Queue] = deque()
        self._reports: list[Report] = []
        self._free = now()
        self._held = False

    def send(self, order: Order) -> None:
        self._advance()
        if self._held or not self._waiting:
            self._free = max(self._free, self._now())
        if isinstance(order, Queue):
            self._waiting.append(order)
        elif isinstance(order, Hold):
            self._held = order.message is not None
        elif isinstance(order, Cancel):
            self._waiting.clear()
            self._reports.append(order)

    def poll(self) -> list[Report]:
        self._advance()
        reports, self._reports = self._reports, []
        return reports

    def close(self) -> None:
        self._waiting.clear()

    def _advance(self) -> None:
        while self._waiting and self._free <= self._now():
            if self._held and not self._waiting[0].joined:
                return
            order = self._waiting.popleft()
            self._reports.append(Shown(order.number, self._free))
            self._free += order.step.duration + order.step.gap
