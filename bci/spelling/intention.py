"""What someone means to do, where that is known: in copy spelling, and in simulations."""

import re
from collections.abc import Collection

from bci.base.errors import InputError, suggest
from bci.paradigms.keyboard import CALL, WAKE, Keyboard
from bci.spelling.speller import Speller
from bci.spelling.text import typeable

_NAMED = re.compile(r"(<[^<>\s]+>)")


class Intention:
    """Texts to type and named keys to choose, in turn, as in `COLD FEET<send><sleep><call>`.

    `keyboard` has the keys of all pages. Unless it is a `script`, the text names no keys.
    `progress` is that of an earlier run which this one takes up.
    """

    def __init__(
        self,
        text: str,
        keyboard: Keyboard,
        script: bool = False,
        progress: tuple[int, str | None] | None = None,
    ) -> None:
        self._steps: list[tuple[str, str | None]] = []
        for number, part in enumerate(_NAMED.split(text) if script else [text]):
            if number % 2 and part not in keyboard.index:
                named = filter(_NAMED.fullmatch, keyboard.symbols)
                raise InputError(f"The keyboard has no key {part}. {suggest(part, named)}")
            if part:
                self._steps.append(("", part) if number % 2 else (typeable(part, keyboard), None))
        #: All that is to be typed.
        self.text = "".join(text for text, _ in self._steps)
        #: About how many selections it takes, key by key.
        self.length = len(self.text) + len(self._steps)
        self._before: str | None = None
        self._asked: str | None = None
        if progress:
            steps_left, self._before = progress
            del self._steps[: len(self._steps) - steps_left]

    @property
    def progress(self) -> tuple[int, str | None]:
        """How many steps are left, and the unsent text before the present one, if it has begun."""
        if self._before is None:
            return len(self._steps), None
        return len(self._steps), self._before.rpartition("\n")[2]

    def note_choice(self, speller: Speller) -> None:
        """Count a named key as done if the latest selection chose it."""
        chosen = speller.selection and speller.selection.symbol
        if self._steps and chosen and chosen == self._asked == self._steps[0][1]:
            self._advance()

    def next_key(self, speller: Speller, overlooked: Collection[str] = ()) -> str | None:
        """Return the key to attend now, or None once all is done. Mistakes are corrected first."""
        self.note_choice(speller)
        while self._steps:
            text, named = self._steps[0]
            # What has been sent can't be corrected.
            if self._before is None or speller.text.count("\n") != self._before.count("\n"):
                self._before = speller.text
            key = speller.key_towards(self._before + text, overlooked) or named
            if key:
                self._asked = key = WAKE if speller.asleep and key != CALL else key
                return speller.way_to(key)
            self._advance()
        return None

    def _advance(self) -> None:
        del self._steps[0]
        self._before = self._asked = None
