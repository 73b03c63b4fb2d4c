"""Joins the language model, the keyboard and one person's vocabulary."""

from collections.abc import Sequence
from pathlib import Path

from bci.base.advice import advise
from bci.base.errors import warn
from bci.base.notices import Kind
from bci.language.download import chosen_model, model_folder, why_absent
from bci.language.forecast import question_for
from bci.language.key_prior import KeyPrior
from bci.language.neural.answerers import (
    WORD_LIST_SERVES,
    Answerer,
    BackgroundAnswerer,
    BlockingAnswerer,
)
from bci.language.neural.messages import Answer, Question
from bci.language.vocabulary import fold
from bci.language.word_learning import WordLearning
from bci.language.word_model import WordModel, load_language, usable_language
from bci.paradigms.keyboard import Keyboard
from bci.spelling.output import Edit, Output
from bci.spelling.prediction import Prediction, flat_prediction
from bci.spelling.settings import NO_LANGUAGE, WORD_LIST
from bci.spelling.text import Draft

#: How many of the texts that may come next the neural model works on ahead.
AHEAD = 3
#: How many things that were said to the person are kept, and how many characters of each.
MOST_HEARD, LONGEST_HEARD = 4, 160


class LanguagePredictor(Output):
    """Gives each selection its prior. As an output, it keeps the vocabulary in step with the text.

    `person` is the folder with the user's vocabulary, which is then used and added to. `model` is
    the neural model for English: a hub name, a folder or `words`. It works in a process of its own,
    and the word list answers when it does not. Words are learned on a thread of their own. If
    `blocking`, both are done at once instead, so that a run can be repeated exactly.
    """

    def __init__(
        self,
        keyboard: Keyboard,
        language: str | None,
        person: Path | None = None,
        model: str = WORD_LIST,
        blocking: bool = False,
    ) -> None:
        self._keyboard = keyboard
        self.language = language or self._own_language()
        self._prior: KeyPrior | None = None
        self._learning: WordLearning | None = None
        self._neural: Answerer | None = None
        self._heard: dict[int, str] = {}
        self._now = Draft()
        #: The question whose answer is being waited for, and those that may come next.
        self._urgent: list[Question] = []
        self._ahead: list[Question] = []
        if self.language != NO_LANGUAGE:
            characters = frozenset(fold(typed) for typed in keyboard.characters.values())
            words = load_language(self.language, frozenset(c for c in characters if len(c) == 1))
            self._prior = KeyPrior(keyboard, words)
            self._learning = WordLearning(person, self._prior.personalise, blocking)
            if self.language == "en" and isinstance(words, WordModel):
                self._start(chosen_model(model), blocking)

    @property
    def has_given_up(self) -> bool:
        """Whether the neural model failed too often to be started again."""
        return self._neural is not None and self._neural.has_given_up

    def is_ready(self, draft: Draft) -> bool:
        """Start on a text if need be, and tell whether its best prediction is at hand."""
        if self._neural is None or (question := self._question(draft)) is None:
            return True
        self._urgent = [question]
        answer = self._ask(question)
        return not self._neural.is_serving or (answer is not None and answer.final)

    def expect(self, drafts: Sequence[Draft]) -> None:
        """Say which texts may come next, the likeliest first, in place of those named before."""
        if self._neural:
            self._ahead = list(filter(None, map(self._question, drafts[:AHEAD])))
            self._ask(None)

    def resume(self, text: str) -> None:
        if self._learning:
            self._learning.resume(text)

    def edited(self, edit: Edit) -> None:
        """Count the finished words of the text, and take back those that have been deleted."""
        if self._learning:
            self._learning.edited(edit)

    def hear(self, text: str) -> None:
        """Take what was just said to the person as context. The offers may then change."""
        if self._neural and self._prior and (said := " ".join(text.split())[-LONGEST_HEARD:]):
            self._heard = dict([*self._heard.items(), (len(self._now.text), said)][-MOST_HEARD:])
            self._prior.reconsider()
            self._ahead = []
            self.is_ready(self._now)

    def close(self) -> None:
        """Save the words that are left, and end the model's process."""
        if self._learning:
            self._learning.close()
        self._learning = None
        if self._neural:
            self._neural.close()
        self._neural = None

    def predict(self, draft: Draft, deleted: str | None) -> Prediction:
        """Return the best prediction at hand. A text keeps the offers that it was first given."""
        if self._prior is None:
            return flat_prediction(self._keyboard)
        question = self._question(draft) if self._neural else None
        if not self._prior.has_shown(draft):
            self._urgent, self._ahead = [], []
        self._now, answer = draft, self._ask(question)
        return self._prior(draft, deleted, (question, answer) if question and answer else None)

    def _own_language(self) -> str:
        """A board in a language that has no word list can still be spelled with."""
        own = self._keyboard.language
        if own == NO_LANGUAGE:
            return own
        if found := usable_language(own):
            return found
        warn(f"There is no word list for the language '{own}', so none is used.", Kind.LANGUAGE)
        return NO_LANGUAGE

    def _start(self, model: str, blocking: bool) -> None:
        if model == WORD_LIST:
            return
        if model_folder(model) is None:
            warn(advise(why_absent(model), WORD_LIST_SERVES), Kind.LANGUAGE)
        elif blocking:
            self._neural = BlockingAnswerer(model)
        else:
            self._neural = BackgroundAnswerer(model)
            self.is_ready(self._now)

    def _question(self, draft: Draft) -> Question | None:
        """Return what the model has to tell before a draft's offers can be chosen, if anything."""
        settled = self._prior is None or self._prior.has_shown(draft)
        return None if settled else question_for(draft, self._heard)

    def _ask(self, question: Question | None) -> Answer | None:
        """Tell the model what is wanted now, and return what it has for `question`."""
        if self._neural is None:
            return None
        self._neural.want(list(dict.fromkeys(self._urgent + self._ahead)))
        return self._neural.answer(question) if question else None
