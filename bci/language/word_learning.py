"""Learning a person's words as they are typed, away from the thread that reads the samples."""

import queue
from collections.abc import Callable
from pathlib import Path

from bci.base.job_thread import JobThread
from bci.language.vocabulary import Vocabulary, WordChange
from bci.language.vocabulary_store import VocabularyStore
from bci.spelling.output import Edit
from bci.spelling.text import unfinished_word

#: So many characters before an edit hold every word, pair and message that it can change.
_REACH = 400
#: The seconds after which a save that failed is tried again.
RETRY_SECONDS = 5.0

#: Takes a vocabulary, and the entries that changed since the last one, or None if any may have.
Personalise = Callable[[Vocabulary, Vocabulary | None], None]


class WordLearning:
    """Counts finished words, takes back deleted ones, and gives the result to `personalise`.

    `person` is the folder in which they are kept. The work is done on a thread of its own, unless
    it is `blocking`.
    """

    def __init__(self, person: Path | None, personalise: Personalise, blocking: bool) -> None:
        self._person = person
        self._personalise = personalise
        self._store = VocabularyStore(person)
        self._personalised = self._store.vocabulary
        #: The finished words at the end of the text, before and after each edit.
        self._endings: queue.SimpleQueue[tuple[str, str]] = queue.SimpleQueue()
        if person:
            personalise(self._store.vocabulary.copy(), None)
        self._background: JobThread | None = None
        if not blocking:
            self._background = JobThread("the vocabulary", self._store.save, RETRY_SECONDS)

    def resume(self, text: str) -> None:
        """Start with a text from an earlier run. A person's file has its words already."""
        if not self._person:
            self._endings.put(("", _finished(text)))

    def edited(self, edit: Edit) -> None:
        kept_length = len(edit.text) - len(edit.inserted)
        kept = edit.text[max(0, kept_length - _REACH) : kept_length]
        before = _finished(kept + edit.deleted)
        after = _finished(kept + edit.inserted)
        if before == after:
            return
        self._endings.put((before, after))
        if self._background:
            self._background.submit(self._learn)
        else:
            self._learn()

    def close(self) -> None:
        """Save what is left."""
        if self._background:
            self._background.submit(self._store.save)
            self._background.close()
        else:
            self._store.save()

    def _learn(self) -> None:
        """Take all edits that wait together, so that a slow disk leaves no backlog."""
        endings = []
        while not self._endings.empty():
            endings.append(self._endings.get())
        if not endings:
            return
        changes = [WordChange.between(*ending) for ending in endings]
        self._store.take(changes)
        self._store.save()
        vocabulary = self._store.vocabulary
        changed = None
        # The store has another one if it has read the file again.
        if vocabulary is self._personalised:
            changed = sum((change.added + change.removed for change in changes), Vocabulary())
        self._personalise(vocabulary.copy(), changed)
        self._personalised = vocabulary


def _finished(text: str) -> str:
    return text.removesuffix(unfinished_word(text))
