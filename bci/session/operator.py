"""All who follow a run: the caller, the console and the Ctrl-C key."""

import contextlib
import signal
import threading
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from bci.base.errors import warn
from bci.base.link import Child, Link
from bci.display.messages import KeyPress
from bci.session.updates import Command, Notice, Posterior, Samples, Seen, Update, Watcher

_SEND_SECONDS = 0.015


class Operator:
    """Passes updates on, and keeps what was last asked for."""

    def __init__(self, watchers: Sequence[Watcher]) -> None:
        self.stopped = self.paused = self.proceed = False
        #: The values of the latest other commands, for the run to take when it suits it.
        self.pending_commands: dict[str, float | Path | str | None] = {}
        #: The participant's keys that went to a watcher's window, for the run to empty.
        self.keys: list[KeyPress] = []
        self._watchers = watchers
        self._told: set[str] = set()

    def tell(self, update: Update) -> None:
        for watcher in self._watchers:
            watcher.tell(update)

    def notify(self, text: str, once: bool = False) -> None:
        if once and text in self._told:
            return
        self._told.add(text)
        if not self._watchers:
            warn(text)
        self.tell(Notice(text))

    def listen(self) -> None:
        for command in (command for watcher in self._watchers for command in watcher.commands()):
            if command.name in ("pause", "resume"):
                self.paused = command.name == "pause"
            elif command.name == "stop":
                self.stopped = True
            elif command.name == "proceed":
                self.proceed = True
            elif command.key:
                self.keys.append(command.key)
            else:
                self.pending_commands[command.name] = command.value


class Remote:
    """A watcher in another process. It may miss samples, and never holds the run up.

    If it dies, the run goes on, unless it is `essential`, as for one with no end of its own.
    """

    def __init__(self, link: Link, essential: bool = False, early: Sequence[Command] = ()) -> None:
        self._link, self._essential, self._early = link, essential, early
        self._updates: list[Update] = []
        self._samples: list[Samples] = []
        self._due = 0.0

    def tell(self, update: Update) -> None:
        if isinstance(update, Samples):
            self._samples.append(update)
        elif isinstance(update, Seen | Posterior):
            self._updates.append(update)
        else:
            self.flush()
            self._link.send(update)

    def commands(self) -> Sequence[Command]:
        if time.monotonic() > self._due:
            self.flush()
        gone = [Command("stop")] * (self._essential and not self._link.alive)
        early, self._early = self._early, ()
        return [*early, *self._link.receive(), *gone]

    def flush(self) -> None:
        self._due = time.monotonic() + _SEND_SECONDS
        if self._samples:
            data = np.concatenate([samples.data for samples in self._samples], axis=1)
            self._updates.append(Samples(data, self._samples[0].first))
        if self._updates:
            self._link.send(self._updates, droppable=True)
        self._updates, self._samples = [], []


@contextlib.contextmanager
def attach_operator(watcher: Watcher | None, console: bool, screen: int = 0) -> Iterator[Operator]:
    """Open the console's window if asked to, away from `screen`; make Ctrl-C an orderly stop."""
    with contextlib.ExitStack() as stack:
        watchers = [watcher] if watcher else []
        if console:
            child = stack.enter_context(contextlib.closing(Child("bci.console.monitor")))
            child.send(screen)
            watchers.append(Remote(child))
        operator = Operator(watchers)

        def interrupt(*_: object) -> None:
            if operator.stopped:
                raise KeyboardInterrupt
            operator.stopped = True

        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGINT, signal.SIGTERM):
                stack.callback(signal.signal, number, signal.signal(number, interrupt))
        yield operator
