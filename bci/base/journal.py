"""A run's journal: one line of JSON for each notice, with none of the person's words."""

import contextlib
import json
import os
import re
from collections import deque
from datetime import datetime
from pathlib import Path

from bci.base.job_thread import JobThread
from bci.base.locations import home
from bci.base.notices import Kind, Notice, Severity

FORMAT_VERSION = 1
#: At most this many lines wait while the disk fails. The oldest are dropped first.
_MOST_WAITING = 5000
#: Letters and digits count apart, so that a word is found in `%20WORD` too.
_WORD = re.compile(r"[^\W\d_]+|\d+")
#: What a traceback says of the code: its frames with their lines, and the exception's name.
_CODE = re.compile(
    r'^( +File ".*", line .*(\n    .*){0,2}|Traceback \(.*|[\w.]*(Error|Exception|Exit)\b)', re.M
)


def journal_path(recording: Path) -> Path:
    """Return where the journal of a recording in a BIDS folder is."""
    name = recording.name.replace("_eeg.vhdr", "_journal.jsonl")
    return recording.parents[2] / "derivatives" / "journals" / name


class Journal:
    """Writes on a thread of its own, and never raises.

    Lines wait until there is a recording to lie beside. If an error is among lines that can't be
    written there, they also go to a spare journal in the user's own folder.
    """

    def __init__(self) -> None:
        self._path: Path | None = None
        self._spare = home() / "journals" / f"{datetime.now():%Y-%m-%d_%H-%M-%S}_journal.jsonl"
        self._waiting: deque[bytes] = deque(maxlen=_MOST_WAITING)
        self._waiting_for_spare: deque[bytes] = deque(maxlen=_MOST_WAITING)
        self._needs_spare = False
        self._private_words: set[str] = set()
        self._background = JobThread("the journal", retry=self._flush)

    def follow(self, recording: Path | None) -> None:
        """Write beside this recording from now on or, with None, wait for the next."""
        self._background.submit(lambda: self._follow(recording))

    def conceal(self, text: str) -> None:
        """Keep the words of `text` out of every later traceback."""
        self._private_words.update(_WORD.findall(text.casefold()))

    def add(self, notice: Notice) -> None:
        self._background.submit(lambda: self._add(notice))

    def close(self) -> None:
        self._background.submit(self._flush)
        self._background.close()

    def _follow(self, recording: Path | None) -> None:
        self._path = journal_path(recording) if recording else None
        self._flush()

    def _add(self, notice: Notice) -> None:
        entry = {
            "time": notice.time.isoformat(timespec="milliseconds"),
            "kind": notice.kind.value,
            "severity": notice.severity.value,
            "text": str(notice.text),
            "format_version": FORMAT_VERSION,
        }
        if notice.fault:
            entry["fault"] = notice.fault
            entry["stage"] = notice.stage.value
        if notice.detail:
            entry["detail"] = self._concealed(notice)
        line = f"{json.dumps(entry)}\n".encode()
        self._waiting.append(line)
        self._waiting_for_spare.append(line)
        if notice.severity is Severity.ERROR:
            self._needs_spare = True
        self._flush()

    def _concealed(self, notice: Notice) -> str:
        def hide(word: re.Match[str]) -> str:
            return "…" if word[0].casefold() in self._private_words else word[0]

        detail = notice.detail
        if notice.kind is Kind.OUTPUT:
            # An output's error may quote a message in any encoding.
            return "\n".join(code[0] for code in _CODE.finditer(detail))
        parts = []
        start = 0
        for code in _CODE.finditer(detail):
            parts += [_WORD.sub(hide, detail[start : code.start()]), code[0]]
            start = code.end()
        return "".join([*parts, _WORD.sub(hide, detail[start:])])

    def _flush(self) -> None:
        if self._path and _append(self._path, self._waiting):
            self._waiting_for_spare.clear()
            self._needs_spare = False
        elif self._needs_spare:
            _append(self._spare, self._waiting_for_spare)


def _append(path: Path, lines: deque[bytes]) -> bool:
    """Move all the lines into a file or none of them, and return whether that worked."""
    if not lines:
        return True
    content = b"".join(lines)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("ab", buffering=0) as file:
            written = file.write(content)
            if written < len(content):
                file.truncate(file.tell() - written)
                return False
            with contextlib.suppress(OSError):
                os.fsync(file.fileno())
    except OSError:
        return False
    lines.clear()
    return True
