"""Weighted words, looked up by how they begin."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Mapping
from functools import cache, cached_property

import numpy as np

from bci.base.errors import InputError, listing

#: Stands for the end of a word among the characters that may come next.
END = " "
_LAST = chr(0x10FFFF)
#: Languages whose words wordfreq lists under another code.
_SHARED_LISTS = {"no": "nb", "hr": "sh", "sr": "sh", "bs": "sh", "tl": "fil", "iw": "he"}


class Lexicon:
    """Words with probabilities that sum to 1."""

    def __init__(self, weights: Mapping[str, float]) -> None:
        self._words = sorted(weights)
        self._shares = np.array([weights[word] for word in self._words], float)
        self._shares /= self._shares.sum() or 1
        self._before = [0.0, *np.cumsum(self._shares).tolist()]
        self._spellings: dict[str, dict[str, float]] = {}

    def share(self, word: str) -> float:
        place = bisect_left(self._words, word)
        return float(self._shares[place]) if self._words[place : place + 1] == [word] else 0.0

    def following(self, prefix: str) -> dict[str, float]:
        """Return the probability of the words that go on from `prefix` with each character."""
        place, stop = self._span(prefix)
        shares = {}
        while place < stop:
            character = self._words[place][len(prefix) : len(prefix) + 1]
            end = self._span(prefix + character)[1] if character else place + 1
            shares[character or END] = self._before[end] - self._before[place]
            place = end
        return shares

    def likeliest(self, prefix: str, count: int) -> list[str]:
        start, stop = self._span(prefix)
        if stop - start <= count:
            return self._words[start:stop]
        best = np.argpartition(-self._shares[start:stop], count)[:count]
        return [self._words[start + index] for index in best]

    def spelling(self, prefix: str) -> dict[str, float]:
        """Return what follows the last two characters of `prefix` in words of any kind."""
        context = f"  {prefix}"[-2:]
        if context not in self._spellings:
            found = Counter(re.findall(f"{re.escape(context)}(?=(.))", self._joined))
            # Every character stays possible, since a name may hold any.
            total = found.total() + len(self._alphabet) / 2
            self._spellings[context] = {c: (found[c] + 0.5) / total for c in self._alphabet}
        return self._spellings[context]

    @cached_property
    def _joined(self) -> str:
        return f"  {'  '.join(self._words)} "

    @cached_property
    def _alphabet(self) -> list[str]:
        return sorted(set(self._joined))

    def _span(self, prefix: str) -> tuple[int, int]:
        return bisect_left(self._words, prefix), bisect_left(self._words, prefix + _LAST)


@cache
def common_words(language: str, letters: frozenset[str]) -> Lexicon:
    """Return wordfreq's words of a language that can be written with `letters`."""
    import wordfreq

    paths = wordfreq.available_languages("small")
    if language not in paths:
        raise InputError(
            f"There is no language '{language}'. Choose none, or from {listing(sorted(paths), 60)}."
        )
    # The words come in bins, each a hundredth of a power of ten rarer than the last.
    bins = enumerate(wordfreq.read_cBpack(paths[language]))
    return Lexicon(
        {w: 10 ** (-i / 100) for i, words in bins for w in words if letters.issuperset(w)}
    )


def listed_as(language: str) -> str | None:
    """Return the name of a language's word list, or None if it has none."""
    import wordfreq

    name = _SHARED_LISTS.get(language, language)
    return name if name in wordfreq.available_languages("small") else None
