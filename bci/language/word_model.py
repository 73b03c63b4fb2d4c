"""What is likely to be typed next: the protocol, and the built-in model."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol

from bci.base import plugins
from bci.language.lexicon import END, Lexicon, common_words, listed_as
from bci.language.vocabulary import Vocabulary, tokens
from bci.spelling.text import MARKS, unfinished_word

#: What follows a word.
ENDINGS = {" ": 0.86, ".": 0.07, ",": 0.03, "?": 0.025, "!": 0.01, "-": 0.003, ":": 0.002}
#: The chance that a word is in no list but is spelled like one, as a name is.
NAME = 0.03
#: The chance that a word is a code: random letters and digits.
CODE = 0.01
#: The same chance after a word that looks like a code.
_CODE_AFTER_CODE = 0.25
#: The most that the user's own words count beside the language's.
OWN = 0.35
#: The chance that a code ends after any one character.
CODE_END = 0.15
#: After this many words, the user's own would count for half, were it not for `OWN`.
_OWN_HALF_COUNT = 200
#: After a mark, the chance of a space, and of any letter.
_SPACE_AFTER_MARK = 0.9
_LETTER_AFTER_MARK = 0.1
#: How many words each list adds to the neural model's phrases.
_JOINT_WORDS = 12
#: The previous word is looked for in this many characters.
_CONTEXT_CHARACTERS = 80
#: No word is this long, and the probabilities of longer ones would underflow.
_LONGEST_PREFIX = 40


class LanguageModel(Protocol):
    """A prior over what comes next. All text is case-folded.

    A plug-in is a callable in the entry-point group `bci.languages`. It is given the set of
    characters that the keyboard has, and its name is used in place of a language code.
    """

    def next_characters(self, text: str) -> Mapping[str, float]:
        """Return the probability of each character that may follow `text`."""

    def completions(self, text: str, count: int) -> Mapping[str, float]:
        """Return up to `count` whole words that the end of `text` may begin, with probabilities."""

    def personalise(self, vocabulary: Vocabulary) -> None:
        """Take the user's own words, in place of any given before."""


def usable_language(name: str) -> str | None:
    """Return the name that `load_language` takes for a keyboard's language, if there is one."""
    return name if _is_plugin(name) else listed_as(name)


def _is_plugin(name: str) -> bool:
    return len(name) > 2 and name in plugins.available("languages", {})


def load_language(name: str, characters: frozenset[str]) -> LanguageModel:
    """Return the plug-in of that name, or else the built-in model of that language."""
    if _is_plugin(name):
        return plugins.load(name, "languages", {})(characters)
    return WordModel(name, characters)


@dataclass(frozen=True)
class _OwnWords:
    """How often the user typed each word, and each word after each other."""

    counts: Mapping[str, int]
    lexicon: Lexicon
    after: Mapping[str, Mapping[str, int]]
    #: How much these count beside the language's words.
    share: float

    @classmethod
    def of(cls, counts: Mapping[str, int], after: Mapping[str, Mapping[str, int]]) -> "_OwnWords":
        total = sum(counts.values())
        return cls(counts, Lexicon(counts), after, min(OWN, total / (total + _OWN_HALF_COUNT)))

    def following(self, word: str) -> dict[str, int]:
        return {w: times for w, times in self.after.get(word, {}).items() if w in self.counts}


