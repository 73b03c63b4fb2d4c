"""Work that must stay off the sampling thread, such as writing files."""

import queue
import threading
import traceback
from collections.abc import Callable

from bci.base.notices import Notice, Severity, report


class JobThread:
    """Does jobs in order, on a thread of its own. A job that raises is reported.

    `retry` is called every `retry_seconds` in which there is no job.
    """

    def __init__(
        self,
        name: str,
        retry: Callable[[], object] | None = None,
        retry_seconds: float = 5.0,
    ) -> None:
        self._name = name
        self._retry = retry
        self._retry_seconds = retry_seconds if retry else None
        self._jobs: queue.SimpleQueue[Callable[[], object] | None] = queue.SimpleQueue()
        self._thread = threading.Thread(target=self._work, name=name, daemon=True)
        self._thread.start()

    def submit(self, job: Callable[[], object]) -> None:
        self._jobs.put(job)

    def milestone(self) -> threading.Event:
        """Return an event that is set once all jobs so far are done."""
        reached = threading.Event()
        self.submit(reached.set)
        return reached

    def close(self, seconds: float = 5.0) -> bool:
        """Wait at most `seconds` for the jobs that are left; return whether they are done."""
        self._jobs.put(None)
        self._thread.join(max(seconds, 0))
        return not self._thread.is_alive()

    def _work(self) -> None:
        while True:
            try:
                job = self._jobs.get(timeout=self._retry_seconds)
            except queue.Empty:
                job = self._retry
            if job is None:
                return
            try:
                job()
            except Exception as error:
                text = f"Work on {self._name} failed with a {type(error).__name__}."
                report(Notice(text, severity=Severity.ERROR, detail=traceback.format_exc()))
