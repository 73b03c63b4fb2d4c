"""What the person sees between two selections: the prompt, the text and the key just chosen."""

from bci.base.translations import translate
from bci.paradigms.keyboard import WAKE
from bci.paradigms.steps import CHOSEN, CUED, CURSOR, Step
from bci.spelling.deciding.cues import CUES
from bci.spelling.speller import Speller

#: The chosen key is shown for so many seconds.
CHOSEN_SECONDS = 0.3
#: A cue goes dark so many seconds before the flashes.
_DARK_SECONDS = 0.2
#: Neither takes more than this share of a short pause.
_PAUSE_PARTS = 3
#: So many characters of a text to copy fit on its line, and so many of them are behind the cursor.
_COPY_LENGTH = 48
_COPIED_LENGTH = 12


class Feedback:
    """Makes the steps for a speller. `copy` is the text that the person is asked to copy."""

    def __init__(self, speller: Speller, copy: str | None) -> None:
        self._speller = speller
        self._copy = copy
        #: The need, yes or no that was last said, which stays on show until the next key types.
        self._said: str | None = None

    def note_choice(self) -> None:
        """Take the key that the latest selection chose, if it chose one."""
        selection = self._speller.selection
        if selection is None or selection.symbol is None:
            return
        key = self._speller.current.page.keys[selection.symbol]
        if key.text:
            self._said = None
        elif key.say:
            self._said = key.say

    def pause_steps(self, pause: float, cue: str | None) -> list[Step]:
        """Show the new text and offers at once, and then the key `cue`."""
        first = self.step(min(CHOSEN_SECONDS, pause / _PAUSE_PARTS))
        dark = min(_DARK_SECONDS, pause / _PAUSE_PARTS)
        lit = (cue,) if cue else ()
        return [first, Step(pause - first.duration - dark, dark, lit=lit, look=CUED)]

    def step(self, seconds: float = CHOSEN_SECONDS) -> Step:
        """Show the text, the page and the key that was chosen."""
        speller = self._speller
        lines = (self._prompt(), speller.message + CURSOR)
        page = speller.page
        lit = self._chosen_keys()
        return Step(seconds, lit=lit, look=CHOSEN, lines=lines, faces=page.faces, page=page.name)

    def _chosen_keys(self) -> tuple[str, ...]:
        """Return the key that was chosen, unless its place shows something else by now."""
        speller = self._speller
        key = speller.selection.symbol if speller.selection else None
        is_same_page = speller.page.name == speller.current.page.name and not speller.asleep
        if key and is_same_page and key not in speller.page.keyboard.word_keys:
            return (key,)
        return ()

    def _prompt(self) -> str:
        instruction = self._instruction()
        if self._said is None:
            return instruction
        said = translate("You said: “{text}”", self._language, text=self._said)
        if self._speller.asleep or self._copy or self._speller.adjustments.cue:
            return f"{said}   {instruction}"
        return said

    def _instruction(self) -> str:
        speller = self._speller
        if speller.asleep:
            text = "Asleep. Count the flashes of “{wake}” to go on."
            return translate(text, self._language, wake=speller.page.faces.get(WAKE, ""))
        if cue := speller.adjustments.cue:
            text = "Top-up {number} of {total}: count the flashes of “{key}”."
            face = speller.page.faces[cue.key]
            return translate(text, self._language, number=CUES - cue.left, total=CUES, key=face)
        if self._copy:
            shown = _around(self._copy, len(speller.text))
            return translate("Copy: {text}", self._language, text=shown)
        if speller.layout.spatial:
            return translate("Count the flashes of the key you want.", self._language)
        return translate("Count each time the symbol you want appears.", self._language)

    @property
    def _language(self) -> str:
        return self._speller.page.keyboard.language


def _around(text: str, cursor: int) -> str:
    """Return the part of a text to copy that fits on a line, with the cursor near its start."""
    start = max(0, min(cursor - _COPIED_LENGTH, len(text) - _COPY_LENGTH))
    stop = start + _COPY_LENGTH
    shown = text[start:stop]
    if start:
        shown = f"…{shown}"
    if stop < len(text):
        shown = f"{shown}…"
    return shown
