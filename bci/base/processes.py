"""Ending the processes that a child of ours has left behind."""

import contextlib
import time
from collections.abc import Sequence

import psutil

_DYING_SECONDS = 5.0
_LOOK_SECONDS = 0.005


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
