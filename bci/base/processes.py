"""Keeping our processes alive when a terminal closes, and ending those that are left behind."""

import contextlib
import signal
import threading
import time
from collections.abc import Iterator, Sequence

import psutil

_DYING_SECONDS = 5.0
_LOOK_SECONDS = 0.005


@contextlib.contextmanager
def outlasting_the_terminal() -> Iterator[None]:
    """Go on if the terminal is closed, which would otherwise end all of its processes at once."""
    hang_up = getattr(signal, "SIGHUP", None)
    if hang_up is None or threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(hang_up, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(hang_up, before)


def children_of(pid: int) -> list[psutil.Process]:
    """List a process's children now, since they can't be found once it has died."""
    try:
        return psutil.Process(pid).children()
    except psutil.Error:
        return []


def kill_all(processes: Sequence[psutil.Process]) -> None:
    """Kill them, and return once their windows and devices are closed."""
    for process in processes:
        with contextlib.suppress(psutil.Error):
            process.kill()
    deadline = time.monotonic() + _DYING_SECONDS
    while any(map(_is_alive, processes)) and time.monotonic() < deadline:
        time.sleep(_LOOK_SECONDS)


def _is_alive(process: psutil.Process) -> bool:
    try:
        if not process.is_running():
            return False
        # The main thread of a process is a zombie before the others have let go of its files.
        return process.status() != psutil.STATUS_ZOMBIE or process.num_threads() > 1
    except psutil.Error:
        return False
