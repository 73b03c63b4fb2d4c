"""The model's tokens, as someone sees them who types without upper and lower case."""

import re
from bisect import bisect_left
from functools import lru_cache
from pathlib import Path

import numpy as np
from tokenizers import Tokenizer

from bci.base.arrays import Array
from bci.language.download import TOKENIZER
from bci.language.lexicon import Lexicon
from bci.language.neural.token_tree import Tokens

_TYPEABLE = re.compile(r" ?[a-z]+|'[a-z]*|[.,?!:;\- 0-9]")
#: Only this many characters of a token are looked at.
_LONGEST = 24
_REMEMBERED_WORDS = 4096
#: How many of the word list's words are tried as the end of a token.
_GUESSES = 4
#: The chance that one of those is meant.
_LISTED_CHANCE = 0.97
#: The chance that a token is a whole word although no list has it.
_UNLISTED_CHANCE = 0.3


class TokenTable:
    """The tokens that can be typed, in the order of their folded `texts`. `ids` are the model's."""

    def __init__(self, folder: Path, words: Lexicon) -> None:
        self._tokenizer = Tokenizer.from_file(str(folder / TOKENIZER))
        self._words = words
        every = [[number] for number in range(self._tokenizer.get_vocab_size())]
        texts = [self._tokenizer.decode(token).lower().replace("’", "'") for token in every]
        if self._tokenizer.decode(list(self.encode(" a"))) != " a":
            raise ValueError("its tokenizer does not keep spaces, as that of SmolLM2 does")
        kept = sorted((t, n) for n, t in enumerate(texts) if _TYPEABLE.fullmatch(t[:_LONGEST]))
        self.texts = [text for text, _ in kept]
        self.ids = np.array([n for _, n in kept])
        codes = np.array(self.texts, f"U{_LONGEST}").view(np.uint32).reshape(len(kept), -1)
        self._codes = codes.astype(np.uint8).T.copy()
        #: 1 for each token that shows that the word before it is whole.
        self.ends_word = np.array([text[0] in " .,?!:;-" for text in self.texts], np.float32)
        self.new_line = self.encode("\n")
        self.word_tokens = lru_cache(_REMEMBERED_WORDS)(self._word_tokens)
        self.words_from = lru_cache(_REMEMBERED_WORDS)(self._words_from)

    def encode(self, text: str) -> Tokens:
        return tuple(self._tokenizer.encode(text, add_special_tokens=False).ids)

    def span(self, start: str) -> slice:
        """Return the places of the tokens that begin with `start`."""
        return slice(bisect_left(self.texts, start), bisect_left(self.texts, f"{start}~"))

    def places(self, text: str) -> range:
        """Return the places of the tokens that are `text`, in any case."""
        return range(bisect_left(self.texts, text), bisect_left(self.texts, f"{text}\0"))

    def next_characters(self, start: str, chances: Array) -> dict[str, float]:
        """Add up the chances of the tokens that go on from `start` with each character."""
        if len(start) >= _LONGEST:
            return {}
        span = self.span(start)
        sums = np.bincount(self._codes[len(start), span], chances[span])
        return {chr(code): float(sums[code]) for code in np.flatnonzero(sums) if code}

    def _word_tokens(self, word: str, first: bool) -> Tokens:
        """Encode a folded word in its usual case, which has fewer tokens, or else commoner ones."""
        capital = word[:1].upper() + word[1:]
        if first:
            return self.encode(capital)
        forms = [self.encode(f" {form}") for form in (word, capital)]
        if len(forms[0]) == len(forms[1]) > 1 and self._words.share(word):
            return forms[0]
        return min(forms, key=lambda tokens: (len(tokens), tokens[0]))

    def _words_from(self, start: str) -> dict[str, float]:
        """Guess which words are meant when the last token so far ends with the letters `start`."""
        shares = {start: self._words.share(start)}
        for word in self._words.likeliest(start, _GUESSES):
            tokens = list(self.word_tokens(word, False))
            if any(len(self._tokenizer.decode(tokens[:n])) == len(start) + 1 for n in (1, 2, 3)):
                shares[word] = self._words.share(word)
        total = sum(shares.values())
        if not total:
            return {start: _UNLISTED_CHANCE} if len(start) > 3 else {}
        return {
            word: _LISTED_CHANCE * share / total
            for word, share in shares.items()
            if share > total / 20
        }
