"""Running jobs in other processes, so that neither they nor the console hold the other up."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from bci.base.errors import BciError
from bci.base.link import Child
from bci.session.commands import Command, Stop
from bci.session.sitting.jobs import Job, SpellingJob, StimulusJob
from bci.session.supervision.messages import SpellingRequest
from bci.session.updates import Done

if TYPE_CHECKING:
    from bci.session.supervision.supervisor import Supervisor

OnDone = Callable[[Done], None]
OnUpdate = Callable[[Any], None]

#: How long a job's process may take to exit after it has given its result.
_EXIT_SECONDS = 3.0
#: How long the run in the foreground may take to save its files when the window is closed.
_SAVING_SECONDS = 40.0
#: How long the other jobs are waited for when the window is closed.
_BACKGROUND_SECONDS = 0.1


class RunningJob:
    """A job in its process. `on_update` gets what it reports, and `on_done` how it ended."""

    def __init__(self, job: Job, on_done: OnDone, on_update: OnUpdate) -> None:
        self.job = job
        self.is_over = False
        self.process = start_process(job, on_update)
        self._on_done = on_done

    def send(self, command: Command) -> None:
        self.process.send(command)

    def poll(self) -> None:
        if done := self.process.poll():
            self.close(_EXIT_SECONDS)
            self._on_done(done)

    def close(self, patience: float) -> None:
        self.is_over = True
        self.process.close(patience)


class JobRunner:
    """Holds the `running` jobs. `foreground` is the last one that a page has followed."""

    def __init__(self) -> None:
        self.running: list[RunningJob] = []
        self.foreground: RunningJob | None = None

    @property
    def is_showing_stimuli(self) -> bool:
        if not self.foreground or self.foreground.is_over:
            return False
        return isinstance(self.foreground.job, StimulusJob)

    def start(
        self, job: Job, on_done: OnDone, on_update: OnUpdate = lambda update: None
    ) -> RunningJob:
        started = RunningJob(job, on_done, on_update)
        self.running.append(started)
        return started

    def start_in_foreground(self, job: Job, on_done: OnDone, on_update: OnUpdate) -> None:
        self.foreground = self.start(job, on_done, on_update)

    def send(self, command: Command) -> None:
        """Pass a command to the job in the foreground."""
        if self.foreground:
            self.foreground.send(command)

    def drop_finished(self) -> None:
        self.running = [each for each in self.running if not each.is_over]

    def stop_all(self) -> None:
        for each in self.running:
            each.send(Stop())
            each.close(_SAVING_SECONDS if each is self.foreground else _BACKGROUND_SECONDS)
        self.running = []


class _WorkerProcess:
    def __init__(self, job: Job, on_update: OnUpdate) -> None:
        self._on_update = on_update
        self._child = Child("bci.console.worker")
        self._child.send(job)

    def send(self, command: Command) -> None:
        self._child.send(command)

    def poll(self) -> Done | None:
        for message in self._child.receive():
            if isinstance(message, Done):
                return message
            self._on_update(message)
        if self._child.alive:
            return None
        return Done(error=BciError(f"The engine has died ({self._child.last_words()})."))

    def close(self, patience: float) -> None:
        self._child.close(patience)


def start_process(job: Job, on_update: OnUpdate) -> "_WorkerProcess | Supervisor":
    """Spelling gets a supervisor, which restarts an engine that dies. Other jobs get a worker."""
    if not isinstance(job, SpellingJob):
        return _WorkerProcess(job, on_update)
    from bci.session.supervision.supervisor import Supervisor

    options = dict(job.options)
    model = options.pop("model")
    return Supervisor(SpellingRequest(model, options), on_update)
