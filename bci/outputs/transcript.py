"""The transcript of a run."""

import os
from collections.abc import Callable
from pathlib import Path

from bci.base.job_thread import JobThread
from bci.base.notices import Fault, Kind, Severity
from bci.outputs.edits import SpeechFilter, ended_message
from bci.outputs.messages import explain
from bci.outputs.queued import ClosableOutput
from bci.spelling.output import Edit

_RETRY_SECONDS = 2.0


class Transcript(ClosableOutput):
    """A plain text file with a line for each message and each thing said, and the unsent text.

    `path_of` returns the file, or None while there is none; any thread may call it. A key rewrites
    only the last line. A new file, or one that was deleted, gets all of the run's text so far.
    """

    def __init__(self, path_of: Callable[[], Path | None]) -> None:
        self._path_of = path_of
        self._speech = SpeechFilter()
        self._has_edits = False
        # The rest is for the writer's thread alone.
        self._lines = bytearray()
        self._unsent = ""
        self._is_saved = True
        self._file: _TranscriptFile | None = None
        self._fault = Fault(Kind.FILE, "transcript", Severity.WARNING)
        self._writer = JobThread("the transcript", lambda: self._save(path_of()), _RETRY_SECONDS)

    def edited(self, edit: Edit) -> None:
        self._speech.edited(edit)
        if not self._has_edits:
            # A run may begin with text, of which no edit has told.
            lines = edit.text.removesuffix(edit.message)
        elif ended := ended_message(edit):
            lines = f"{ended}\n"
        else:
            lines = ""
        self._has_edits = True
        self._submit(lines, edit.message)

    def spoken(self, text: str) -> None:
        if self._speech.is_untyped(text):
            self._submit(f"[said] {' '.join(text.split())}\n", None)

    def close(self) -> None:
        self._submit("", None)
        self._writer.close()

    def _submit(self, lines: str, unsent: str | None) -> None:
        path = self._path_of()
        self._writer.submit(lambda: self._take(lines, unsent, path))

    def _take(self, lines: str, unsent: str | None, path: Path | None) -> None:
        if lines:
            self._lines += lines.encode(errors="replace")
            self._is_saved = False
        if unsent is not None:
            self._unsent = unsent
            self._is_saved = False
        self._save(path)

    def _save(self, path: Path | None) -> None:
        if path is None:
            return
        is_new_file = self._file is None or self._file.path != path
        has_text = bool(self._lines or self._unsent)
        if self._is_saved and not (is_new_file and has_text):
            return
        self._is_saved = False
        try:
            if is_new_file or self._file is None:
                self._file = _TranscriptFile(path)
            self._file.write(self._lines, self._unsent)
        except OSError as error:
            self._fault.begin(f"Can't save the transcript {path}: {explain(error)}")
        else:
            self._is_saved = True
            self._fault.end("The transcript is saved again.")


class _TranscriptFile:
    """Lines that only grow, and a last one that changes. What the file held before is kept."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._earlier_bytes = path.stat().st_size if path.is_file() else 0
        self._written_bytes = 0

    def write(self, lines: bytearray, last_line: str) -> None:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        self.path.touch()
        with self.path.open("r+b") as file:
            if file.seek(0, os.SEEK_END) < self._earlier_bytes + self._written_bytes:
                self._earlier_bytes = 0
                self._written_bytes = 0
            file.seek(self._earlier_bytes + self._written_bytes)
            file.write(lines[self._written_bytes :])
            if last_line:
                file.write(f"{last_line}\n".encode(errors="replace"))
            file.truncate()
            file.flush()
            os.fsync(file.fileno())
        self._written_bytes = len(lines)
