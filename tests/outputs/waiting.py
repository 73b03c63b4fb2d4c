"""Waiting for what other threads do."""

import contextlib
import time

from bci.base.notices import listening


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
    return value


@contextlib.contextmanager
def heard_notices():
    notices = []
    with listening(notices.append):
        yield notices
