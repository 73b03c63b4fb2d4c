"""Supervised spelling as a call that returns when it is over, for `bci spell`."""

import contextlib

from bci.session.commands import Stop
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
    interrupts = 0

    def interrupt() -> None:
        nonlocal interrupts
        interrupts += 1
        if interrupts > 1:
            raise KeyboardInterrupt

    def tell(updates: Update | list[Update]) -> None:
        for update in updates if isinstance(updates, list) else [updates]:
            for each in watchers:
                each.tell(update)

    with (
        open_watchers(watcher, has_windows, request.options.get("screen", 1)) as watchers,
        on_interrupt(interrupt),
        contextlib.closing(Supervisor(request, tell)) as supervisor,
    ):
        has_stopped = False
        while (done := supervisor.poll(_POLL_SECONDS)) is None:
            for each in watchers:
                for command in each.commands():
                    supervisor.send(command)
            if interrupts and not has_stopped:
                has_stopped = True
                supervisor.send(Stop())
    if done.error:
        raise done.error
    return done.value
