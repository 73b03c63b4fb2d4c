"""From a language model to a prior over a keyboard's keys, and the words on them."""

import contextlib
import threading
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from bci.language.forecast import mixed_forecast
from bci.language.neural.messages import Answer, Question
from bci.language.offers import choose_offers
from bci.language.slurs import has_slur
from bci.language.vocabulary import Vocabulary, fold
from bci.language.word_model import ENDINGS, LanguageModel, WordModel
from bci.paradigms.keyboard import BACKSPACE, CALL, CLEAR_WORD, SEND, SLEEP, SPEAK, Keyboard
from bci.spelling.keys import Key
from bci.spelling.prediction import Prediction
from bci.spelling.text import MARKS, Draft, draft_after

#: This share of the prior is spread evenly, so that any key can be typed at any time.
FLOOR = 0.05
#: The floor rises where a key would start much likelier than this.
CEILING = 0.85
#: How often someone takes a completion that shows their word, and does not spell on.
NOTICED = 0.85
#: What is left of the prior of a key that has just been deleted.
DELETED = 0.2
#: The chance of each command, apart from backspace's share for a wrong selection.
COMMANDS = {BACKSPACE: 0.01, CLEAR_WORD: 0.003, SPEAK: 0.003, SLEEP: 0.002}
COMMANDS |= {SEND: 0.005, CALL: 0.002}
#: The chance that the speak key, or the send key, follows the end of a sentence. The send key has
#: it also after a message that has been sent before with no mark at its end.
FINISHING = 0.15
#: For how many selections the offers are remembered.
REMEMBERED = 16
#: The built-in model is given so many characters of the text, which is more than it reads.
_READ_CHARACTERS = 2000
#: A key that types a whole phrase is as likely as a fairly common word.
_PHRASE_KEY = 0.01
#: The most that doubt about the last selection adds to the chance of backspace.
_MOST_DOUBT = 0.7
#: The offers of this many selections count as passed over.
_PASSED_SELECTIONS = 8
#: The word list is asked for this many completions for each word key.
_CANDIDATES_PER_KEY = 3


@dataclass(frozen=True)
class _KeyChances:
    """The chance of each character's key, and of each offer as it is written."""

    characters: dict[str, float]
    offers: dict[str, float]


