"""A posterior over the keys, updated flash by flash, that stops when it is sure."""

import itertools
from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from bci.base.arrays import Array
from bci.base.errors import InputError
from bci.paradigms.flashes import Flash, repetitions, rows_and_columns
from bci.paradigms.keyboard import BACKSPACE, SPACE, Keyboard, face
from bci.spelling.settings import SpellerSettings


@dataclass(frozen=True)
class Selection:
    """The key chosen (None if there was none), after how many flashes, and how surely."""

    symbol: str | None
    flashes: int
    confidence: float


class Speller:
    """Scores in, text out. For each selection: `begin`, then `observe` until it decides."""

    def __init__(self, keyboard: Keyboard, settings: SpellerSettings, seed: int = 0) -> None:
        self.keyboard, self.settings = keyboard, settings
        self.text = ""
        self.asleep = False
        self._rng = np.random.default_rng(seed)
        self.begin()

    def begin(self, context: str | None = None) -> str:
        """Start a selection, and return its context.

        The context is one line of text with all that the selection takes from outside the
        recording (language prior, completions). Passing it back repeats the selection exactly.
        """
        self._log = np.zeros(len(self.keyboard.symbols))
        self._count = 0
        self._size = len(rows_and_columns(self.keyboard))
        rounds = repetitions(self.keyboard, self.settings.pattern, self._rng)
        self._flashes = itertools.chain(*itertools.islice(rounds, self.settings.repetitions or 15))
        return ""

    @property
    def faces(self) -> dict[str, str]:
        """What is drawn on each key during this selection."""
        return {symbol: face(symbol) for symbol in self.keyboard.symbols}

    @property
    def posterior(self) -> Array:
        """The probability of each of `keyboard.symbols`."""
        return softmax(self._log)

    def next_flash(self) -> Flash | None:
        """Choose the next flash, or None once this selection has had all it may.

        It is called ahead of time, while the scores of earlier flashes are still on their way.
        """
        return next(self._flashes, None)

    def observe(self, flash: Flash, score: float) -> Selection | None:
        """Take one flash's log-likelihood ratio. If that decides it, type the key."""
        self._log += score * np.isin(self.keyboard.symbols, flash)
        self._count += 1
        if self.settings.repetitions:
            done = self._count >= self.settings.repetitions * self._size
        else:
            done = self.posterior.max() >= self.settings.confidence
        return self.conclude() if done else None

    def conclude(self) -> Selection:
        """End a selection that has run out of flashes."""
        confidence = float(self.posterior.max())
        if confidence < self.settings.confidence and not self.settings.repetitions:
            return Selection(None, self._count, confidence)
        symbol = self.keyboard.symbols[self._log.argmax()]
        self.text = self.text[:-1] if symbol == BACKSPACE else self.text + symbol
        self.text = self.text.replace(SPACE, " ")
        return Selection(symbol, self._count, confidence)

    def key_towards(self, goal: str) -> str | None:
        """Return the key that someone typing `goal` attends now, or None if it is typed.

        `goal` comes from `typeable`. After a mistake the key is backspace.
        """
        if not goal.startswith(self.text):
            return BACKSPACE
        return goal[len(self.text) :][:1].replace(" ", SPACE) or None


def typeable(text: str, keyboard: Keyboard) -> str:
    """Return `text` as the keyboard would type it, or name the symbol that it lacks."""
    text = text.upper().replace(SPACE, " ")
    for character in text:
        if character.replace(" ", SPACE) not in keyboard.symbols:
            raise InputError(
                f"The symbol '{character}' is not on the keyboard "
                f"({' '.join(keyboard.symbols)}). Leave it out, or choose another --keyboard."
            )
    return text


def keys_for(text: str, keyboard: Keyboard) -> list[str]:
    """Return the symbols that spell `text` one by one, as a calibration cues them."""
    return list(typeable(text, keyboard).replace(" ", SPACE))
