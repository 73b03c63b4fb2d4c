"""One person's own words, word pairs and messages. They stay on this computer."""

import json
import re
import unicodedata
from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import Annotated

from pydantic import Field

from bci.base import limits
from bci.base.advice import advise
from bci.base.errors import InputError
from bci.base.locations import replace_file
from bci.base.settings import Settings, validate
from bci.base.text import read_text

FILE = "vocabulary.json"
FORMAT_VERSION = 2
#: Stands before the first word of a sentence.
START = "."
LONGEST_WORD = 30
#: Only the most used words and pairs are saved, which keeps the file quick to write.
MOST_ENTRIES = 20_000
MOST_MESSAGES = 2000
LONGEST_MESSAGE = 120

_TOKEN = re.compile(r"[^\W_]+(?:'[^\W_]+)*|[.?!\n]")
_SENTENCE = re.compile(r"[^.?!\n]+[.?!\n]?")
_SENTENCE_ENDS = (".", "?", "!", "\n")
_PLAIN = re.compile(r"[^\W\d_](?:[^\W\d_]|[ ',])*[.?!]?")
_Counts = dict[str, Annotated[int, Field(ge=1, le=10**12)]]


class _VocabularyFile(Settings):
    words: _Counts
    pairs: _Counts = Field(default_factory=dict)
    messages: _Counts = Field(default_factory=dict)


class NewerVocabulary(InputError):
    """The file is of a format that only a later release reads."""


def fold(text: str) -> str:
    """Return the form in which words are kept and compared."""
    return unicodedata.normalize("NFC", text.replace("’", "'").casefold())


def tokens(text: str) -> list[str]:
    """Split text into words, with `START` before each sentence."""
    found = _TOKEN.findall(fold(text))
    return [START, *(START if token in ".?!\n" else token for token in found)]


@dataclass
class Vocabulary:
    """How often each word was used, each pair, written `first second`, and each sentence."""

    words: Counter[str] = field(default_factory=Counter)
    pairs: Counter[str] = field(default_factory=Counter)
    messages: Counter[str] = field(default_factory=Counter)

    @classmethod
    def from_text(cls, text: str) -> "Vocabulary":
        """Count a text's words. Any with a digit, which may be a secret code, is left out.

        A sentence ends with a mark, or with the line break that a sent message leaves.
        """
        found = tokens(text)
        words = Counter(w for w in found if w.replace("'", "").isalpha() and len(w) <= LONGEST_WORD)
        pairs = (
            f"{a} {b}" for a, b in pairwise(found) if b in words and (a in words or a == START)
        )
        ended = (s for s in _SENTENCE.findall(fold(text)) if s.endswith(_SENTENCE_ENDS))
        sentences = (" ".join(sentence.split()) for sentence in ended)
        messages = (s for s in sentences if len(s) <= LONGEST_MESSAGE and _PLAIN.fullmatch(s))
        return cls(words, Counter(pairs), Counter(messages))

    def __add__(self, other: "Vocabulary") -> "Vocabulary":
        return Vocabulary(
            self.words + other.words, self.pairs + other.pairs, self.messages + other.messages
        )

    def __sub__(self, other: "Vocabulary") -> "Vocabulary":
        return Vocabulary(
            self.words - other.words, self.pairs - other.pairs, self.messages - other.messages
        )

    def copy(self) -> "Vocabulary":
        return Vocabulary(self.words.copy(), self.pairs.copy(), self.messages.copy())

    def apply(self, change: "WordChange") -> None:
        """Change the counts in place, at a cost that depends only on the size of `change`."""
        _recount(self.words, change.added.words, change.removed.words)
        _recount(self.pairs, change.added.pairs, change.removed.pairs)
        _recount(self.messages, change.added.messages, change.removed.messages)

    def forget(self, word: str) -> bool:
        """Delete a word with its pairs and messages; return whether it was there."""
        word = fold(word)
        self.pairs = Counter({p: n for p, n in self.pairs.items() if word not in p.split()})
        self.messages = Counter({m: n for m, n in self.messages.items() if word not in tokens(m)})
        return self.words.pop(word, None) is not None

    @classmethod
    def load(cls, person: Path) -> "Vocabulary":
        """Open the vocabulary in a person's folder, which is empty if there is none yet."""
        path = person / FILE
        if not path.exists():
            return cls()
        return cls._parse(read_text(path), path)

    @classmethod
    def load_strictly(cls, person: Path) -> "Vocabulary":
        """Open a vocabulary that is there, with no guess at a code page and no warning."""
        path = person / FILE
        try:
            if not path.is_file() or path.stat().st_size > limits.HEADER_BYTES:
                raise _not_a_vocabulary(path, "it is no file of a likely size")
            return cls._parse(path.read_bytes(), path)
        except OSError as error:
            raise InputError(f"Can't read {path}: {error.strerror}. Check the path.") from error

    @classmethod
    def _parse(cls, content: str | bytes, path: Path) -> "Vocabulary":
        try:
            table = json.loads(content)
        except (ValueError, RecursionError) as error:
            raise _not_a_vocabulary(path, str(error)) from None
        if not isinstance(table, dict):
            raise _not_a_vocabulary(path, "it holds no table")
        version = table.pop("format_version", 1)
        try:
            limits.require_version(version, FORMAT_VERSION, path)
        except InputError as error:
            if isinstance(version, int) and version > FORMAT_VERSION:
                raise NewerVocabulary(*error.args) from None
            raise
        file = validate(_VocabularyFile, table, path)
        return cls(_tidied(file.words), _tidied(file.pairs), _tidied(file.messages))

    def save(self, person: Path) -> None:
        table = {
            "format_version": FORMAT_VERSION,
            "words": _most_used(self.words, MOST_ENTRIES),
            "pairs": _most_used(self.pairs, MOST_ENTRIES),
            "messages": _most_used(self.messages, MOST_MESSAGES),
        }
        # An entry a line, without `indent`, which would take Python's slow encoder.
        text = json.dumps(table, ensure_ascii=False, separators=(",\n ", ": "))
        try:
            replace_file(person / FILE, text.encode(errors="replace"))
        except OSError as error:
            raise InputError(
                f"Can't write {person / FILE}: {error.strerror}. Check the disk and the folder."
            ) from error


@dataclass(frozen=True)
class WordChange:
    """What an edit of the text does to the counts."""

    added: Vocabulary
    removed: Vocabulary

    @classmethod
    def between(cls, before: str, after: str) -> "WordChange":
        old = Vocabulary.from_text(before)
        new = Vocabulary.from_text(after)
        return cls(added=new - old, removed=old - new)


def _recount(counts: Counter[str], added: Counter[str], removed: Counter[str]) -> None:
    counts.update(added)
    for entry, times in removed.items():
        counts[entry] -= times
        if counts[entry] <= 0:
            del counts[entry]


def _not_a_vocabulary(path: Path, reason: str) -> InputError:
    remedy = "Correct it, or start afresh with bci vocabulary --clear."
    return InputError(advise(f"{path} is not a vocabulary ({reason}).", terminal=remedy))


def _tidied(counts: dict[str, int]) -> Counter[str]:
    """Fold the entries of a file that may have been edited by hand, and leave out blank ones."""
    entries = ((" ".join(fold(entry).split()), count) for entry, count in counts.items())
    return Counter({entry: count for entry, count in entries if entry})


def _most_used(counts: Counter[str], most: int) -> dict[str, int]:
    """Among equals the latest stay, so that a full vocabulary still learns."""
    kept = dict(counts)
    if len(kept) > most:
        for entry in sorted(kept, key=kept.__getitem__)[:-most]:
            del kept[entry]
    return kept
