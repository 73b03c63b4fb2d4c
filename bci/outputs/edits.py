"""What the speller's calls to an output mean."""

import time

from bci.spelling.output import Edit
from bci.spelling.text import last_sentence

#: A key that both types and speaks does so within this time. The next key takes longer.
_SAME_KEY_SECONDS = 0.5
#: So much of the end of the text is looked at, to find its last sentence.
_LONGEST_SENTENCE = 2000


def ended_message(edit: Edit) -> str:
    """Return the message that an edit ends, as it was typed, or else nothing."""
    if not edit.inserted.endswith("\n"):
        return ""
    start = edit.text.rfind("\n", 0, -1) + 1
    return edit.text[start:-1]


class SpeechFilter:
    """Tells a need, a yes or a no from speech that only reads the typed text aloud."""

    def __init__(self) -> None:
        self._text_end = ""
        self._edited_at: float | None = None

    def edited(self, edit: Edit) -> None:
        self._text_end = edit.text[-_LONGEST_SENTENCE:]
        self._edited_at = time.monotonic()

    def is_untyped(self, speech: str) -> bool:
        """Tell whether `speech` is neither the speak key's, nor a phrase that its key typed."""
        edited_at = self._edited_at
        self._edited_at = None
        if not speech.strip() or speech == last_sentence(self._text_end):
            return False
        if edited_at is None or time.monotonic() - edited_at > _SAME_KEY_SECONDS:
            return True
        return not self._text_end.rstrip().casefold().endswith(speech.strip().casefold())
