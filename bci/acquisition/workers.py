"""Threads for what must not hold up the samples, such as connecting again."""

import atexit
import threading
import time
import weakref
from collections.abc import Callable

#: How long the workers get to end when the program exits.
_EXIT_SECONDS = 2

_workers: "weakref.WeakSet[Worker]" = weakref.WeakSet()


class Worker(threading.Thread):
    """Runs `job(stop)` at once. The job returns soon after the event `stop` is set."""

    def __init__(self, name: str, job: Callable[[threading.Event], None]) -> None:
        self.stopping = threading.Event()
        super().__init__(name=name, target=job, args=(self.stopping,), daemon=True)
        self.start()
        _workers.add(self)

    def stop(self) -> None:
        """Ask the job to end, without waiting: it may be inside a driver for seconds."""
        self.stopping.set()


def wait_for_stopped(name: str) -> None:
    """Wait until the workers of this name that were asked to end have ended."""
    for worker in list(_workers):
        if worker.name == name and worker.stopping.is_set():
            worker.join()


@atexit.register
def _end_all() -> None:
    """A driver that is unloaded in the middle of a call can crash the process as it exits."""
    workers = list(_workers)
    deadline = time.monotonic() + _EXIT_SECONDS
    for worker in workers:
        worker.stop()
    for worker in workers:
        worker.join(max(0.0, deadline - time.monotonic()))
