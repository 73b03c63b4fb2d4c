"""A stimulus window that is opened again when it dies or hangs, and goes on where it was."""

from dataclasses import replace

from bci.base.errors import BciError
from bci.base.notices import Fault, Kind
from bci.base.retries import Retries
from bci.display.client import WindowDisplay, WindowLost, WindowProcess
from bci.display.messages import Cancel, Caution, Hold, Open, Order, Queue, Report, Shown
from bci.paradigms.steps import Scene, Step


class RestartingDisplay:
    """Only the first opening waits or raises. While there is no window, steps wait for the next."""

    def __init__(self, scene: Scene, screen: int, windowed: bool) -> None:
        first = WindowDisplay(scene, screen, windowed)
        self.ready = first.ready
        self._window: WindowProcess | None = first
        self._opening = Open(scene, screen, windowed)
        self._retries = Retries()
        self._retries.note_working()
        self._fault = Fault(Kind.DISPLAY)
        #: What a new window must be told: the text and keys, the message and the steps to come.
        self._backdrop = Step(0.0)
        self._hold = Hold(None)
        self._caution = Caution(None)
        self._unshown: dict[int, Queue] = {}
        self._unanswered: Cancel | None = None

    @property
    def is_showing(self) -> bool:
        return self._window is not None and self._window.is_showing

    @property
    def has_given_up(self) -> bool:
        return self._retries.are_spent

    def send(self, order: Order) -> None:
        if isinstance(order, Queue):
            self._unshown[order.number] = order
        elif isinstance(order, Hold):
            self._hold = order
        elif isinstance(order, Caution):
            self._caution = order
        elif isinstance(order, Cancel):
            self._unanswered = order
        if self._window:
            self._window.send(order)

    def poll(self) -> list[Report]:
        reports = self._poll_window()
        if self._window is None and self._unanswered:
            reports.append(self._unanswered)
        for report in reports:
            self._note(report)
        if self._window is None and self._retries.is_due:
            self._open_again()
        return reports

    def close(self) -> None:
        if self._window:
            self._window.close()

    def _poll_window(self) -> list[Report]:
        if self._window is None:
            return []
        try:
            reports = self._window.poll()
        except BciError as error:
            self._window.kill()
            self._window = None
            self._report_loss(error)
            return []
        if self._window.ready:
            self._retries.note_working()
            self._fault.end("The keyboard's window is open again.")
        return reports

    def _report_loss(self, error: BciError) -> None:
        self._retries.note_failure()
        if isinstance(error, WindowLost):
            cause = error.cause
            detail = error.detail
        else:
            cause = "could not go on"
            detail = str(error)
        if self._retries.are_spent:
            plan = "It has failed several times. Check the screen; it is tried again now and then."
        else:
            plan = "It is being opened again."
        self._fault.begin(f"The keyboard's window {cause}. {plan}", detail=detail)

    def _open_again(self) -> None:
        try:
            self._window = WindowProcess(replace(self._opening, backdrop=self._backdrop))
        except OSError as error:
            self._report_loss(WindowLost("could not be started", str(error)))
            return
        orders: list[Order] = [self._hold, self._caution, *self._unshown.values()]
        for order in orders:
            self._window.send(order)

    def _note(self, report: Report) -> None:
        if isinstance(report, Shown):
            step = self._unshown.pop(report.number).step
            if step.lines is not None:
                self._backdrop = Step(0.0, lines=step.lines, faces=step.faces, page=step.page)
        elif isinstance(report, Cancel):
            self._unshown = {n: order for n, order in self._unshown.items() if n > report.last}
            if report == self._unanswered:
                self._unanswered = None
