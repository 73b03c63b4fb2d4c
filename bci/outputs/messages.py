"""A person's messages, unfinished text and phrases, kept from one day to the next."""

import json
import time
import uuid
from collections.abc import Iterable, Sequence
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import Any, Literal, Self, TypeVar

from pydantic import BaseModel, Field, field_validator

from bci.base import limits
from bci.base.errors import warn
from bci.base.files import keep_file, kept_file
from bci.base.notices import Kind
from bci.base.text import read_text

#: An undelivered message is listed and tried again for this many days. Its mark stays for good.
_DAYS_UNDELIVERED = 7


def _now() -> datetime:
    return datetime.now().astimezone().replace(microsecond=0)


class SentMessage(BaseModel, frozen=True):
    """An entry of the day's list.

    Attributes
    ----------
    time
        The local time of sending, with its offset from UTC.
    kind
        ``"sent"`` for a message, and ``"said"`` for a need, a yes or a no.
    undelivered
        The outputs that have not got it.
    under_way
        Those of them that have not failed yet either.
    file_positions
        For each file among them, the byte at which writing was begun.
    """

    id: str = Field(default_factory=lambda: uuid.uuid4().hex)
    time: datetime = Field(default_factory=_now)
    text: str
    kind: Literal["sent", "said"] = "sent"
    undelivered: tuple[str, ...] = ()
    under_way: tuple[str, ...] = ()
    file_positions: dict[str, int] = {}

    @property
    def is_said(self) -> bool:
        return self.kind == "said"

    @property
    def failed(self) -> tuple[str, ...]:
        """The outputs that should have it by now, and don't."""
        return _without(self.undelivered, self.under_way)

    def delivered_to(self, *outputs: str) -> Self:
        kept = _without(self.file_positions, outputs)
        changes = {
            "undelivered": _without(self.undelivered, outputs),
            "under_way": _without(self.under_way, outputs),
            "file_positions": {output: self.file_positions[output] for output in kept},
        }
        return self.model_copy(update=changes)

    def failed_at(self, *outputs: str) -> Self:
        return self.model_copy(update={"under_way": _without(self.under_way, outputs)})

    def begun_at(self, output: str, position: int) -> Self:
        return self.model_copy(update={"file_positions": self.file_positions | {output: position}})

    def dismissed(self) -> Self:
        """Return it without its marks, as when the carer has passed it on."""
        return self.delivered_to(*self.undelivered)


class _StoredFile(BaseModel):
    format_version: int = 1


class _DayFile(_StoredFile):
    format_version: int = 2
    messages: list[SentMessage]

    @field_validator("messages", mode="before")
    @classmethod
    def _give_ids(cls, entries: Any) -> Any:
        """Version 1 has no ids, and each reading must make up the same ones."""
        if not isinstance(entries, list) or not all(isinstance(each, dict) for each in entries):
            return entries
        return [{"id": f"{each.get('time')}#{place}"} | each for place, each in enumerate(entries)]


class _UnfinishedFile(_StoredFile):
    format_version: int = 2
    text: str
    #: Messages on their way to a day's file. One write clears the text and keeps its message.
    unfiled: list[SentMessage] = []


class _PhrasesFile(_StoredFile):
    phrases: list[str]


class _NewerFileError(OSError):
    """A file is whole, but not for this release to read or replace."""


_Content = TypeVar("_Content", bound=_StoredFile)


