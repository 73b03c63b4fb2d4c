"""A person's own phrases, as a page of their keyboard."""

import math
from collections.abc import Sequence
from dataclasses import replace

from bci.base.errors import InputError
from bci.base.text import is_printable
from bci.base.translations import translate
from bci.paradigms.board_table import LONGEST_TEXT
from bci.paradigms.keyboard import Keyboard, KeyDetail
from bci.paradigms.symbols import HOME, HOME_FACE, HOME_KEY

PAGE = "phrases"
_PREFIX = "<phrase"
#: More than this can't be read on one page.
MOST_PHRASES = 60


def with_phrases(keyboard: Keyboard, phrases: Sequence[str]) -> Keyboard:
    """Return a keyboard whose page `phrases` holds these, each to be typed and said.

    The page keeps its keys that neither type nor say anything, such as the call and the way back.
    With no phrases, or no such page, the keyboard is unchanged.
    """
    wanted = list(dict.fromkeys(filter(None, map(_one_line, phrases))))
    if not wanted or PAGE not in keyboard.pages:
        return keyboard
    if len(wanted) > MOST_PHRASES:
        raise InputError(f"There are {len(wanted)} phrases, and {MOST_PHRASES} fit. Remove some.")
    if len(longest := max(wanted, key=len)) >= LONGEST_TEXT:
        raise InputError(
            f"The phrase '{longest[:30]}…' has {LONGEST_TEXT} characters or more. Shorten it."
        )
    old = keyboard.pages[PAGE]
    kept = [s for s in old.keys if s not in old.characters and not old.detail(s).say]
    kept = [symbol for symbol in kept if not symbol.startswith(_PREFIX)]
    # Completions and the language model go by the letter case of the keyboard.
    pages = (keyboard, *keyboard.pages.values())
    capitals = not any(t.islower() for p in pages for t in p.characters.values() if len(t) == 1)
    details = {}
    for number, phrase in enumerate(wanted, 1):
        typed = phrase.upper() if capitals else phrase
        text = f"{typed} "[:LONGEST_TEXT]
        details[f"{_PREFIX}{number}>"] = KeyDetail(label=phrase, text=text, say=phrase, page=HOME)
    if not any(old.detail(symbol).page is not None for symbol in kept):
        details[HOME_KEY] = KeyDetail(translate(HOME_FACE, keyboard.language), text="", page=HOME)
        kept = [symbol for symbol in kept if symbol != HOME_KEY]
    symbols = [*details, *kept]
    width = math.ceil(math.sqrt(len(symbols)))
    rows = tuple(tuple(symbols[at : at + width]) for at in range(0, len(symbols), width))
    details |= {symbol: old.details[symbol] for symbol in kept if symbol in old.details}
    page = Keyboard(rows, keyboard.language, details)
    return replace(keyboard, pages={**keyboard.pages, PAGE: page})


def _one_line(phrase: str) -> str:
    return " ".join("".join(c if is_printable(c) else " " for c in phrase).split())
