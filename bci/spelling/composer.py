"""What a key does to the text, and what the outputs are told of it."""

from collections.abc import Sequence

from bci.paradigms.keyboard import Keyboard
from bci.spelling.editor import Editor
from bci.spelling.keys import Key
from bci.spelling.output import Output
from bci.spelling.text import last_sentence, sentence_case


class Composer:
    """Owns the editor. `keyboard` has the keys of all pages, and `text` is what it begins with."""

    def __init__(self, keyboard: Keyboard, outputs: Sequence[Output], text: str = "") -> None:
        self.editor = Editor(text)
        #: The key that backspace has just undone, if the last key was backspace.
        self.deleted_key: str | None = None
        self._keyboard = keyboard
        self._outputs = list(outputs)

    def add_output(self, output: Output) -> None:
        self._outputs.append(output)

    def press(self, key: Key) -> bool:
        """Apply a key, and return whether it added to the text."""
        before = self.editor.draft
        depth = self.editor.depth
        self.deleted_key = before.key if key.action == "undo" else None
        message = self._message_as_written() if key.action == "send" else None
        edit = self.editor.press(key)
        for output in self._outputs:
            if edit:
                output.edited(edit)
            if key.say or key.action == "speak":
                output.spoken(key.say or last_sentence(self.editor.draft.text))
            if message:
                output.sent(message)
        return self.editor.depth > depth

    def _message_as_written(self) -> str:
        """Return the unsent message in sentence case. Its phrases keep their own capitals."""
        details = [self._keyboard.detail(key) for key in self.editor.message_keys()]
        phrases = {detail.say for detail in details if detail.say}
        return sentence_case(self.editor.draft.message, self._keyboard.language, phrases)
