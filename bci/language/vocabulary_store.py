"""The vocabulary of a run, and its file. No state of that file stops the run."""

import itertools
from collections.abc import Iterable
from pathlib import Path

from bci.base.advice import advise
from bci.base.errors import InputError, warn
from bci.base.notices import Fault, Kind, Severity
from bci.language.vocabulary import FILE, NewerVocabulary, Vocabulary, WordChange

#: What tells one state of a file from another: its inode, size and time of change.
_FileState = tuple[int, int, int]


class VocabularyStore:
    """Holds `vocabulary`, and keeps it in the folder `person`, if there is one.

    What another program does to the file meanwhile, such as forgetting a word, is respected.
    Only one thread at a time may use a store.
    """

    def __init__(self, person: Path | None) -> None:
        self.vocabulary = Vocabulary()
        self._person = person
        self._unsaved: list[WordChange] = []
        self._known_state: _FileState | None = None
        self._may_write = True
        self._fault = Fault(Kind.FILE, "vocabulary", Severity.WARNING)
        if person:
            self._follow_file(person)

    def take(self, changes: Iterable[WordChange]) -> None:
        """Count the changes, in memory only."""
        for change in changes:
            self.vocabulary.apply(change)
            if self._person:
                self._unsaved.append(change)

    def save(self) -> None:
        """Write what is unsaved. If that fails, it is kept for the next try."""
        if not (self._person and self._unsaved):
            return
        self._follow_file(self._person)
        if not self._may_write:
            return
        try:
            self.vocabulary.save(self._person)
        except InputError as error:
            self._fault.begin(f"{error} Typing goes on, and new words are saved when they can be.")
            return
        self._unsaved.clear()
        self._known_state = _state_of(self._person / FILE)
        self._fault.end("New words are being saved again.")

    def _follow_file(self, person: Path) -> None:
        """Read the file, unless it is as it was left."""
        path = person / FILE
        state = _state_of(path)
        if state is None:
            # A folder that is away for a while must not cost the words that were in it.
            self._may_write = True
            return
        if state == self._known_state:
            return
        try:
            stored = Vocabulary.load_strictly(person)
        except NewerVocabulary:
            self._known_state = state
            self._may_write = False
            self._fault.begin(
                f"{path} is from a newer release, so it is kept as it is and not used. Typing goes "
                "on, but new words are not saved. Upgrade erp-bci."
            )
        except InputError:
            self._may_write = self._set_aside(path)
        else:
            for change in self._unsaved:
                stored.apply(change)
            self.vocabulary = stored
            self._known_state = state
            self._may_write = True

    def _set_aside(self, path: Path) -> bool:
        """Rename a damaged file, and tell whether that worked."""
        names = (path.with_name(f"{path.stem}.damaged-{n}.json") for n in itertools.count(1))
        try:
            aside = next(name for name in names if not name.exists())
            path.rename(aside)
        except OSError as error:
            self._fault.begin(
                f"{path} can't be read, nor set aside: {error.strerror}. Typing goes on, and new "
                "words are saved when they can be. Check the disk and the folder."
            )
            return False
        # The reason is left out, since it may quote the person's words.
        text = f"{path} is damaged or can't be read, so it is kept as {aside.name}. Typing goes on."
        warn(advise(text, terminal="Words can be taught with bci vocabulary --add."), Kind.FILE)
        return True


def _state_of(path: Path) -> _FileState | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns
