"""A person's sent messages, unfinished text and phrases, kept from one day to the next."""

import json
import time
from collections.abc import Sequence
from datetime import date, datetime
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel

from bci.base import limits
from bci.base.errors import warn
from bci.base.files import keep_file, kept_file
from bci.base.text import read_text
from bci.spelling.output import Edit, Output

FORMAT_VERSION = 1


class SentMessage(BaseModel, frozen=True):
    """`time` is the local time of sending, with its offset from UTC."""

    time: datetime
    text: str


class _StoredFile(BaseModel):
    format_version: int = FORMAT_VERSION


class _DayFile(_StoredFile):
    messages: list[SentMessage]


class _UnfinishedFile(_StoredFile):
    text: str


class _PhrasesFile(_StoredFile):
    phrases: list[str]


_Content = TypeVar("_Content", bound=_StoredFile)


class MessageStore(Output):
    """The files in a person's folder that hold what they wrote.

    Each call reads the disk afresh, so the console sees what the engine has saved. No method
    raises: a file that can't be used is one warning, and a damaged one is set aside.
    """

    def __init__(self, person_folder: str | Path) -> None:
        self.folder = Path(person_folder)
        self._unfinished = self.folder / "unfinished.json"
        self._phrases = self.folder / "phrases.json"
        self._unsaved: list[SentMessage] = []
        self._failing: set[Path] = set()

    def edited(self, edit: Edit) -> None:
        self._save(self._unfinished, _UnfinishedFile(text=edit.message))

    def sent(self, text: str) -> None:
        self.add(text)
        self._save(self._unfinished, _UnfinishedFile(text=""))

    def add(self, text: str) -> None:
        """Add a message to today's. One that can't be saved now is saved with the next."""
        if not text.strip():
            return
        now = datetime.now().astimezone().replace(microsecond=0)
        self._unsaved.append(SentMessage(time=now, text=text))
        path = self._day_file(now.date())
        try:
            day = _read(path, _DayFile)
        except OSError as error:
            self._complain(path, error)
            return
        if self._save(path, _DayFile(messages=[*(day.messages if day else []), *self._unsaved])):
            self._unsaved.clear()

    def today(self) -> list[SentMessage]:
        """Return the messages sent since midnight, the oldest first."""
        day = self._load(self._day_file(date.today()), _DayFile)
        return [*(day.messages if day else []), *self._unsaved]

    def unfinished(self) -> str:
        """Return the text that was typed and never sent."""
        stored = self._load(self._unfinished, _UnfinishedFile)
        return stored.text if stored else ""

    def phrases(self) -> list[str]:
        """Return the person's own phrases, in the carer's order."""
        stored = self._load(self._phrases, _PhrasesFile)
        return stored.phrases if stored else []

    def save_phrases(self, phrases: Sequence[str]) -> None:
        """Replace the phrases. Empty and repeated ones are left out."""
        tidy = dict.fromkeys(" ".join(phrase.split()) for phrase in phrases)
        self._save(self._phrases, _PhrasesFile(phrases=[phrase for phrase in tidy if phrase]))

    def _day_file(self, day: date) -> Path:
        return self.folder / "messages" / f"{day.isoformat()}.json"

    def _load(self, path: Path, kind: type[_Content]) -> _Content | None:
        try:
            return _read(path, kind)
        except OSError as error:
            self._complain(path, error)
            return None

    def _save(self, path: Path, content: _StoredFile) -> bool:
        try:
            # What can't be read must not be written over.
            _read(path, type(content))
            text = json.dumps(content.model_dump(mode="json"), ensure_ascii=False, indent=2)
            keep_file(path, f"{text}\n".encode(errors="replace"))
        except OSError as error:
            self._complain(path, error)
            return False
        self._failing.discard(path)
        return True

    def _complain(self, path: Path, error: OSError) -> None:
        if not self._failing:
            warn(
                f"Can't use {path}: {error.strerror or error}. Typing goes on, but what is "
                "written may not be kept. Check the disk and the folder."
            )
        self._failing.add(path)


def _read(path: Path, kind: type[_Content]) -> _Content | None:
    """Return a file's content, or None if it is missing or has been set aside as damaged."""
    path = kept_file(path)
    try:
        # A file that is locked raises here, and so is not mistaken for a damaged one.
        path.open("rb").close()
    except (FileNotFoundError, NotADirectoryError):
        return None
    try:
        content = json.loads(read_text(path, limit=limits.HEADER_BYTES))
        if _StoredFile.model_validate(content).format_version > FORMAT_VERSION:
            raise OSError("a newer release wrote it, so erp-bci must be upgraded")
        return kind.model_validate(content)
    except (ValueError, RecursionError):
        aside = path.with_name(f"{path.name.lstrip('.')}.damaged-{time.time_ns()}")
        path.replace(aside)
        warn(f"{path} is damaged, so it is begun anew. What it held is kept in {aside.name}.")
        return None
