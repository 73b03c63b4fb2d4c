"""The keys of one selection: what each is called, what it shows and what it does."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from bci.paradigms import keyboard as named
from bci.paradigms.keyboard import HOME, Keyboard
from bci.paradigms.symbols import Adjustment

Action = Literal[
    "type",
    "complete",
    "undo",
    "clear",
    "speak",
    "send",
    "call",
    "sleep",
    "wake",
    "turn",
    "adjust",
    "nothing",
]

_COMMANDS: dict[str, Action] = {
    named.BACKSPACE: "undo",
    named.CLEAR_WORD: "clear",
    named.SPEAK: "speak",
    named.SEND: "send",
    named.CALL: "call",
    named.SLEEP: "sleep",
    named.WAKE: "wake",
}


@dataclass(frozen=True)
class Key:
    """`id` names it in the events table. `text` is what it types, or completes the word to.

    After its action it says `say` and turns to `page`. The action `turn` does only that,
    and `adjust` changes the speller itself, as `does` says.
    """

    id: str
    face: str
    action: Action
    text: str = ""
    say: str | None = None
    page: str | None = None
    does: Adjustment | None = None

    @classmethod
    def of(cls, symbol: str, keyboard: Keyboard) -> "Key":
        detail = keyboard.detail(symbol)
        text = keyboard.characters.get(symbol, "")
        plain: Action = "turn" if detail.say or detail.page is not None else "nothing"
        action = _COMMANDS.get(symbol) or ("type" if text else plain)
        if detail.does not in (None, "help"):
            action = "adjust"
        face = keyboard.face(symbol)
        return cls(symbol, face, action, text, detail.say, detail.page, detail.does)


@dataclass(frozen=True)
class Page:
    """The keys on show, by id, in the order of `keyboard.symbols`."""

    keyboard: Keyboard
    keys: Mapping[str, Key]
    name: str = HOME

    @classmethod
    def of(cls, keyboard: Keyboard, name: str = HOME) -> "Page":
        return cls(keyboard, {s: Key.of(s, keyboard) for s in keyboard.symbols}, name)

    @cached_property
    def faces(self) -> dict[str, str]:
        return {key.id: key.face for key in self.keys.values()}

    def doing(self, action: Action) -> list[Key]:
        return [key for key in self.keys.values() if key.action == action]

    def with_keys(self, changed: Sequence[Key]) -> "Page":
        own = {key.id: key for key in changed if key.id in self.keys}
        return replace(self, keys={**self.keys, **own})
