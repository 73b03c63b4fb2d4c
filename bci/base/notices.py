"""The one path for what happens: notices, faults, commands and alarms.

Any thread may `report` a notice. It goes through the logger `bci` to all who are `listening`. If
none of them shows it to a user, as in a program that calls our functions, it is a `BciWarning`.
"""

import contextlib
import logging
import sys
import threading
import traceback
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import datetime
from enum import Enum, StrEnum

_LONGEST_REASON = 240


class BciWarning(UserWarning):
    """The work goes on, but the user should know something."""


class Severity(StrEnum):
    INFO = "info"
    WARNING = "warning"
    ERROR = "error"


class Kind(StrEnum):
    """What a notice is about. Journals store these values, so none may change."""

    NOTICE = "notice"
    RUN = "run"
    COMMAND = "command"
    MODEL = "model"
    #: The start of an alarm, and nothing else.
    ALARM = "alarm"
    ALARM_OVER = "alarm-over"
    SIGNAL = "signal"
    TYPING = "typing"
    DISPLAY = "display"
    ENGINE = "engine"
    LANGUAGE = "language"
    RECORDING = "recording"
    FILE = "file"
    OUTPUT = "output"
    SOUND = "sound"


class Stage(Enum):
    """Whether a notice stands alone, or is the start or the end of a fault."""

    PASSING = "passing"
    BEGAN = "began"
    OVER = "over"


def _now() -> datetime:
    return datetime.now().astimezone()


@dataclass(frozen=True)
class Notice:
    """Something that happened.

    Attributes
    ----------
    text
        Whole sentences for the carer, made with `advise` if they name a flag or a button. They go
        into the journal, so they never hold the person's words.
    fault
        The name of the fault that begins or is over. One that has begun stays on show until then.
    for_person
        A short line for the person's screen, in English; `base/translations.py` has the others.
    detail
        Words that are not ours, such as a traceback. The journal hides the person's words in them.
    """

    text: str
    kind: Kind = Kind.NOTICE
    severity: Severity = Severity.WARNING
    stage: Stage = Stage.PASSING
    fault: str = ""
    for_person: str = ""
    detail: str = ""
    time: datetime = field(default_factory=_now, compare=False)

    @property
    def reason(self) -> str:
        """The last line of `detail`, which in a traceback says what went wrong."""
        last_line = self.detail.rstrip().rpartition("\n")[2]
        return "" if last_line.startswith(" ") else last_line[:_LONGEST_REASON]

    @property
    def is_for_journal_only(self) -> bool:
        """Whether it records what the user did or sees anyway."""
        return self.kind in (Kind.RUN, Kind.COMMAND)


_LEVELS = {
    Severity.INFO: logging.INFO,
    Severity.WARNING: logging.WARNING,
    Severity.ERROR: logging.ERROR,
}
_logger = logging.getLogger("bci")
_logger.setLevel(logging.INFO)
_logger.addHandler(logging.NullHandler())


@dataclass(frozen=True, eq=False)
class _Listener:
    take: Callable[[Notice], None]
    shows: bool
    thread: threading.Thread


_listeners: list[_Listener] = []


def report(notice: Notice) -> None:
    """Tell all who listen. The log record has the notice itself as its attribute `notice`."""
    _logger.log(_LEVELS[notice.severity], "%s", notice.text, extra={"notice": notice})
    listeners = list(_listeners)
    # Two runs on two threads each keep their own notices.
    own = [each for each in listeners if each.thread is threading.current_thread()]
    for listener in reversed(own or listeners):
        listener.take(notice)
        if listener.shows:
            return
    if notice.severity is not Severity.INFO:
        # With no registry of earlier warnings, Python drops no repeat.
        caller = sys._getframe(1)
        place = (caller.f_code.co_filename, caller.f_lineno)
        warnings.warn_explicit(notice.text, BciWarning, *place, module="bci")


@contextlib.contextmanager
def listening(take: Callable[[Notice], None], shows: bool = True) -> Iterator[None]:
    """Give each notice to `take`, on the thread that reports it.

    If it `shows` them to a user, those who began to listen before it don't get them.
    """
    listener = _Listener(take, shows, threading.current_thread())
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.remove(listener)


class Fault:
    """Something that can be wrong for a while. Its owner may `begin` and `end` it at every try.

    `name` tells it from other faults of its kind.
    """

    def __init__(self, kind: Kind, name: str = "", severity: Severity = Severity.ERROR) -> None:
        self._kind = kind
        self._name = name or kind.value
        self._severity = severity
        self._text: str | None = None
        self._detail = ""

    @property
    def is_present(self) -> bool:
        return self._text is not None

    def begin(self, text: str, for_person: str = "", detail: str = "") -> None:
        """Put it on show, or change its words. The same words again are not reported."""
        if text == self._text and detail == self._detail:
            return
        self._text = text
        self._detail = detail
        report(
            Notice(text, self._kind, self._severity, Stage.BEGAN, self._name, for_person, detail)
        )

    def end(self, text: str) -> None:
        """Take it off show, if it is there."""
        if self._text is None:
            return
        self._text = None
        report(Notice(text, self._kind, Severity.INFO, Stage.OVER, self._name))


class Faults:
    """The faults that are on show, as the notices so far tell them."""

    def __init__(self) -> None:
        self._by_name: dict[str, Notice] = {}

    def take(self, notice: Notice) -> None:
        if notice.stage is Stage.BEGAN:
            self._by_name[notice.fault] = notice
        elif notice.stage is Stage.OVER:
            self._by_name.pop(notice.fault, None)

    def get(self, name: str) -> Notice | None:
        return self._by_name.get(name)

    def clear(self) -> None:
        self._by_name.clear()

    def worst_first(self) -> list[Notice]:
        return sorted(self._by_name.values(), key=lambda fault: -_LEVELS[fault.severity])


@contextlib.contextmanager
def reporting_what_python_prints() -> Iterator[None]:
    """Make notices of libraries' warnings and threads' tracebacks. Someone must be `listening`."""

    def report_warning(message: Warning | str, category: type[Warning], *_: object) -> None:
        if category is BciWarning:
            report(Notice(str(message)))
        else:
            report(Notice(f"A library gave a {category.__name__}.", detail=str(message)))

    def report_crash(crash: threading.ExceptHookArgs) -> None:
        text = f"Work in the background failed with a {crash.exc_type.__name__}."
        lines = traceback.format_exception(crash.exc_type, crash.exc_value, crash.exc_traceback)
        report(Notice(text, severity=Severity.ERROR, detail="".join(lines)))

    before = threading.excepthook
    threading.excepthook = report_crash
    try:
        with warnings.catch_warnings():
            warnings.showwarning = report_warning  # type: ignore[assignment]
            yield
    finally:
        threading.excepthook = before
