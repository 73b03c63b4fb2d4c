"""The keys of one selection: what each is called, what it shows and what it does."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, Protocol

from bci.paradigms.keyboard import BACKSPACE, CLEAR_WORD, SLEEP, SPEAK, WAKE, Keyboard, face

Action = Literal["type", "complete", "undo", "clear", "speak", "sleep", "wake", "nothing"]

_COMMANDS: dict[str, Action] = {
    BACKSPACE: "undo",
    CLEAR_WORD: "clear",
    SPEAK: "speak",
    SLEEP: "sleep",
    WAKE: "wake",
}


@dataclass(frozen=True)
class Key:
    """`id` names it in the events table. `text` is what it types, or completes the word to."""

    id: str
    face: str
    action: Action
    text: str = ""


@dataclass(frozen=True)
class Page:
    """The keys on show, by id, in the order of `keyboard.symbols`."""

    keyboard: Keyboard
    keys: Mapping[str, Key]

    @cached_property
    def faces(self) -> dict[str, str]:
        return {key.id: key.face for key in self.keys.values()}

    def doing(self, action: Action) -> list[Key]:
        return [key for key in self.keys.values() if key.action == action]


class KeySource(Protocol):
    """Lays out the keys of each selection."""

    def page(self, offers: Sequence[str], asleep: bool) -> Page:
        """Return the keys to show, with the predictor's `offers` on them."""


class KeyboardKeys:
    """A keyboard's keys. Asleep, all but the wake key are blank."""

    def __init__(self, keyboard: Keyboard) -> None:
        self._keyboard = keyboard
        self._keys = {symbol: self._key(symbol) for symbol in keyboard.symbols}

    def page(self, offers: Sequence[str], asleep: bool) -> Page:
        if asleep:
            changed = [Key(symbol, "·", "nothing") for symbol in self._keys if symbol != WAKE]
        else:
            words = zip(self._keyboard.word_keys, offers, strict=False)
            changed = [Key(symbol, word, "complete", word) for symbol, word in words]
        return Page(self._keyboard, self._keys | {key.id: key for key in changed})

    def _key(self, symbol: str) -> Key:
        if text := self._keyboard.characters.get(symbol):
            return Key(symbol, face(symbol), "type", text)
        return Key(symbol, face(symbol), _COMMANDS.get(symbol, "nothing"))
