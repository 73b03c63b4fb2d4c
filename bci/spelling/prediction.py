"""What the speller asks of a predictor."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from bci.base.arrays import Array
from bci.paradigms.keyboard import WAKE, Keyboard
from bci.spelling.text import Draft

#: The weight of a key that does nothing now, against 1 for the others.
_USELESS = 0.03


@dataclass(frozen=True)
class Prediction:
    """The probability of each of a keyboard's keys, and the words to offer on its word keys."""

    prior: Array
    offers: tuple[str, ...] = ()


class Predictor(Protocol):
    """Says which key comes next. `language` is `none` if it knows no language."""

    language: str

    def is_ready(self, draft: Draft) -> bool:
        """Start on a text if need be, and tell whether its best prediction is at hand."""

    def resume(self, text: str) -> None:
        """Start with a text that was typed, and learned from, in an earlier run."""

    def expect(self, drafts: Sequence[Draft]) -> None:
        """Say which texts may come next, the likeliest first, so that it can work ahead."""

    def predict(self, draft: Draft, deleted: str | None) -> Prediction:
        """Return the best prediction at hand. `deleted` is a key that backspace just undid."""


def flat_prediction(keyboard: Keyboard, offers: tuple[str, ...] = ()) -> Prediction:
    """Make all keys that do something equally likely."""
    useless = {WAKE, *keyboard.word_keys[len(offers) :]}
    prior = np.array([_USELESS if symbol in useless else 1.0 for symbol in keyboard.symbols])
    return Prediction(prior / prior.sum(), offers)
