"""Tells the speller how likely each key is, and which words to offer.

`KeyPrior` works that out from a word list and, for English, from the neural model's answer. This
module decides what the neural model is asked, and passes the typed text on to `WordLearning`.
"""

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
from bci.language.neural.messages import Question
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
#: How many things that were said to the person are kept.
MOST_HEARD = 4
#: How many characters at the end of each are kept.
LONGEST_HEARD = 160


class LanguagePredictor(Output):
    """Gives each selection its prior. As an output, it keeps the vocabulary in step with the text.

    Parameters
    ----------
    keyboard
        The keys among which the prior is shared.
    language
        A language code, a plug-in's name or `none`. None means the keyboard's own language.
    person
        The folder with the person's vocabulary, which is used and added to.
    model
        The neural model for English: a hub name, a folder or `words`. It works in a process of
        its own. The word list is used whenever the model has no answer.
    blocking
        Whether to ask the model and learn words on the caller's thread, so that a run can be
        repeated exactly.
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
        #: What was said to the person, by the length of their text at that moment.
        self._heard: dict[int, str] = {}
        #: The text for which a prediction was last asked.
        self._draft = Draft()
        self._has_predicted = False
        #: The question whose answer the speller is waiting for, if there is one.
        self._urgent: list[Question] = []
        #: The questions about the texts that may come next.
        self._ahead: list[Question] = []
        if self.language == NO_LANGUAGE:
            return
        texts = [fold(typed) for typed in keyboard.characters.values()]
        characters = frozenset(text for text in texts if len(text) == 1)
        words = load_language(self.language, characters)
        self._prior = KeyPrior(keyboard, words)
        self._learning = WordLearning(person, self._prior.personalise, blocking)
        if self.language == "en" and isinstance(words, WordModel):
            self._start_neural_model(chosen_model(model), blocking)

    @property
    def has_given_up(self) -> bool:
        """Whether the neural model failed too often to be started again."""
        return self._neural is not None and self._neural.has_given_up

    def is_ready(self, draft: Draft) -> bool:
        """Have the model work on `draft` first, and tell whether there is no more to wait for.

        Once typing has begun, a model that is still loading is not waited for. Nor is its answer
        within a code, about which it knows next to nothing.
        """
        if self._neural is None:
            return True
        question = self._question(draft)
        if question is None:
            return True
        self._urgent = [question]
        self._send_questions()
        answer = self._neural.answer(question)
        if not self._neural.is_serving or _is_code(draft.word):
            return True
        if self._has_predicted and self._neural.is_loading:
            return True
        return answer is not None and answer.final

    def expect(self, drafts: Sequence[Draft]) -> None:
        """Say which texts may come next, the likeliest first, in place of those named before."""
        if self._neural is None:
            return
        questions = [self._question(draft) for draft in drafts[:AHEAD]]
        self._ahead = [question for question in questions if question]
        self._send_questions()

    def resume(self, text: str) -> None:
        """Begin with a text that was typed in an earlier run."""
        if self._learning:
            self._learning.resume(text)

    def edited(self, edit: Edit) -> None:
        """Count the finished words of the text, and take back those that have been deleted."""
        if self._learning:
            self._learning.edited(edit)

    def hear(self, text: str) -> None:
        """Take what was just said to the person as context. The offers may then change."""
        if self._neural is None or self._prior is None:
            return
        said = " ".join(text.split())[-LONGEST_HEARD:]
        if not said:
            return
        heard = [*self._heard.items(), (len(self._draft.text), said)]
        self._heard = dict(heard[-MOST_HEARD:])
        self._prior.reconsider()
        self._ahead = []
        # This sets the model to work on the present text again.
        self.is_ready(self._draft)

    def close(self) -> None:
        """Save the words that are left, and end the model's process."""
        if self._learning:
            self._learning.close()
        self._learning = None
        if self._neural:
            self._neural.close()
        self._neural = None

    def predict(self, draft: Draft, deleted: str | None) -> Prediction:
        """Return the best prediction at hand. A text keeps the offers that it was first given.

        `deleted` is the key that backspace has just undone, if any.
        """
        if self._prior is None:
            return flat_prediction(self._keyboard)
        question = self._question(draft) if self._neural else None
        if not self._prior.has_shown(draft):
            # The text has moved on, so the earlier questions no longer matter.
            self._urgent = []
            self._ahead = []
        self._draft = draft
        self._has_predicted = True
        self._send_questions()
        if self._neural and question and (answer := self._neural.answer(question)):
            return self._prior(draft, deleted, (question, answer))
        return self._prior(draft, deleted, None)

    def _own_language(self) -> str:
        """Return the keyboard's language, or `none` with a warning if it has no word list."""
        own = self._keyboard.language
        if own == NO_LANGUAGE:
            return own
        if found := usable_language(own):
            return found
        warn(f"There is no word list for the language '{own}', so none is used.", Kind.LANGUAGE)
        return NO_LANGUAGE

    def _start_neural_model(self, model: str, blocking: bool) -> None:
        if model == WORD_LIST:
            return
        if model_folder(model) is None:
            warn(advise(why_absent(model), WORD_LIST_SERVES), Kind.LANGUAGE)
        elif blocking:
            self._neural = BlockingAnswerer(model)
        else:
            self._neural = BackgroundAnswerer(model)
            # The first question is then waiting when the model has loaded.
            self.is_ready(self._draft)

    def _question(self, draft: Draft) -> Question | None:
        """Return what to ask the model about a draft, or None if there is nothing to ask."""
        if self._prior is None or self._prior.has_shown(draft):
            return None
        return question_for(draft, self._heard)

    def _send_questions(self) -> None:
        """Tell the model what to work on: the urgent question first, and each only once."""
        if self._neural:
            self._neural.want(list(dict.fromkeys(self._urgent + self._ahead)))


def _is_code(word: str) -> bool:
    return any(character.isdigit() for character in word)
