"""Searches the model's tokens for the likeliest ways in which a text goes on."""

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
#: The context is cut to this many tokens, and in steps, since a cut has it all read again.
CONTEXT, CUT = 64, 48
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
        self._tree, self._table = tree, table
        self._word_tokens = lru_cache(_REMEMBERED_WORDS)(self._encode_word)

    def answer(self, question: Question) -> Answer:
        return list(self.answers(question))[-1]

    def answers(self, question: Question) -> Iterator[Answer]:
        """Yield an answer after each round, each better than the last."""
        typed, root = question.typed, _Branch("", self._encode(question.context), 1.0)
        characters: dict[str, float] = defaultdict(float)
        phrases: dict[str, float] = defaultdict(float)
        leaves, chosen = [root], [root]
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
        table, text, chance = self._table, branch.text, branch.chance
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
            whole = float(chances @ table.ends_word) if text[-1].isalnum() else text[-1] != "'"
            phrases[text] += chance * whole
        if new_line or not text:
            chance /= float(chances[table.span("" if new_line else typed[:1])].sum()) or 1.0
        rest, places = typed[len(text) :], []
        if len(text) <= len(typed):
            shares = table.next_characters(rest, chances)
            if not typed:
                del shares[" "]
                shares |= table.next_characters(" ", chances)
            for character, share in shares.items():
                characters[character] += chance * share
            places = [place for n in range(len(rest)) for place in table.places(rest[: n + 1])]
        span, count = table.span(rest), 10 if len(branch.text) > len(typed) else 40
        if span.stop - span.start > count:
            places += (span.start + np.argpartition(chances[span], -count)[-count:]).tolist()
        else:
            places += range(span.start, span.stop)
        # The likeliest case of a token stands for them all.
        grown: dict[str, _Branch] = {}
        for place in sorted(set(places), key=lambda place: (-chances[place], place)):
            piece = table.texts[place]
            if piece not in grown:
                end = table.new_line if piece in _ENDS else ()
                grown[piece] = _Branch(
                    text + piece, (*branch.tokens, int(table.ids[place]), *end), 0
                )
            grown[piece].chance += chance * float(chances[place])
        return list(grown.values())

    def _with_leaves(
        self, phrases: dict[str, float], leaves: list[_Branch], typed: str
    ) -> dict[str, float]:
        found = defaultdict(float, phrases)
        leaves = [leaf for leaf in leaves if len(leaf.text) > len(typed)]
        for leaf in sorted(leaves, key=lambda leaf: -leaf.chance)[:80]:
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
        table, starts, last_heard = self._table, [], -DEPTH
        tokens: list[int] = []
        for line in context.split("\n"):
            heard, first = line.startswith(HEARD), True
            if heard:
                starts.append(last_heard := len(tokens))
                tokens += table.encode(f"{line}\n")
                continue
            for word, marks in re.findall(r"(\S+?)([.,?!:;]*)(?= |$)", line):
                if first:
                    starts.append(len(tokens))
                tokens += self._word_tokens(word[-40:], marks[:3], first)
                if first := (word + marks).endswith(_ENDS):
                    tokens += table.new_line
        cut = max(0, -((CONTEXT - len(tokens)) // CUT) * CUT)
        cut = next((start for start in starts if cut <= start < cut + CUT // 3), cut)
        if len(tokens) - last_heard <= DEPTH - 16:
            cut = min(cut, last_heard)
        return (*table.new_line, *tokens[cut:])


def _promise(leaf: _Branch, typed: str) -> float:
    """How much is to be learned by reading a branch."""
    if len(leaf.text) <= len(typed):
        return leaf.chance * 0.1 ** (len(typed) - len(leaf.text))
    words = len(leaf.text.split())
    if words > MOST_WORDS or (words > 1 and len(leaf.text) > MOST_CHARACTERS):
        return 0.0
    # Only a mark can follow the last word, and an offer ends with its sentence.
    if leaf.text.endswith(_ENDS):
        return leaf.chance if len(leaf.text) == 1 else 0.0
    return leaf.chance * (0.5 if words == MOST_WORDS else 1)
