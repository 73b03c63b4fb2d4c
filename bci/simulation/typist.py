"""A typist who has to look and read."""

import math

import numpy as np

from bci.paradigms.flashes import Flash
from bci.paradigms.keyboard import HOME, Keyboard
from bci.spelling.deciding.response import ResponseSizes

#: The median seconds to find the next key, which is an assumption.
FINDING = 1.5
#: The seconds to read each offer, which is about what is quoted for word lists.
READING = 0.17
#: The standard deviation of the search time's logarithm.
SPREAD = 0.3
#: The share of the offers that go unnoticed (Trnka et al. 2009 found 6 to 22%).
OVERLOOKED = 0.1


class Typist:
    """Searches for each key, overlooks some offers, and responds as recorded people do."""

    def __init__(self, keyboard: Keyboard, rng: np.random.Generator, spatial: bool = True) -> None:
        self._board = keyboard
        self._rng = rng
        self._spatial = spatial
        self.turn_to(HOME)
        self._arrival = -math.inf

    def turn_to(self, page: str) -> None:
        self._keyboard = self._board.page(page)
        self._sizes = ResponseSizes(self._keyboard, self._spatial)

    def overlooked(self) -> list[str]:
        """Draw the word keys that go unread in this selection."""
        return [key for key in self._keyboard.word_keys if self._rng.random() < OVERLOOKED]

    def search(self, time: float) -> None:
        """Start to look for the next key."""
        median = FINDING + READING * len(self._keyboard.word_keys)
        self._arrival = time + median * self._rng.lognormal(0, SPREAD)

    def response(self, lit: Flash, attended: str | None, time: float) -> float:
        """Return the size of the response to a flash, against that to an average target."""
        index = self._keyboard.index
        if attended not in index or time < self._arrival:
            return 0.0
        sizes = self._sizes.flash(np.array([index[key] for key in lit], int), time)
        return float(sizes[index[attended]])