class MessageStore:
    """The files in a person's folder that hold what they wrote.

    Each call reads the disk afresh, so the console sees what the engine has saved. Only `keep`
    raises. For the others, a file that can't be used is a warning. A damaged one is set aside.
    """

    def __init__(self, person_folder: str | Path) -> None:
        self.folder = Path(person_folder)
        self._unfinished = self.folder / "unfinished.json"
        self._phrases = self.folder / "phrases.json"
        self._has_warned = False

    def keep(self, messages: Sequence[SentMessage], text: str | None = None) -> None:
        """Add or replace messages and, if it is given, replace the unfinished text.

        A kill at any point leaves either the old text, or the new text and the messages. If a
        file can't be written, the others are, and then its `OSError` is raised.
        """
        try:
            before = _read(self._unfinished, _UnfinishedFile) or _UnfinishedFile(text="")
            if text is None:
                text = before.text
            unfiled = _merged(before.unfiled, messages)
            if (text, unfiled) != (before.text, before.unfiled):
                _write(self._unfinished, _UnfinishedFile(text=text, unfiled=unfiled))
        except OSError:
            self._file(messages)
            raise
        if unfiled:
            self._file(unfiled)
            _write(self._unfinished, _UnfinishedFile(text=text))

    def recent(self) -> list[SentMessage]:
        """Return today's entries and the last days' undelivered ones, the oldest first."""
        today = date.today()
        messages: list[SentMessage] = []
        for days_ago in range(_DAYS_UNDELIVERED, -1, -1):
            if day := self._load(self._day_file(today - timedelta(days_ago)), _DayFile):
                messages += day.messages
        if unfinished := self._load(self._unfinished, _UnfinishedFile):
            messages = _merged(messages, unfinished.unfiled)
        return [each for each in messages if each.undelivered or each.time.date() == today]

    def today(self) -> list[SentMessage]:
        """Return `recent` as it is shown while no run is delivering anything."""
        return [message.failed_at(*message.under_way) for message in self.recent()]

    def dismiss(self, message_id: str) -> None:
        """Take the marks off a message. During a run, that is for its `Outbox` to do."""
        try:
            self.keep([each.dismissed() for each in self.recent() if each.id == message_id])
        except OSError as error:
            self._warn(self.folder, error)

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
        try:
            # What can't be read must not be written over.
            _read(self._phrases, _PhrasesFile)
            _write(self._phrases, _PhrasesFile(phrases=[phrase for phrase in tidy if phrase]))
        except OSError as error:
            self._warn(self._phrases, error)

    def _file(self, messages: Sequence[SentMessage]) -> None:
        """Put each message into its day's file."""
        # The latest day comes first, so that an old file which can't be used does not hold it up.
        for day in sorted({message.time.date() for message in messages}, reverse=True):
            path = self._day_file(day)
            stored = _read(path, _DayFile) or _DayFile(messages=[])
            of_day = [message for message in messages if message.time.date() == day]
            _write(path, _DayFile(messages=_merged(stored.messages, of_day)))

    def _day_file(self, day: date) -> Path:
        return self.folder / "messages" / f"{day.isoformat()}.json"

    def _load(self, path: Path, kind: type[_Content]) -> _Content | None:
        try:
            return _read(path, kind)
        except OSError as error:
            self._warn(path, error)
            return None

    def _warn(self, path: Path, error: OSError) -> None:
        if not self._has_warned:
            warn(f"Can't use {path}: {explain(error)} Typing goes on.", Kind.FILE)
        self._has_warned = True


def explain(error: OSError) -> str:
    """Return why a file can't be used, and the remedy, to follow a colon."""
    if isinstance(error, _NewerFileError):
        return str(error)
    return f"{error.strerror or type(error).__name__}. Check the disk and the folder."


def _without(names: Iterable[str], removed: Sequence[str]) -> tuple[str, ...]:
    return tuple(name for name in names if name not in removed)


def _merged(older: Iterable[SentMessage], newer: Iterable[SentMessage]) -> list[SentMessage]:
    """Return both in order, with a newer state of a message in the place of the older."""
    return list({message.id: message for message in (*older, *newer)}.values())


def _write(path: Path, content: _StoredFile) -> None:
    text = json.dumps(content.model_dump(mode="json"), ensure_ascii=False, indent=2)
    keep_file(path, f"{text}\n".encode(errors="replace"))


def _read(path: Path, kind: type[_Content]) -> _Content | None:
    """Return a file's content, or None if it is missing or has been set aside as damaged."""
    path = kept_file(path)
    if not path.exists():
        return None
    try:
        return _parse(path, kind)
    except (ValueError, RecursionError):
        aside = path.with_name(f"{path.name.lstrip('.')}.damaged-{time.time_ns()}")
        path.replace(aside)
        text = f"{path} is damaged, so it is begun anew. What it held is kept in {aside.name}."
        warn(text, Kind.FILE)
        return None


def _parse(path: Path, kind: type[_Content]) -> _Content:
    if not path.is_file():
        raise ValueError("It is a folder, or a pipe that would never end.")
    # A file that is locked raises here, and so is not mistaken for a damaged one.
    path.open("rb").close()
    content = json.loads(read_text(path, limit=limits.HEADER_BYTES))
    latest_version = kind.model_fields["format_version"].default
    if _StoredFile.model_validate(content).format_version > latest_version:
        raise _NewerFileError(f"a newer release wrote {path.name}. Upgrade erp-bci.")
    return kind.model_validate(content)
