"""A watcher in another process."""

import time
from collections.abc import Sequence

import numpy as np

from bci.base.link import Link
from bci.session.commands import Command, Stop
from bci.session.updates import Health, Marked, Posterior, Samples, Seen, Update

_SEND_SECONDS = 0.015


class Remote:
    """It may miss what only the live views show, and never holds the run up.

    If it dies, the run goes on, unless it is `essential`, as for one with no end of its own.
    `early` are commands that came before the run began.
    """

    def __init__(self, link: Link, essential: bool = False, early: Sequence[Command] = ()) -> None:
        self._link = link
        self._essential = essential
        self._early = early
        self._updates: list[Update] = []
        self._samples: list[Samples] = []
        self._due = 0.0

    def tell(self, update: Update) -> None:
        if isinstance(update, Samples):
            self._samples.append(update)
        elif isinstance(update, Seen | Posterior | Marked | Health):
            self._updates.append(update)
        else:
            self.flush()
            self._link.send(update)

    def commands(self) -> Sequence[Command]:
        if time.monotonic() > self._due:
            self.flush()
        commands = [*self._early, *self._link.receive()]
        self._early = ()
        if self._essential and not self._link.alive:
            commands.append(Stop())
        return commands

    def flush(self) -> None:
        self._due = time.monotonic() + _SEND_SECONDS
        if self._samples:
            data = np.concatenate([samples.data for samples in self._samples], axis=1)
            self._updates.append(Samples(data, self._samples[0].first))
        if self._updates:
            self._link.send(self._updates, droppable=True)
        self._updates = []
        self._samples = []
