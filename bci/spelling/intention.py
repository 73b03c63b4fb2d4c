"""What someone means to do, where that is known: in copy spelling, and in simulations."""

import re
from collections import deque
from collections.abc import Collection
from dataclasses import dataclass, replace

from bci.base.errors import InputError, suggest
from bci.paradigms.keyboard import CALL, WAKE, Keyboard
from bci.spelling.deciding.cues import CUES
from bci.spelling.speller import Speller
from bci.spelling.text import key_towards, typeable

_NAMED = re.compile(r"(<[^<>\s]+>)")


@dataclass(frozen=True)
class _Aim:
    """A `text` to type, or else a named `key` to choose."""

    text: str = ""
    key: str | None = None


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
        aims = _aims_of(text, keyboard, script)
        #: All that is to be typed.
        self.text = "".join(aim.text for aim in aims)
        #: About how many selections it takes, key by key.
        self.length = len(self.text) + len(aims)
        for aim in aims:
            if aim.key and keyboard.detail(aim.key).does == "top-up":
                self.length += CUES
        aims_left, text_before = progress or (len(aims), None)
        self._aims = deque(aims, maxlen=aims_left)
        self._text_before = text_before
        self._asked_key: str | None = None

    @property
    def progress(self) -> tuple[int, str | None]:
        """How many aims are left, and the unsent text before the present one, if it has begun."""
        if self._text_before is None:
            return len(self._aims), None
        return len(self._aims), self._text_before.rpartition("\n")[2]

    def note_choice(self, speller: Speller) -> None:
        """Count a named key as done if the latest selection chose it."""
        chosen = speller.selection.symbol if speller.selection else None
        if self._aims and chosen and chosen == self._asked_key == self._aims[0].key:
            self._advance()

    def next_key(self, speller: Speller, overlooked: Collection[str] = ()) -> str | None:
        """Return the key to attend now, or None once all is done. Mistakes are corrected first."""
        self.note_choice(speller)
        while self._aims:
            aim = self._aims[0]
            before = self._text_before
            # What has been sent can't be corrected.
            if before is None or speller.text.count("\n") != before.count("\n"):
                before = speller.text
            self._text_before = before
            key = key_for_goal(speller, before + aim.text, overlooked) or aim.key
            if key:
                self._asked_key = WAKE if speller.asleep and key != CALL else key
                return speller.navigator.way_to(self._asked_key)
            self._advance()
        return None

    def _advance(self) -> None:
        self._aims.popleft()
        self._text_before = None
        self._asked_key = None


def key_for_goal(speller: Speller, goal: str, overlooked: Collection[str] = ()) -> str | None:
    """Return the key that someone typing `goal` wants now, or None if it is typed.

    `goal` comes from `typeable`. After a mistake the key is backspace. It may be on another page.
    """
    on_show = speller.page
    all_keys = speller.navigator.board.page(None, ()).with_keys(on_show.doing("complete"))
    letters = {key.text for key in all_keys.doing("type")}
    unseen = [key for key in all_keys.doing("complete") if key.id in overlooked]
    for key in all_keys.doing("type"):
        # Nobody looks on other pages for a phrase that they can spell.
        is_hidden_phrase = key.id not in on_show.keys and len(key.text) > 1
        if is_hidden_phrase and set(key.text) <= letters:
            unseen.append(key)
    seen = all_keys.with_keys([replace(key, action="nothing") for key in unseen])
    wanted = key_towards(goal, speller.composer.editor.draft, seen)
    if wanted and speller.asleep:
        return WAKE
    return wanted


def _aims_of(text: str, keyboard: Keyboard, script: bool) -> list[_Aim]:
    parts = _NAMED.split(text) if script else [text]
    aims = []
    for part in filter(None, parts):
        if not (script and _NAMED.fullmatch(part)):
            aims.append(_Aim(text=typeable(part, keyboard)))
        elif part in keyboard.index:
            aims.append(_Aim(key=part))
        else:
            named = filter(_NAMED.fullmatch, keyboard.symbols)
            raise InputError(f"The keyboard has no key {part}. {suggest(part, named)}")
    return aims
