"""Remembers what the transformer has read, so that a text costs only its new tokens."""

from collections import OrderedDict
from collections.abc import Sequence

import numpy as np

from bci.base.arrays import Array
from bci.language.neural.transformer import LOWEST_EXPONENT, Transformer

Tokens = tuple[int, ...]
#: How many tokens are remembered.
SLOTS = 512
#: For how many texts the probabilities of the next token are remembered.
DISTRIBUTIONS = 128


class TokenTree:
    """Gives the probabilities of the tokens `wanted`, after any tokens that follow the prompt."""

    def __init__(self, transformer: Transformer, wanted: Array) -> None:
        self._transformer = transformer
        self._wanted = wanted
        self._slots: OrderedDict[Tokens, int] = OrderedDict()
        self._states: dict[int, Array] = {}
        self._distributions: OrderedDict[Tokens, Array] = OrderedDict()

    def following(self, texts: Sequence[Tokens]) -> list[Array]:
        if new := [text for text in dict.fromkeys(texts) if text not in self._distributions]:
            self._read(new)
            states = np.array([self._states[self._slots[text]] for text in new])
            for text, logits in zip(new, self._transformer.logits(states), strict=True):
                chances = np.exp(np.maximum(logits - logits.max(), LOWEST_EXPONENT))
                self._distributions[text] = chances[self._wanted] / chances.sum()
        for text in texts:
            self._distributions.move_to_end(text)
        found = [self._distributions[text] for text in texts]
        while len(self._distributions) > DISTRIBUTIONS:
            self._distributions.popitem(last=False)
        return found

    def _read(self, texts: Sequence[Tokens]) -> None:
        paths = {text: [text[: n + 1] for n in range(len(text))] for text in texts}
        needed = dict.fromkeys(start for path in paths.values() for start in path)
        new = [start for start in needed if start not in self._slots]
        for start in needed:
            if start in self._slots:
                self._slots.move_to_end(start)
        for start in new:
            if len(self._slots) == SLOTS:
                _, slot = self._slots.popitem(last=False)
            else:
                slot = len(self._slots)
            self._slots[start] = slot
        if new:
            slots = [[self._slots[start[: n + 1]] for n in range(len(start))] for start in new]
            states = self._transformer.read([start[-1] for start in new], slots)
            self._states |= {path[-1]: row.copy() for path, row in zip(slots, states, strict=True)}
