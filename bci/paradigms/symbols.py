"""The symbols that mean the same on every keyboard, and what is written on their keys."""

from typing import Literal

SPACE = "_"
BACKSPACE = "<back>"
CLEAR_WORD = "<clear>"
SPEAK = "<speak>"
SLEEP = "<sleep>"
WAKE = "<wake>"
CALL = "<call>"
SEND = "<send>"
#: The name of a keyboard's first page.
HOME = ""
#: The page that stands in for it once the person has asked for large keys.
LARGE_HOME = "<large>"
#: How the symbol of an empty place begins.
BLANK = "<blank"
#: The key that a page is given if it has no other way back.
HOME_KEY = "<home>"
#: The keys that show word completions.
WORDS = tuple(f"<word{number}>" for number in range(1, 10))

#: What a key can do about the speller itself. `help` marks the key that leads to the others.
Adjustment = Literal["help", "larger", "smaller", "slower", "faster", "top-up"]

#: What each built-in key shows, in English.
FACES = {BACKSPACE: "⌫", CLEAR_WORD: "⌫ word", SPEAK: "speak", SLEEP: "sleep", WAKE: "wake"}
FACES |= {CALL: "call", SEND: "send"} | dict.fromkeys(WORDS, "·")
HOME_FACE = "↩ return"


def is_blank(symbol: str) -> bool:
    return symbol.startswith(BLANK)


def is_named(symbol: str) -> bool:
    """Tell whether a symbol is a name, like `<back>`, and not the text that its key types."""
    return len(symbol) > 2 and symbol[0] == "<" and symbol[-1] == ">"


def face(symbol: str) -> str:
    """Return what is drawn on a key."""
    if is_blank(symbol):
        return ""
    return FACES.get(symbol, symbol.replace(SPACE, " ").strip() or symbol)
