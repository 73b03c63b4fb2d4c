"""The engine's end of the display: a window in another process, or none at all."""

from collections import deque
from collections.abc import Callable
from typing import Protocol

from bci.base.errors import BciError
from bci.base.link import Child
from bci.base.silence import Silence
from bci.display.messages import Alive, Cancel, Hold, Open, Order, Queue, Ready, Report, Shown
from bci.paradigms.steps import Scene

#: A window hangs if it takes longer than this to open.
_OPENING_SECONDS = 120.0
#: An open window hangs if it sends nothing for this long.
_HANGING_SECONDS = 10.0
#: While waiting for a window to open, its process is checked this often.
_POLL_SECONDS = 0.2


class Display(Protocol):
    """What a run shows its steps on. It takes orders, and reports when each step began."""

    #: What the window said when it opened, or None if there is no window.
    ready: Ready | None

    @property
    def is_showing(self) -> bool:
        """Whether the window, if there is to be one, is open and not minimised."""

    @property
    def has_given_up(self) -> bool:
        """Whether the window has failed to come back several times."""

    def send(self, order: Order) -> None:
        """Pass on an order, without waiting for it to be carried out."""

    def poll(self) -> list[Report]:
        """Return the reports that have come since the last call."""

    def close(self) -> None:
        """Stop showing steps, and close the window."""


class WindowLost(BciError):
    """The window's process has died or hangs. `detail` is what it printed."""

    def __init__(self, cause: str, detail: str) -> None:
        super().__init__(cause, detail)
        self.cause = cause
        self.detail = detail
        self.add_note(detail)

    def __str__(self) -> str:
        last_line = self.detail.rpartition("\n")[2].rstrip(".")
        if not last_line:
            last_line = "it gave no reason"
        return (
            f"The stimulus window {self.cause} ({last_line}). "
            "The recording is saved; start another run."
        )


class WindowProcess:
    """Starts the display process and does not wait. Orders may be sent before it is `ready`."""

    has_given_up = False

    def __init__(self, opening: Open) -> None:
        self.ready: Ready | None = None
        self._is_minimised = False
        self._silence = Silence()
        self._child = Child("bci.display.window")
        self._child.send(opening)

    @property
    def is_showing(self) -> bool:
        return self.ready is not None and not self._is_minimised

    def send(self, order: Order) -> None:
        self._child.send(order)

    def poll(self, timeout: float = 0.0) -> list[Report]:
        """Return the window's reports, or raise a `BciError` if it can't go on."""
        if not self._child.alive:
            raise WindowLost("has died", self._child.complaints())
        reports = []
        for message in self._child.receive(timeout):
            self._silence.reset()
            if isinstance(message, BciError):
                raise message
            if isinstance(message, Ready):
                self.ready = message
            elif isinstance(message, Alive):
                self._is_minimised = message.is_minimised
            else:
                reports.append(message)
        patience = _HANGING_SECONDS if self.ready else _OPENING_SECONDS
        if self._silence.seconds() > patience:
            raise WindowLost("has stopped answering", self._child.complaints())
        return reports

    def close(self) -> None:
        self._child.close()

    def kill(self) -> None:
        self._child.kill()


class WindowDisplay(WindowProcess):
    """Starts the display process, and waits until its window is ready to show `scene`.

    If the window can't open, a `BciError` says why.
    """

    def __init__(self, scene: Scene, screen: int, windowed: bool) -> None:
        super().__init__(Open(scene, screen, windowed))
        try:
            while not self.ready:
                self.poll(timeout=_POLL_SECONDS)
        except WindowLost as error:
            reason = self._child.last_words()
            self.kill()
            raise BciError(
                f"The stimulus window did not open ({reason}). Check that the screen has OpenGL."
            ) from error
        except BaseException:
            self.kill()
            raise


class HeadlessDisplay:
    """Shows nothing, and reports each step at the time that it is due on the clock `now`."""

    ready: Ready | None = None
    is_showing = True
    has_given_up = False

    def __init__(self, now: Callable[[], float]) -> None:
        self._now = now
        self._waiting: deque[Queue] = deque()
        self._reports: list[Report] = []
        #: The time at which the next step can begin.
        self._next_onset = now()
        self._is_held = False

    def send(self, order: Order) -> None:
        self._report_due_steps()
        if self._is_held or not self._waiting:
            # Nothing is being shown, so the next step can't begin before now.
            self._next_onset = max(self._next_onset, self._now())
        if isinstance(order, Queue):
            self._waiting.append(order)
        elif isinstance(order, Hold):
            self._is_held = order.message is not None
        elif isinstance(order, Cancel):
            self._waiting.clear()
            # A cancellation is confirmed by sending it back.
            self._reports.append(order)

    def poll(self) -> list[Report]:
        self._report_due_steps()
        reports = self._reports
        self._reports = []
        return reports

    def close(self) -> None:
        self._waiting.clear()

    def _report_due_steps(self) -> None:
        while self._waiting and self._next_onset <= self._now():
            if self._is_held and not self._waiting[0].joined:
                return
            order = self._waiting.popleft()
            self._reports.append(Shown(order.number, self._next_onset))
            self._next_onset += order.step.duration + order.step.gap
