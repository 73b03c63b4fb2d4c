"""Searches the model's tokens for the likeliest ways in which a text goes on."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from bci.base.arrays import Array
from bci.language.neural.messages import HEARD, MOST_CHARACTERS, MOST_WORDS, Answer, Question
from bci.language.neural.token_table import TokenTable
from bci.language.neural.token_tree import Tokens, TokenTree
from bci.language.neural.transformer import DEPTH

#: How many branches the model reads in each round, at most.
ROUNDS = (1, 6, 5)
#: A branch with less than this share of the probability is not worth reading.
WORTHWHILE = 0.015
#: The context is cut to this many tokens.
CONTEXT = 64
#: It is cut in steps of this many tokens, since after a cut all of it is read again.
CUT = 48
#: What was said to the person is kept while this many tokens are left for the search.
_ROOM_TO_SEARCH = 16
#: How many of the likeliest next tokens a branch grows, until it is longer than what is typed.
_FIRST_TOKENS = 40
#: How many it grows after that.
_LATER_TOKENS = 10
#: This many of the likeliest unread branches are completed by the word list.
_GUESSED_LEAVES = 80
#: The model reads this many characters of a word, and this many of the marks after it.
_LONGEST_WORD = 40
_MOST_MARKS = 3
#: The chance that a branch goes on with any one character that was typed.
_CHANCE_TO_MATCH = 0.1
#: What is left of the promise of a branch that has an offer's last word.
_LAST_WORD_PROMISE = 0.5
#: The tokens of so many words are remembered, since each question repeats the text so far.
_REMEMBERED_WORDS = 2**14
_ENDS = (".", "?", "!")


@dataclass
class _Branch:
    text: str
    tokens: Tokens
    chance: float


class PhraseSearch:
    """Answers questions. The model sees each sentence as a line, in upper and lower case."""

    def __init__(self, tree: TokenTree, table: TokenTable) -> None:
        self._tree = tree
        self._table = table
        self._word_tokens = lru_cache(_REMEMBERED_WORDS)(self._encode_word)

    def answer(self, question: Question) -> Answer:
        return list(self.answers(question))[-1]

    def answers(self, question: Question) -> Iterator[Answer]:
        """Yield an answer after each round, each better than the last."""
        typed = question.typed
        root = _Branch("", self._encode(question.context), 1.0)
        characters: dict[str, float] = defaultdict(float)
        phrases: dict[str, float] = defaultdict(float)
        leaves = [root]
        chosen = [root]
        for width in (*ROUNDS[1:], 0):
            leaves = [leaf for leaf in leaves if all(leaf is not other for other in chosen)]
            distributions = self._tree.following([branch.tokens for branch in chosen])
            for branch, chances in zip(chosen, distributions, strict=True):
                leaves += self._grow(branch, chances, typed, characters, phrases)
            least = WORTHWHILE * sum(characters.values())
            ranked = sorted(leaves, key=lambda leaf: -_promise(leaf, typed))
            chosen = [leaf for leaf in ranked[:width] if _promise(leaf, typed) > least]
            yield Answer(dict(characters), self._with_leaves(phrases, leaves, typed), not chosen)
            if not chosen:
                return

    def _grow(
        self,
        branch: _Branch,
        chances: Array,
        typed: str,
        characters: dict[str, float],
        phrases: dict[str, float],
    ) -> list[_Branch]:
        """Add what a branch tells to `characters` and `phrases`, and return its branches."""
        table = self._table
        text = branch.text
        chance = branch.chance
        new_line = branch.tokens[-1] == table.new_line[-1]
        if new_line:
            # A line's first token has no space before it, but the person types one.
            chances = chances * (1 - table.ends_word)
            if text:
                phrases[text] += chance
            text += " "
        elif not text:
            chances = chances * table.ends_word
        elif len(text) >= len(typed) and text[-1] != " ":
            phrases[text] += chance * self._chance_of_being_whole(text, chances)
        if new_line or not text:
            chance /= float(chances[table.span("" if new_line else typed[:1])].sum()) or 1.0
        rest = typed[len(text) :]
        if len(text) <= len(typed):
            shares = table.next_characters(rest, chances)
            if not typed:
                del shares[" "]
                shares |= table.next_characters(" ", chances)
            for character, share in shares.items():
                characters[character] += chance * share
        count = _LATER_TOKENS if len(branch.text) > len(typed) else _FIRST_TOKENS
        places = self._next_tokens(rest, chances, count)
        return self._branches(_Branch(text, branch.tokens, chance), places, chances)

    def _chance_of_being_whole(self, text: str, chances: Array) -> float:
        """Return the chance that `text` ends with a whole word or a mark."""
        if text[-1].isalnum():
            return float(chances @ self._table.ends_word)
        return 0.0 if text[-1] == "'" else 1.0

    def _next_tokens(self, rest: str, chances: Array, count: int) -> list[int]:
        """Return the tokens that begin `rest`, and the `count` likeliest that begin with `rest`."""
        table = self._table
        places = [place for n in range(len(rest)) for place in table.places(rest[: n + 1])]
        span = table.span(rest)
        if span.stop - span.start > count:
            places += (span.start + np.argpartition(chances[span], -count)[-count:]).tolist()
        else:
            places += range(span.start, span.stop)
        return places

    def _branches(self, stem: _Branch, places: list[int], chances: Array) -> list[_Branch]:
        """Extend `stem` by each token. The likeliest case of a token stands for all its cases."""
        table = self._table
        grown: dict[str, _Branch] = {}
        for place in sorted(set(places), key=lambda place: (-chances[place], place)):
            piece = table.texts[place]
            if piece not in grown:
                end = table.new_line if piece in _ENDS else ()
                tokens = (*stem.tokens, int(table.ids[place]), *end)
                grown[piece] = _Branch(stem.text + piece, tokens, 0)
            grown[piece].chance += stem.chance * float(chances[place])
        return list(grown.values())

    def _with_leaves(
        self, phrases: dict[str, float], leaves: list[_Branch], typed: str
    ) -> dict[str, float]:
        found = defaultdict(float, phrases)
        leaves = [leaf for leaf in leaves if len(leaf.text) > len(typed)]
        for leaf in sorted(leaves, key=lambda leaf: -leaf.chance)[:_GUESSED_LEAVES]:
            before, space, last = leaf.text.rpartition(" ")
            if last.endswith((*_ENDS, ",")):
                found[leaf.text] += leaf.chance
            elif last and space:
                for word, share in self._table.words_from(last).items():
                    found[f"{before} {word}"] += leaf.chance * share
        return dict(found)

    def _encode_word(self, word: str, marks: str, first: bool) -> Tokens:
        return self._table.word_tokens(word, first) + self._table.encode(marks)

    def _encode(self, context: str) -> Tokens:
        table = self._table
        starts = []
        last_heard = -DEPTH
        tokens: list[int] = []
        for line in context.split("\n"):
            heard = line.startswith(HEARD)
            first = True
            if heard:
                last_heard = len(tokens)
                starts.append(last_heard)
                tokens += table.encode(f"{line}\n")
                continue
            for word, marks in re.findall(r"(\S+?)([.,?!:;]*)(?= |$)", line):
                if first:
                    starts.append(len(tokens))
                tokens += self._word_tokens(word[-_LONGEST_WORD:], marks[:_MOST_MARKS], first)
                first = (word + marks).endswith(_ENDS)
                if first:
                    tokens += table.new_line
        excess = max(0, len(tokens) - CONTEXT)
        cut = math.ceil(excess / CUT) * CUT
        # If a sentence starts soon after the cut, the cut moves there.
        cut = next((start for start in starts if cut <= start < cut + CUT // 3), cut)
        if len(tokens) - last_heard <= DEPTH - _ROOM_TO_SEARCH:
            cut = min(cut, last_heard)
        return (*table.new_line, *tokens[cut:])


def _promise(leaf: _Branch, typed: str) -> float:
    """How much is to be learned by reading a branch."""
    if len(leaf.text) <= len(typed):
        return leaf.chance * _CHANCE_TO_MATCH ** (len(typed) - len(leaf.text))
    words = len(leaf.text.split())
    if words > MOST_WORDS or (words > 1 and len(leaf.text) > MOST_CHARACTERS):
        return 0.0
    # Only a mark can follow the last word, and an offer ends with its sentence.
    if leaf.text.endswith(_ENDS):
        return leaf.chance if len(leaf.text) == 1 else 0.0
    if words == MOST_WORDS:
        return leaf.chance * _LAST_WORD_PROMISE
    return leaf.chance
