"""All who follow a run: the caller, the console, the journal and the Ctrl-C key."""

import contextlib
import queue
import signal
import threading
import traceback
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar, cast

from bci.base.errors import BciError
from bci.base.journal import Journal
from bci.base.link import Child
from bci.base.notices import Faults, Kind, Notice, Severity, listening, report
from bci.display.messages import KeyPress
from bci.session.commands import Command, Pause, Press, Resume, Stop, describe
from bci.session.remote import Remote
from bci.session.updates import Interrupted, Recorded, Sent, Started, Typed, Update, Watcher

_Wanted = TypeVar("_Wanted", bound=Command)


class Operator:
    """Passes updates on, and keeps what was last asked for and which faults are on show."""

    def __init__(self, watchers: Sequence[Watcher], journal: Journal) -> None:
        self.stopped = False
        self.paused = False
        self.faults = Faults()
        self._watchers = watchers
        self._journal = journal
        self._thread = threading.current_thread()
        self._posted: queue.SimpleQueue[Update] = queue.SimpleQueue()
        self._pending: dict[type, Command] = {}
        self._presses: list[KeyPress] = []

    def tell(self, update: Update) -> None:
        """Pass an update on. Only the run's own thread may call this."""
        if isinstance(update, Notice):
            self.faults.take(update)
            self._journal.add(update)
        else:
            keep_journal_in_step(self._journal, update)
        for watcher in self._watchers:
            watcher.tell(update)

    def post(self, update: Update) -> None:
        """Pass an update on from any thread."""
        self._posted.put(update)
        if threading.current_thread() is self._thread:
            self.flush()

    def flush(self) -> None:
        while not self._posted.empty():
            self.tell(self._posted.get())

    def listen(self) -> None:
        """Pass on what other threads have posted, and take the watchers' commands."""
        self.flush()
        for watcher in self._watchers:
            for command in watcher.commands():
                self.obey(command)

    def obey(self, command: Command) -> None:
        if line := describe(command):
            report(Notice(line, Kind.COMMAND, Severity.INFO))
        if isinstance(command, Pause | Resume):
            self.paused = isinstance(command, Pause)
        elif isinstance(command, Stop):
            self.stopped = True
        elif isinstance(command, Press):
            self._presses.append(command.key)
        else:
            self._pending[type(command)] = command

    def take(self, kind: type[_Wanted]) -> _Wanted | None:
        """Return the latest command of this kind, once."""
        return cast(_Wanted | None, self._pending.pop(kind, None))

    def take_presses(self) -> list[KeyPress]:
        """Return the participant's keys that went to a watcher's window, once."""
        presses = self._presses
        self._presses = []
        return presses

    def interrupt(self) -> None:
        """Stop in order at the first Ctrl-C, and at once at the second."""
        if self.stopped:
            raise KeyboardInterrupt
        self.stopped = True
        self._posted.put(Interrupted())


def keep_journal_in_step(journal: Journal, update: Update) -> None:
    """Tell a journal where it belongs, and which words are the person's."""
    if isinstance(update, Started):
        journal.follow(None)
    elif isinstance(update, Recorded):
        journal.follow(update.path)
    elif isinstance(update, Typed):
        journal.conceal(update.text)
    elif isinstance(update, Sent):
        journal.conceal(update.message.text)


@contextlib.contextmanager
def open_watchers(watcher: Watcher | None, console: bool, screen: int) -> Iterator[list[Watcher]]:
    """Yield the caller's watcher and, if asked for, the console's window, away from `screen`."""
    watchers = [watcher] if watcher else []
    if not console:
        yield watchers
        return
    with contextlib.closing(Child("bci.console.monitor")) as child:
        child.send(screen)
        yield [*watchers, Remote(child)]


@contextlib.contextmanager
def on_interrupt(action: Callable[[], None]) -> Iterator[None]:
    """Call `action` at Ctrl-C, and when the system asks the process to end."""
    with contextlib.ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGINT, signal.SIGTERM):
                before = signal.signal(number, lambda *_: action())
                stack.callback(signal.signal, number, before)
        yield


@contextlib.contextmanager
def attach_operator(watcher: Watcher | None, console: bool, screen: int = 0) -> Iterator[Operator]:
    """Bring every notice to the watchers and the journal, and make Ctrl-C an orderly stop."""
    with (
        open_watchers(watcher, console, screen) as watchers,
        contextlib.closing(Journal()) as journal,
    ):
        operator = Operator(watchers, journal)
        with listening(operator.post, shows=bool(watcher)), on_interrupt(operator.interrupt):
            try:
                yield operator
            except Exception as error:
                operator.flush()
                journal.add(_last_notice(error))
                raise
            operator.flush()


def _last_notice(error: Exception) -> Notice:
    text = f"The run has ended with a {type(error).__name__}."
    severity = Severity.WARNING if isinstance(error, BciError) else Severity.ERROR
    return Notice(text, Kind.RUN, severity, detail=traceback.format_exc())
