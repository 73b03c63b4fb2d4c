"""Supervised spelling as a call that returns when it is over, for `bci spell`."""

import contextlib
from functools import partial

from bci.base.processes import outlasting_the_terminal
from bci.session.commands import Command, Stop
from bci.session.operator import on_interrupt, open_watchers
from bci.session.result import Result
from bci.session.setup import require_screen
from bci.session.supervision.messages import SpellingRequest
from bci.session.supervision.supervisor import Supervisor
from bci.session.updates import Update, Watcher

_POLL_SECONDS = 0.02


def spell_supervised(request: SpellingRequest, watcher: Watcher) -> Result:
    """The console's window belongs to this process, so that it outlasts any engine."""
    has_windows = not request.options.get("headless")
    if has_windows:
        require_screen()
    ctrl_c = _CtrlC()
    with (
        open_watchers(watcher, has_windows, request.options.get("screen", 1)) as watchers,
        on_interrupt(ctrl_c.press),
        outlasting_the_terminal() if has_windows else contextlib.nullcontext(),
        contextlib.closing(Supervisor(request, partial(_tell_all, watchers))) as supervisor,
    ):
        while (done := supervisor.poll(_POLL_SECONDS)) is None:
            commands = ctrl_c.commands()
            for each in watchers:
                commands += each.commands()
            for command in commands:
                supervisor.send(command)
    if done.error:
        raise done.error
    return done.value


class _CtrlC:
    """Stops in order at the first press, and at once at the second."""

    def __init__(self) -> None:
        self._is_pressed = False
        self._has_stopped = False

    def press(self) -> None:
        if self._is_pressed:
            raise KeyboardInterrupt
        self._is_pressed = True

    def commands(self) -> list[Command]:
        if self._has_stopped or not self._is_pressed:
            return []
        self._has_stopped = True
        return [Stop()]


def _tell_all(watchers: list[Watcher], updates: Update | list[Update]) -> None:
    for update in updates if isinstance(updates, list) else [updates]:
        for watcher in watchers:
            # A terminal that has closed must not end the run.
            with contextlib.suppress(OSError):
                watcher.tell(update)