class WordModel:
    """A mixture of a language's words, the user's words and pairs, names, and codes.

    Each part counts as far as it explains the word so far. So the model lets go of a word that
    it does not know after a few letters. One thread may `personalise` it while another asks it.
    """

    def __init__(self, language: str, characters: frozenset[str]) -> None:
        self._letters = frozenset(c for c in characters if c.isalpha() or c == "'")
        self._code = sorted(c for c in characters if c.isalnum())
        self._common = common_words(language, self._letters)
        self.personalise(Vocabulary())

    def personalise(self, vocabulary: Vocabulary) -> None:
        # In order, so that `recount` has next to nothing to sort.
        words = sorted(filter(self._letters.issuperset, vocabulary.words))
        after: dict[str, dict[str, int]] = defaultdict(dict)
        for pair, times in vocabulary.pairs.items():
            first, _, second = pair.partition(" ")
            after[first][second] = times
        self._own = _OwnWords.of({word: vocabulary.words[word] for word in words}, dict(after))

    def recount(self, vocabulary: Vocabulary, changed: Vocabulary) -> None:
        """Do as `personalise`, for a vocabulary of which only the entries of `changed` are new."""
        counts = dict(self._own.counts)
        for word in filter(self._letters.issuperset, changed.words):
            _set_count(counts, word, vocabulary.words[word])
        after = dict(self._own.after)
        for pair in changed.pairs:
            first, _, second = pair.partition(" ")
            following = dict(after.get(first, {}))
            _set_count(following, second, vocabulary.pairs[pair])
            after[first] = following
        self._own = _OwnWords.of(counts, after)

    def next_characters(self, text: str) -> dict[str, float]:
        prefix = unfinished_word(text)
        shares = self._following(text, prefix)[0]
        total = sum(shares.values()) or 1.0
        ending = shares.pop(END, 0.0) / total if prefix else 0.0
        after_mark = text.endswith(tuple(MARKS))
        weight = _LETTER_AFTER_MARK if after_mark else 1
        chances = {c: share / total * weight for c, share in shares.items() if c != END}
        chances |= {mark: ending * share for mark, share in ENDINGS.items()}
        if after_mark:
            chances[" "] = _SPACE_AFTER_MARK
        return chances

    def completions(self, text: str, count: int) -> dict[str, float]:
        prefix = unfinished_word(text)
        if text.endswith(tuple(MARKS)):
            return {}
        shares, lists = self._following(text, prefix)
        total = sum(shares.values())
        words = {word for _, lexicon in lists for word in lexicon.likeliest(prefix, count)}
        chances = {w: sum(share * lexicon.share(w) for share, lexicon in lists) for w in words}
        best = sorted(chances, key=lambda word: (-chances[word], word))[:count]
        return {word: chances[word] / total for word in best}

    def joint(
        self, text: str, common: float, own: float
    ) -> tuple[dict[str, float], dict[str, float], float]:
        """Keep only these fractions of the weight of the language's and of the user's words.

        Return the probability of the word so far with each next character, that of the likeliest
        words, and the weight that is left for another model.
        """
        prefix = unfinished_word(text)
        shares, lists = self._following(text, prefix, (common, own, own))
        words = sorted(
            {word for _, lexicon in lists for word in lexicon.likeliest(prefix, _JOINT_WORDS)}
        )
        chances = {w: sum(share * lexicon.share(w) for share, lexicon in lists) for w in words}
        left = sum(w / kept - w for (w, _), kept in zip(lists, (common, own, own), strict=True))
        return shares, chances, left

    def _following(
        self, text: str, prefix: str, kept: tuple[float, float, float] = (1, 1, 1)
    ) -> tuple[dict[str, float], list[tuple[float, Lexicon]]]:
        """Return the joint probability of `prefix` and each next character, and the word lists."""
        before = tokens(text[: len(text) - len(prefix)][-_CONTEXT_CHARACTERS:])
        last = before[-1]
        strange = last[0].isalnum() and not self._common.share(last) and len(before) > 1
        follows_code = strange and (not last.isalpha() or self._looks_random(last))
        code = _CODE_AFTER_CODE if follows_code else CODE
        lists = self._lists(last, 1 - NAME - code)
        lists = [(w * part, lexicon) for (w, lexicon), part in zip(lists, kept, strict=True)]
        shares: dict[str, float] = defaultdict(float)
        for weight, lexicon in lists:
            for character, share in lexicon.following(prefix).items():
                shares[character] += weight * share
        prefix = prefix[-_LONGEST_PREFIX:]
        name = NAME * self._as_name(prefix)
        code = code * self._as_code(prefix)
        for character, share in self._common.spelling(prefix).items():
            shares[character] += name * share
        for character in self._code:
            shares[character] += code * (1 - CODE_END) / len(self._code)
        shares[END] += code * CODE_END
        return shares, lists

    def _lists(self, last: str, total: float) -> list[tuple[float, Lexicon]]:
        own = self._own
        after = own.following(last)
        count = sum(after.values())
        # Witten–Bell: the more different words have followed, the likelier is yet another.
        paired = count / (count + 2 * len(after) + 3)
        single = total * (1 - paired)
        return [
            (single * (1 - own.share), self._common),
            (single * own.share, own.lexicon),
            (total * paired, Lexicon(after)),
        ]

    def _as_name(self, word: str) -> float:
        chance = 1.0
        for place, character in enumerate(word):
            chance *= self._common.spelling(word[:place]).get(character, 0.0)
        return chance

    def _as_code(self, word: str) -> float:
        return ((1 - CODE_END) / max(len(self._code), 1)) ** len(word)

    def _looks_random(self, word: str) -> bool:
        return self._as_code(word) > self._as_name(word)


def _set_count(counts: dict[str, int], entry: str, count: int) -> None:
    if count:
        counts[entry] = count
    else:
        counts.pop(entry, None)
