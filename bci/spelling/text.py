"""The typed text: what each key does to it, and which key leads to a goal."""

import re
import unicodedata
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from bci.base.advice import advise
from bci.base.errors import InputError
from bci.paradigms.keyboard import BACKSPACE, SPACE, Keyboard
from bci.spelling.keys import Key, Page

#: Marks that move in front of the space that a completion leaves.
MARKS = ".,?!:;"
#: A key that types more characters than this is not looked for in a text.
_LONGEST_KEY = 40


@dataclass(frozen=True)
class Draft:
    """The text after a key. `soft` says that its last space came from a completion.

    `key` made it, and `doubt` is the chance that the key was not the one meant.
    """

    text: str = ""
    soft: bool = False
    key: str | None = None
    doubt: float = 0.0

    @property
    def message(self) -> str:
        """The text since the last message was sent."""
        return self.text[self.text.rfind("\n") + 1 :]

    @property
    def word(self) -> str:
        """The word being typed."""
        return unfinished_word(self.text)


def unfinished_word(text: str) -> str:
    """Return the letters, digits and inner apostrophes at the end of `text`."""
    start = len(text)
    while start and (text[start - 1].isalnum() or text[start - 1] == "'"):
        start -= 1
    return text[start:].lstrip("'")


def last_sentence(text: str) -> str:
    """Return the sentence being typed, or the one just ended."""
    text = text.strip()
    earlier_sentences = re.match(r"(?s).*([.?!]\s|\n)\s*", text)
    return text[earlier_sentences.end() :] if earlier_sentences else text


def sentence_case(text: str, language: str, written: Collection[str] = ()) -> str:
    """Return a text typed in capitals as one would write it.

    A word with a digit stays a code, and the phrases in `written` get the case that they have.
    """
    dotted = language in ("tr", "az")
    phrases = {phrase.upper(): phrase for phrase in sorted(written, key=len, reverse=True)}

    def lowered(word: re.Match[str]) -> str:
        if word[0] in phrases:
            return phrases[word[0]]
        if not word[0].isupper() or any(map(str.isdigit, word[0])):
            return word[0]
        if language == "en" and word[0].partition("'")[0] == "I":
            return word[0].capitalize()
        return (word[0].replace("I", "ı").replace("İ", "i") if dotted else word[0]).lower()

    def raised(start: re.Match[str]) -> str:
        return (start[0].replace("i", "İ") if dotted else start[0]).upper()

    whole = [rf"{re.escape(form)}(?!\w)" for pair in phrases.items() for form in pair]
    plain = re.sub("|".join([*whole, r"[\w']+"]), lowered, text.strip())
    return re.sub(r"(^|[.?!]\s+)[¿¡]*\w", raised, plain)


def draft_after(now: Draft, key: Key) -> Draft:
    """Return the draft that a key which types or completes would leave."""
    if key.action == "complete" and now.soft and key.text.startswith(tuple(MARKS)):
        return Draft(f"{now.text[:-1]}{key.text} ", True, key.id)
    if key.action == "complete":
        return Draft(f"{now.text[: len(now.text) - len(now.word)]}{key.text} ", True, key.id)
    if now.soft and key.text in tuple(MARKS):
        return Draft(f"{now.text[:-1]}{key.text} ", True, key.id)
    return Draft(now.text + key.text, False, key.id)


def key_towards(goal: str, now: Draft, page: Page) -> str | None:
    """Return the key that gets furthest towards `goal`, or None if that is typed."""
    keyboard = page.keyboard
    texts = {key.id: key.text for key in page.doing("type")}
    if now.text in (goal, f"{goal} "):
        return None
    if BACKSPACE not in keyboard.index:
        return _longest_key(goal[len(now.text) :], texts)
    if not _on_course(goal, now):
        return BACKSPACE
    if not goal.startswith(now.text):
        return goal[len(now.text) - 1]
    if offers := [key for key in page.doing("complete") if _on_course(goal, draft_after(now, key))]:
        return max(offers, key=lambda offer: len(offer.text)).id
    key = _longest_key(goal[len(now.text) :], texts)
    # A mark that is meant to follow the space would jump in front of it.
    if key is None or (now.soft and key in tuple(MARKS)):
        return BACKSPACE
    return key


def _on_course(goal: str, draft: Draft) -> bool:
    if not draft.soft:
        return goal.startswith(draft.text)
    rest = goal[len(draft.text) - 1 :]
    fits = re.match(f"[{MARKS}]*($| (?![{MARKS}]))", rest)
    return goal.startswith(draft.text[:-1]) and fits is not None


def _longest_key(text: str, texts: Mapping[str, str]) -> str | None:
    fitting = [key for key, typed in texts.items() if text.startswith(typed)]
    return max(fitting, key=lambda key: len(texts[key]), default=None)


def keys_for(text: str, keyboard: Keyboard) -> list[str]:
    """Return the symbols that spell `text` one by one, as a calibration cues them."""
    rest = unicodedata.normalize("NFC", text).replace("’", "'")
    rest = re.sub(r"\s", " ", rest.replace(SPACE, " "))
    keys = []
    while rest:
        ahead = rest[:_LONGEST_KEY]
        # A key that types a word adds a space, which the end of a text lacks.
        endings = ("", " ") if ahead == rest else ("",)
        options = (
            _longest_key(form, keyboard.characters)
            for end in endings
            for form in (ahead + end, ahead.upper() + end, ahead.lower() + end)
        )
        key = next(filter(None, options), None)
        if key is None:
            raise InputError(
                advise(
                    f"The symbol '{rest[0]}' is not on the keyboard "
                    f"({' '.join(keyboard.characters)}).",
                    terminal="Leave it out, or choose another --keyboard.",
                    console="Leave it out.",
                )
            )
        keys.append(key)
        typed = keyboard.characters[key]
        # One letter can have a capital of two, as ß has.
        if len(rest[0].upper()) > 1 and typed != rest[0]:
            rest = rest[0].upper() + rest[1:]
        rest = rest[len(typed) :]
    return keys


def typeable(text: str, keyboard: Keyboard) -> str:
    """Return `text` as the keyboard would type it, or name the symbol that it lacks."""
    return "".join(keyboard.characters[key] for key in keys_for(text, keyboard))
