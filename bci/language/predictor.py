"""Joins the language model, the keyboard and one person's vocabulary."""

from pathlib import Path

from bci.base.arrays import Array
from bci.base.errors import InputError, warn
from bci.language.key_prior import KeyPrior, flat_prior
from bci.language.vocabulary import Vocabulary, fold
from bci.language.word_model import load_language
from bci.paradigms.keyboard import Keyboard
from bci.spelling.settings import NO_LANGUAGE
from bci.spelling.text import Draft, unfinished_word


class Predictor:
    """Gives each selection its prior, and keeps the vocabulary in step with the typed text."""

    def __init__(self, keyboard: Keyboard, language: str, person: Path | None) -> None:
        self.language, self._keyboard, self._person = language, keyboard, person
        self._prior: KeyPrior | None = None
        self._finished, self._counted = "", Vocabulary()
        if language != NO_LANGUAGE:
            characters = frozenset(fold(typed) for typed in keyboard.characters.values())
            model = load_language(language, frozenset(c for c in characters if len(c) == 1))
            self._prior = KeyPrior(keyboard, model)
            if person:
                model.personalise(Vocabulary.load(person))

    def __call__(self, draft: Draft, deleted: str | None) -> tuple[Array, dict[str, str]]:
        return self._prior(draft, deleted) if self._prior else (flat_prior(self._keyboard, {}), {})

    def learn(self, text: str) -> None:
        """Count the finished words of `text`, and take back those that have been deleted."""
        finished = text[: len(text) - len(unfinished_word(text))]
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