class KeyPrior:
    """Shares a language model's probabilities among letters, completions and commands."""

    def __init__(self, keyboard: Keyboard, language: LanguageModel) -> None:
        self.language = language
        self._keyboard = keyboard
        self._keys: dict[str, list[int]] = defaultdict(list)
        for key, typed in keyboard.characters.items():
            self._keys[fold(typed)].append(keyboard.index[key])
        # Completions are written as the keyboard would spell them.
        self._written = {fold(typed): typed for typed in sorted(keyboard.characters.values())}
        self._vocabulary = Vocabulary()
        self._is_built_in = isinstance(language, WordModel)
        # A plug-in need not expect to be personalised by one thread while another asks it.
        self._model_lock = contextlib.nullcontext() if self._is_built_in else threading.Lock()
        #: What was worked out for the text and for its beginnings, by the text and its softness.
        self._shown: dict[tuple[str, bool], _KeyChances] = {}

    def personalise(self, vocabulary: Vocabulary, changed: Vocabulary | None = None) -> None:
        """Take the user's own words, on any thread. If given, only those of `changed` are new."""
        with self._model_lock:
            if changed and isinstance(self.language, WordModel):
                self.language.recount(vocabulary, changed)
            else:
                self.language.personalise(vocabulary)
            self._vocabulary = vocabulary

    def has_shown(self, draft: Draft) -> bool:
        """Tell whether the offers for a draft are settled."""
        return (draft.text, draft.soft) in self._shown

    def reconsider(self) -> None:
        """Let all offers be chosen anew."""
        self._shown.clear()

    def __call__(
        self, draft: Draft, deleted: str | None, neural: tuple[Question, Answer] | None = None
    ) -> Prediction:
        """Return the prior and each word key's offer. `deleted` is a key that backspace undid."""
        keyboard = self._keyboard
        if not self.has_shown(draft):
            earlier = [key for key in self._shown if draft.text.startswith(key[0].rstrip())]
            self._shown = {key: self._shown[key] for key in earlier[-REMEMBERED:]}
            with self._model_lock:
                shown = self._with_model(draft, *neural) if neural else self._with_list(draft)
            self._shown[draft.text, draft.soft] = shown
        shown = self._shown[draft.text, draft.soft]
        chances = defaultdict(float, shown.characters)
        prior = np.zeros(len(keyboard.symbols))
        for character, places in self._keys.items():
            if len(character) == 1:
                prior[places] = chances[character] / len(places)
            else:
                prior[places] = _PHRASE_KEY
        for key, chance in zip(keyboard.word_keys, shown.offers.values(), strict=False):
            prior[keyboard.index[key]] = chance
        prior = np.where(np.isfinite(prior), prior, 0).clip(1e-12)
        if deleted:
            prior[keyboard.index[deleted]] *= DELETED
        commands = self._command_chances(draft)
        prior *= (1 - sum(commands.values())) / prior.sum()
        prior[[keyboard.index[key] for key in commands]] = list(commands.values())
        floor = max(FLOOR, 1 - CEILING / prior.max())
        return Prediction((1 - floor) * prior + floor / len(prior), tuple(shown.offers))

    def _command_chances(self, draft: Draft) -> dict[str, float]:
        commands = {key: chance for key, chance in COMMANDS.items() if key in self._keyboard.index}
        if BACKSPACE in commands:
            commands[BACKSPACE] += min(draft.doubt, _MOST_DOUBT)
        if draft.text.rstrip(" ").endswith((".", "?", "!")):
            finishers = commands.keys() & {SPEAK, SEND}
            commands |= dict.fromkeys(finishers, FINISHING / max(len(finishers), 1))
        elif SEND in commands and self._was_sent_before(draft):
            commands[SEND] = FINISHING
        return commands

    def _was_sent_before(self, draft: Draft) -> bool:
        return fold(draft.message).strip() in self._vocabulary.messages

    def _with_model(self, draft: Draft, question: Question, answer: Answer) -> _KeyChances:
        assert isinstance(self.language, WordModel)
        text = fold(draft.text[self._unread(draft) :])
        typed = question.typed
        forecast = mixed_forecast(text, typed, answer, self.language, self._vocabulary.messages)
        stem = f" {text}"[: len(text) + 1 - (len(typed) or 1)]
        passed = [end[len(stem) :] for end in self._passed(draft) if end.startswith(stem)]
        count = len(self._keyboard.word_keys)
        characters, phrases = choose_offers(forecast, typed, passed, count, self._may_offer)
        return self._written_out(draft, characters, {p.lstrip(): c for p, c in phrases.items()})

    def _with_list(self, draft: Draft) -> _KeyChances:
        text = fold(draft.text[self._unread(draft) :])
        prefix = fold(draft.word)
        count = len(self._keyboard.word_keys)
        chances = defaultdict(float, self.language.next_characters(text))
        # A word that was on show and was passed over is probably not the one.
        passed = self._passed(draft)
        stem = f" {text[: len(text) - len(prefix)]}"
        candidates = {}
        completions = self.language.completions(text, _CANDIDATES_PER_KEY * count) if count else {}
        for word, chance in completions.items():
            if word.startswith(prefix) and word != prefix and self._may_offer(word):
                candidates[word] = chance * (1 - NOTICED) if stem + word in passed else chance
                chances[word[len(prefix)]] -= chance - candidates[word]
        best = sorted(candidates, key=lambda word: -candidates[word])[:count]
        for word in best:
            chances[word[len(prefix)]] -= NOTICED * candidates[word]
        if draft.soft and not text.endswith(tuple(MARKS), 0, -1):
            chances.update({m: ENDINGS[m] / ENDINGS[" "] for m in MARKS if m in ENDINGS})
        return self._written_out(draft, chances, {w: NOTICED * candidates[w] for w in best})

    def _may_offer(self, phrase: str) -> bool:
        typeable = set(phrase) - {" "} <= self._written.keys()
        return typeable and not has_slur(phrase, self._vocabulary.words)

    def _unread(self, draft: Draft) -> int:
        """Return how many characters at the start of the text the language model can do without."""
        return max(0, len(draft.text) - _READ_CHARACTERS) if self._is_built_in else 0

    def _passed(self, draft: Draft) -> list[str]:
        """Return the texts, folded and after a space, that earlier offers would have led to."""
        unread = self._unread(draft)
        sent = draft.text.removesuffix(draft.message)
        passed = []
        for (text, soft), shown in list(self._shown.items())[-_PASSED_SELECTIONS:]:
            if len(text) < len(draft.text) and text.startswith(sent):
                before = Draft(text[unread:], soft)
                for offer in shown.offers:
                    after = draft_after(before, Key("", "", "complete", offer))
                    passed.append(f" {fold(after.text)[:-1]}")
        return passed

    def _written_out(
        self, draft: Draft, characters: dict[str, float], offers: dict[str, float]
    ) -> _KeyChances:
        start = len(fold(draft.word))
        rests = ("".join(self._written.get(c, c) for c in offer[start:]) for offer in offers)
        written = (draft.word + rest for rest in rests)
        return _KeyChances(characters, dict(zip(written, offers.values(), strict=True)))
