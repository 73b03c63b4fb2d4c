"""Joins the language model, the keyboard and one person's vocabulary."""

from collections.abc import Sequence
from pathlib import Path

from bci.base.errors import InputError, warn
from bci.language.key_prior import KeyPrior
from bci.language.vocabulary import Vocabulary, fold
from bci.language.word_model import load_language
from bci.paradigms.keyboard import Keyboard
from bci.spelling.output import Edit, Output
from bci.spelling.prediction import Prediction, flat_prediction
from bci.spelling.settings import NO_LANGUAGE, WORD_LIST
from bci.spelling.text import Draft, unfinished_word


class LanguagePredictor(Output):
    """Gives each selection its prior. As an output, it keeps the vocabulary in step with the text.

    `person` is the folder with the user's vocabulary, which is then used and added to.
    """

    def __init__(
        self,
        keyboard: Keyboard,
        language: str | None,
        person: Path | None = None,
        model: str = WORD_LIST,
        blocking: bool = False,
    ) -> None:
        self.language, self._keyboard, self._person = (
            language or keyboard.language,
            keyboard,
            person,
        )
        self.notices: list[str] = []
        self._prior: KeyPrior | None = None
        self._finished, self._counted = "", Vocabulary()
        if self.language != NO_LANGUAGE:
            characters = frozenset(fold(typed) for typed in keyboard.characters.values())
            words = load_language(self.language, frozenset(c for c in characters if len(c) == 1))
            self._prior = KeyPrior(keyboard, words)
            if person:
                words.personalise(Vocabulary.load(person))

    def is_ready(self, draft: Draft) -> bool:
        return True

    def expect(self, drafts: Sequence[Draft]) -> None:
        pass

    def hear(self, text: str) -> None:
        pass

    def close(self) -> None:
        pass

    def predict(self, draft: Draft, deleted: str | None) -> Prediction:
        return self._prior(draft, deleted) if self._prior else flat_prediction(self._keyboard)

    def edited(self, edit: Edit) -> None:
        """Count the finished words of the text, and take back those that have been deleted."""
        finished = edit.text[: len(edit.text) - len(unfinished_word(edit.text))]
        if self._prior is None or finished == self._finished:
            return
        before, self._counted = self._counted, Vocabulary.from_text(finished)
        self._finished, vocabulary = finished, self._counted
        if self._person:
            try:
                # Reading it again respects what was seeded or deleted meanwhile.
                vocabulary = Vocabulary.load(self._person) + (self._counted - before)
                vocabulary -= before - self._counted
                vocabulary.save(self._person)
            except InputError as error:
                warn(f"{error} Typing goes on, but its words won't be remembered.")
                self._person = None
        self._prior.language.personalise(vocabulary)
