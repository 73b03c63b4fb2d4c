"""The owner of the typed text."""

import re
from dataclasses import dataclass, replace

from bci.spelling.keys import Key
from bci.spelling.output import Edit
from bci.spelling.text import Draft, draft_after


@dataclass(frozen=True)
class _Undo:
    """How to get from a draft to the one before it.

    That had the same first `kept` characters, and then the text of `ending`.
    """

    kept: int
    ending: Draft

    def applied_to(self, draft: Draft) -> Draft:
        return replace(self.ending, text=draft.text[: self.kept] + self.ending.text)


class Editor:
    """Holds the text once, and for each key of the unsent message what undoes it.

    Backspace undoes a whole key. A message that has been sent ends in a line break, and can't be
    taken back. The text that it starts with is taken back letter by letter.
    """

    def __init__(self, text: str = "") -> None:
        self._draft = Draft(text)
        self._undos = [_Undo(length, Draft()) for length in range(len(text))]
        self._sent_keys = 0

    @property
    def draft(self) -> Draft:
        return self._draft

    @property
    def depth(self) -> int:
        """How many keys the text consists of. It falls when keys are undone."""
        return self._sent_keys + len(self._undos)

    def message_keys(self) -> set[str]:
        """Return the keys that the unsent message was typed with."""
        drafts = [self._draft, *(undo.ending for undo in self._undos)]
        return {draft.key for draft in drafts if draft.key}

    def doubt_last_key(self, doubt: float) -> None:
        """Note the chance that the last key was not the one meant."""
        self._draft = replace(self._draft, doubt=doubt)

    def preview(self, key: Key) -> Draft:
        """Return the draft that a key would leave."""
        _, earlier, new = self._effect(key)
        return new or earlier

    def press(self, key: Key) -> Edit | None:
        """Apply a key, and return what it did to the text, if anything."""
        before = self._draft.text
        depth, self._draft, new = self._effect(key)
        del self._undos[depth:]
        if new:
            self._advance(new)
        if new and key.action == "send":
            self._sent_keys += len(self._undos)
            self._undos.clear()
        if self._draft.text == before:
            return None
        return Edit.between(before, self._draft.text)

    def _effect(self, key: Key) -> tuple[int, Draft, Draft | None]:
        """Return how many undos a key leaves, the draft that it goes back to, and any it adds."""
        now = self._draft
        count = len(self._undos)
        if key.action in ("type", "complete"):
            return count, now, draft_after(now, key)
        if not now.message:
            return count, now, None
        if key.action == "send":
            return count, now, Draft(f"{now.text.rstrip(' ')}\n")
        if key.action == "undo":
            return count - 1, self._undos[-1].applied_to(now), None
        if key.action == "clear":
            return self._without_last_word()
        return count, now, None

    def _without_last_word(self) -> tuple[int, Draft, Draft | None]:
        text = self._draft.text
        up_to_word = re.match(r"(?s).*\s", text.rstrip(" "))
        kept = up_to_word.end() if up_to_word else 0
        count = len(self._undos)
        earlier = self._draft
        while len(earlier.text) > kept:
            count -= 1
            earlier = self._undos[count].applied_to(earlier)
        # A key that typed several words goes only in part.
        if len(earlier.text) < kept:
            return count, earlier, Draft(text[:kept])
        return count, earlier, None

    def _advance(self, new: Draft) -> None:
        deleted = Edit.between(self._draft.text, new.text).deleted
        kept = len(self._draft.text) - len(deleted)
        self._undos.append(_Undo(kept, replace(self._draft, text=deleted)))
        self._draft = new
