"""The recording of spelling, which no disk can hold up or end."""

import contextlib
import errno
import shutil
import threading
import time
from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from bci.acquisition.feed import Feed
from bci.base.arrays import Array
from bci.base.errors import BciError
from bci.base.notices import Fault, Kind
from bci.base.silence import Silence
from bci.paradigms.base import Paradigm
from bci.recording.events import Event
from bci.session.operator import Operator
from bci.session.recordings.direct import DirectRecording
from bci.session.setup import Setup
from bci.spelling.typing_loop import CONTEXT

NOT_RECORDING = "Not recording. Typing goes on."
#: The key of `Recording.meta` for the sample of the run at which a later part begins.
FIRST_SAMPLE = "first_sample"
#: Samples are written this often. Waking for each chunk would take time from its score.
_WRITE_SECONDS = 0.02
_RETRY_SECONDS = 3.0
#: With less room than this, another recording would fail at once.
_LEAST_FREE_BYTES = 2**20
#: A disk that has not answered for this long is reported, and not waited for at the end.
_STALLED_SECONDS = 10.0
#: So many bytes of samples wait for such a disk.
_MOST_WAITING_BYTES = 2**28
#: These say that the folder's name is wrong, and not that the disk fails.
_WRONG_NAME = (errno.ENOTDIR, errno.EEXIST, errno.ENAMETOOLONG, errno.EINVAL)


class LastingRecording(DirectRecording):
    """Writes on a thread of its own. After a failure it begins a new part as soon as it can."""

    def __init__(self, setup: Setup, paradigm: Paradigm, feed: Feed, operator: Operator) -> None:
        super().__init__(setup, paradigm, feed, operator)
        self._columns: Mapping[str, str] = {}
        self._meta: dict[str, Any] = {}
        self._next_part_meta: Mapping[str, Any] = {}
        self._failure = Fault(Kind.RECORDING)
        self._stall = Fault(Kind.RECORDING, "slow disk")
        self._jobs: deque[Callable[[], None]] = deque()
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._work, name="the recording", daemon=True)
        self._disk_silence = Silence()
        #: The run's samples that were handed in, and those that the thread has dealt with.
        self._count = 0
        self._handled = 0
        self._first_sample = 0
        self._awaits_selection = False
        self._retry_due = 0.0

    def start(self, columns: Mapping[str, str], **meta: Any) -> None:
        self._columns = columns
        self._meta = meta
        try:
            self._recorder = self._open(columns, meta)
        except BciError as error:
            is_first_start = self._setup.checkpoint is None
            if is_first_start and getattr(error.__cause__, "errno", None) in _WRONG_NAME:
                raise
            self._fail(_reason(error))
        self._thread.start()

    def write(self, data: Array) -> None:
        first = self._count
        self._count += data.shape[1]
        waiting_bytes = (first - self._handled) * data[:, 0].nbytes
        if waiting_bytes < _MOST_WAITING_BYTES or not self._jobs:
            self._jobs.append(partial(self._write, data, first))
        if self._disk_silence.seconds() > _STALLED_SECONDS:
            self._stall.begin(
                f"The disk of {self._setup.out} does not answer, so the recording waits in memory. "
                "Typing goes on. Check the disk and its cable.",
                for_person=NOT_RECORDING,
            )
        else:
            self._stall.end("The disk answers again.")

    def add(self, event: Event) -> None:
        self._jobs.append(partial(self._add, event))

    def note(self, **meta: Any) -> None:
        self._jobs.append(partial(self._note, meta))

    def note_for_next_part(self, **meta: Any) -> None:
        self._jobs.append(partial(setattr, self, "_next_part_meta", meta))

    def close(self) -> None:
        self._closing.set()
        while self._thread.is_alive() and self._disk_silence.seconds() < _STALLED_SECONDS:
            self._thread.join(_WRITE_SECONDS)

    def _work(self) -> None:
        is_closing = False
        while not is_closing:
            is_closing = self._closing.wait(_WRITE_SECONDS)
            self._disk_silence.reset()
            while self._jobs:
                try:
                    self._jobs.popleft()()
                except (BciError, OSError) as error:
                    self._fail(_reason(error))
                self._disk_silence.reset()
        super().close()

    def _write(self, data: Array, first: int) -> None:
        if first != self._handled:
            self._fail("it did not answer for too long")
        self._handled = first + data.shape[1]
        if self._recorder is None and time.monotonic() >= self._retry_due:
            self._begin_part(first)
        super().write(data)

    def _add(self, event: Event) -> None:
        if self._recorder is None or event.sample < self._first_sample:
            return
        if self._awaits_selection and event.symbols:
            # The rest of a selection could not be replayed.
            if CONTEXT not in event.extra:
                return
            self._awaits_selection = False
            self._recorder.note(**self._next_part_meta)
        onset = event.onset - self._first_sample / self._feed.info.sfreq
        super().add(replace(event, onset=onset, sample=event.sample - self._first_sample))

    def _note(self, meta: Mapping[str, Any]) -> None:
        self._meta.update(meta)
        super().note(**meta)

    def _begin_part(self, first: int) -> None:
        self._retry_due = time.monotonic() + _RETRY_SECONDS
        self._setup.out.mkdir(parents=True, exist_ok=True)
        if shutil.disk_usage(self._setup.out).free < _LEAST_FREE_BYTES:
            return
        self._recorder = self._open(self._columns, {**self._meta, FIRST_SAMPLE: first})
        self._first_sample = first
        self._awaits_selection = True
        self._failure.end(f"Recording goes on in {self._recorder.path.name}.")

    def _fail(self, reason: str) -> None:
        with contextlib.suppress(BciError, OSError):
            super().close()
        self._recorder = None
        self._retry_due = time.monotonic() + _RETRY_SECONDS
        self._failure.begin(
            f"Can't record in {self._setup.out}: {reason}. Typing goes on, and recording starts "
            "again by itself when it can. Free some space, and check the disk and the folder.",
            for_person=NOT_RECORDING,
        )


def _reason(error: Exception) -> str:
    cause = error.__cause__ or error
    return getattr(cause, "strerror", None) or str(cause)
