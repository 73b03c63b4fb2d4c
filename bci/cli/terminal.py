"""Following a run in the terminal."""

import contextlib
import os
import sys
from collections.abc import Iterator

from rich.console import Console
from rich.markup import escape
from rich.progress import Progress

from bci.base.notices import Faults, Kind, Notice
from bci.cli import common
from bci.session.commands import Command, Proceed
from bci.session.updates import (
    CALL_FAULT,
    TROUBLE_FAULT,
    Advanced,
    RunKind,
    Started,
    Typed,
    Update,
)

_LONGEST_TEXT = 70
_LONGEST_LINE = 4096


class Terminal:
    """Shows progress, notices and the typed text on standard error. Enter answers an alarm.

    The faults that are not over stay in the line of the progress bar.
    """

    def __init__(self, bar: Progress) -> None:
        self._bar = bar
        self._task = bar.add_task("Starting", total=None)
        self._title = "Starting"
        self._note = ""
        self._is_replay = False
        self._faults = Faults()

    def tell(self, update: Update) -> None:
        if isinstance(update, Started):
            self._title = update.title[:1].upper() + update.title[1:]
            self._note = ""
            self._is_replay = update.kind is RunKind.REPLAY
            self._bar.reset(self._task)
            self._describe()
        elif isinstance(update, Advanced):
            self._note = update.note
            self._bar.update(self._task, completed=update.done, total=update.total)
            self._describe()
        elif isinstance(update, Notice):
            self._take_notice(update)
        elif isinstance(update, Typed) and not self._is_replay:
            common.say(f"> {update.text[-_LONGEST_TEXT:]}")

    def commands(self) -> list[Command]:
        is_ringing = self._faults.get(CALL_FAULT) or self._faults.get(TROUBLE_FAULT)
        if is_ringing and _has_typed_line():
            return [Proceed()]
        return []

    def _take_notice(self, notice: Notice) -> None:
        self._faults.take(notice)
        self._describe()
        common.say_notice(notice)
        if notice.kind is Kind.ALARM and _can_read_keys():
            # What was typed before the alarm is no answer to it.
            while _has_typed_line():
                pass
            common.say("Press Enter to answer it.")

    def _describe(self) -> None:
        faults = [f"✕ {fault.fault}" for fault in self._faults.worst_first()]
        parts = [part for part in (self._title, self._note, *faults) if part]
        self._bar.update(self._task, description=escape("  ".join(parts)))


@contextlib.contextmanager
def open_terminal() -> Iterator[Terminal]:
    hidden = not sys.stderr.isatty()
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=hidden, redirect_stdout=False) as bar:
        yield Terminal(bar)


def _can_read_keys() -> bool:
    if not (sys.stdin and sys.stdin.isatty()):
        return False
    if sys.platform == "win32":
        return True
    try:
        # A command in the background that reads its terminal is stopped by the system.
        return os.tcgetpgrp(sys.stdin.fileno()) == os.getpgrp()
    except OSError:
        return False


def _has_typed_line() -> bool:
    if not _can_read_keys():
        return False
    if sys.platform == "win32":
        import msvcrt

        return bool(msvcrt.kbhit()) and msvcrt.getwch() == "\r"
    import select

    try:
        readable, _, _ = select.select([sys.stdin], [], [], 0)
        return bool(readable and os.read(sys.stdin.fileno(), _LONGEST_LINE))
    except OSError:
        return False
