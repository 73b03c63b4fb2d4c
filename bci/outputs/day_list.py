"""The messages of a run, in memory at once and on disk soon after."""

import threading
from collections.abc import Callable, Sequence
from pathlib import Path

from bci.base.job_thread import JobThread
from bci.base.notices import Fault, Kind
from bci.outputs.messages import MessageStore, SentMessage, explain

RETRY_SECONDS = 2.0
_NOT_SAVED = "Your messages are not being saved."


class DayList:
    """Any thread may change it. Only `wait_until_stored` and `close` wait for the disk.

    `on_change` gets each new state of an entry, in order, and must return at once. With no
    `person` folder, nothing is written. `carried` are entries that an engine which died may not
    have stored.
    """

    def __init__(
        self,
        person: Path | None,
        on_change: Callable[[SentMessage], None],
        carried: Sequence[SentMessage] = (),
    ) -> None:
        self._store = MessageStore(person) if person else None
        self._on_change = on_change
        self._lock = threading.Lock()
        self._messages: dict[str, SentMessage] = {}
        self._unsaved_ids: set[str] = set()
        self._text: str | None = None
        self._is_text_unsaved = False
        self._has_written = False
        self._fault = Fault(Kind.FILE, "messages")
        self._writer = JobThread("the messages", self._save, RETRY_SECONDS)
        self._writer.submit(lambda: self._load(carried))
        self._stored = self._writer.milestone()

    @property
    def is_stored(self) -> bool:
        """Whether all so far is on disk, or has failed to get there."""
        return self._stored.is_set()

    def wait_until_stored(self, seconds: float) -> bool:
        return self._stored.wait(seconds)

    def set_text(self, text: str) -> None:
        """Keep the text that has not been sent."""
        with self._lock:
            self._text = text
            self._is_text_unsaved = True
            self._ask_to_save()

    def add(self, message: SentMessage) -> None:
        """Add an entry. One that was sent takes the place of the unfinished text."""
        with self._lock:
            if not message.is_said:
                self._text = ""
                self._is_text_unsaved = True
            self._put(message)

    def change(self, message_id: str, changed: Callable[[SentMessage], SentMessage]) -> None:
        with self._lock:
            before = self._messages.get(message_id)
            if before and (after := changed(before)) != before:
                self._put(after)

    def undelivered(self, output: str | None = None) -> list[SentMessage]:
        """Return the messages that `output` lacks, or else any output, the oldest first."""
        with self._lock:
            messages = [each for each in self._messages.values() if each.undelivered]
        return [each for each in messages if output is None or output in each.undelivered]

    def unsettled(self) -> list[SentMessage]:
        """Return the entries that are not yet both stored and delivered."""
        with self._lock:
            unsaved = self._unsaved_ids if self._store else set()
            messages = self._messages.values()
            return [each for each in messages if each.undelivered or each.id in unsaved]

    def close(self) -> bool:
        """Try the disk once more, and return whether that came to an end."""
        self._writer.submit(self._save)
        return self._writer.close()

    def _put(self, message: SentMessage) -> None:
        self._messages[message.id] = message
        self._unsaved_ids.add(message.id)
        self._ask_to_save()
        self._on_change(message)

    def _ask_to_save(self) -> None:
        self._writer.submit(self._save)
        self._stored = self._writer.milestone()

    def _load(self, carried: Sequence[SentMessage]) -> None:
        stored = {each.id: each for each in self._store.recent()} if self._store else {}
        earlier = {each.id: each for each in stored.values() if each.undelivered}
        with self._lock:
            self._messages = earlier | self._messages
            for message in earlier.values():
                self._on_change(message)
            for message in carried:
                if message.id not in stored:
                    self._put(message)

    def _save(self) -> None:
        if not self._store:
            return
        folder = self._store.folder
        try:
            if self._has_written and not folder.exists():
                self._fault.begin(f"The folder {folder} has gone. It is made anew.", _NOT_SAVED)
                self._mark_all_unsaved()
            self._write_unsaved(self._store)
        except OSError as error:
            text = (
                f"Can't save the messages in {folder}: {explain(error)} "
                "Typing goes on, and saving is tried again every few seconds."
            )
            self._fault.begin(text, _NOT_SAVED)
        else:
            self._fault.end("The messages are saved again.")

    def _mark_all_unsaved(self) -> None:
        self._has_written = False
        with self._lock:
            self._unsaved_ids.update(self._messages)
            self._is_text_unsaved = True

    def _write_unsaved(self, store: MessageStore) -> None:
        with self._lock:
            if not self._unsaved_ids and not self._is_text_unsaved:
                return
            messages = self._unsaved_messages()
            text = self._text
        store.keep(messages, text)
        self._has_written = store.folder.exists()
        # What has changed meanwhile is still to be saved.
        with self._lock:
            self._unsaved_ids -= {each.id for each in messages if self._messages[each.id] is each}
            self._is_text_unsaved = self._text != text

    def _unsaved_messages(self) -> list[SentMessage]:
        if not self._unsaved_ids:
            return []
        return [each for each in self._messages.values() if each.id in self._unsaved_ids]
