"""One person has one run at a time."""

import contextlib
from collections.abc import Iterator

from filelock import FileLock, Timeout

from bci.base.advice import advise
from bci.base.errors import BciError
from bci.base.locations import home, subject_label

#: A run that is just ending gets so many seconds to let go.
_PATIENCE_SECONDS = 2.0


@contextlib.contextmanager
def only_run_of(subject: str) -> Iterator[None]:
    """Refuse a second run. The system lifts the lock when a process dies, so none is left over."""
    lock = FileLock(home() / "running" / f"{subject_label(subject)}.lock")
    try:
        lock.acquire(timeout=_PATIENCE_SECONDS)
    except Timeout:
        raise BciError(
            advise(
                f"{subject} already has a run on this computer. Stop it first, with Esc in its "
                "window.",
                terminal="If this is someone else, name them with --subject.",
                console="If this is someone else, give them another name on the first page.",
            )
        ) from None
    except OSError:
        # A disk that fails is no reason to keep the person from spelling.
        pass
    try:
        yield
    finally:
        lock.release()
