"""A posterior over the keys, updated flash by flash, that stops when it is sure."""

import itertools
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from bci.base.arrays import Array
from bci.language.key_prior import flat_prior
from bci.language.predictor import Predictor
from bci.paradigms.flashes import Flash, repetitions, times_lit
from bci.paradigms.keyboard import BACKSPACE, SLEEP, WAKE, Keyboard, face
from bci.spelling.adaptive import AdaptiveFlashes
from bci.spelling.context import Context
from bci.spelling.evidence import Evidence
from bci.spelling.settings import NO_LANGUAGE, SpellerSettings
from bci.spelling.text import Draft, key_towards, keys_for, pressed, typeable

__all__ = ["Selection", "Speller", "keys_for", "typeable"]

#: The odds that the user is idle: at the start, at the least, and after an idle selection.
IDLE_AT_START, IDLE_LEAST, IDLE_AGAIN = 1.0, 0.05, 9.0
#: Each key that is typed divides those odds by this.
IDLE_FALL = 3.0
#: A selection ends when it is this sure of idleness, so that it is ready when the user is.
SURELY_IDLE = 0.9999
#: The log-likelihood ratio that the EEG itself must give a key, however likely it was before.
LEAST_SUPPORT = 1.0
WAKE_CONFIDENCE = 0.99


@dataclass(frozen=True)
class Selection:
    """The key chosen (None if there was none), after how many flashes, and how surely."""

    symbol: str | None
    flashes: int
    confidence: float


class Speller:
    """Scores in, text out. For each selection: `begin`, then `observe` until it decides.

    `person` is the folder with the user's vocabulary. `separation` is the d′ between the scores
    of targets and non-targets, which tells adaptive flashes how much one score will settle.
    """

    def __init__(
        self,
        keyboard: Keyboard,
        settings: SpellerSettings,
        seed: int = 0,
        person: Path | None = None,
        separation: float = 1.8,
    ) -> None:
        self.keyboard, self.settings, self.separation = keyboard, settings, separation
        self.asleep = False
        #: Whether `settings.confidence` goes before a stored context's, to try another in a replay.
        self.overrule_confidence = False
        self.selection: Selection | None = None
        self._rng = np.random.default_rng(seed)
        self._predictor = Predictor(keyboard, settings.language or keyboard.language, person)
        self._drafts, self._idle_odds = [Draft()], IDLE_AT_START
        self._deleted: str | None = None
        #: The key that the latest selection added to the text, if it did.
        self.typed: str | None = None
        self._places: dict[Flash, Array] = {}
        self.begin()

    @property
    def text(self) -> str:
        return self._drafts[-1].text

    @property
    def depth(self) -> int:
        """How many keys the text consists of. It falls when keys are undone."""
        return len(self._drafts) - 1

    def begin(self, context: str | None = None) -> str:
        """Start a selection, and return its context.

        The context is one line of text with all that the selection takes from outside the
        recording (confidence, language prior, completions). Passing it back repeats the
        selection exactly, except that the setting `language = none` takes the prior away.
        """
        if self.typed:
            self._drafts[-1] = replace(self._drafts[-1], doubt=1 - self.hindsight)
        self._context = self._stored(context) if context else self._fresh()
        self.words = dict(zip(self.keyboard.word_keys, self._context.words, strict=False))
        odds = IDLE_AGAIN if self.asleep else self._idle_odds
        idle = odds / (1 + odds) if self.settings.idle and not self.settings.repetitions else 0.0
        self._evidence = Evidence(self._context.prior, idle)
        self.selection = self.typed = None
        self._seen = self._lit = self._asked = 0
        self._informed = False
        self._plan_flashes()
        return str(self._context)

    def _fresh(self) -> Context:
        if self.asleep:
            # The other keys stay possible, since the gaze has to rest somewhere.
            prior = np.array([12.0 if key == WAKE else 1.0 for key in self.keyboard.symbols])
            words: dict[str, str] = {}
        else:
            prior, words = self._predictor(self._drafts[-1], self._deleted)
        language = self._predictor.language
        return Context.of(self.settings.confidence, language, prior, tuple(words.values()))

    def _stored(self, line: str) -> Context:
        context = Context.parse(line, self.keyboard)
        if self.overrule_confidence:
            context = replace(context, confidence=self.settings.confidence)
        if self.settings.language != NO_LANGUAGE or context.language == NO_LANGUAGE:
            return context
        words = dict(zip(self.keyboard.word_keys, context.words, strict=False))
        prior = flat_prior(self.keyboard, words)
        return Context.of(context.confidence, NO_LANGUAGE, prior, context.words)

    def _plan_flashes(self) -> None:
        settings, keys = self.settings, len(self.keyboard.symbols)
        adaptive = settings.pattern == "adaptive"
        self._adaptive = None
        if adaptive and not settings.repetitions:
            self._adaptive = AdaptiveFlashes(keys, settings.gap, self.separation, self._rng)
        rounds = repetitions(
            self.keyboard, "row-column" if adaptive else settings.pattern, self._rng
        )
        self._flashes = itertools.chain.from_iterable(
            itertools.islice(rounds, settings.repetitions)
        )
        # Counting lit keys, not flashes, finds the repetitions in any pattern.
        self._to_light = (settings.repetitions or 0) * times_lit(self.keyboard) * keys

    @property
    def faces(self) -> dict[str, str]:
        """What is drawn on each key during this selection."""
        if self.asleep:
            return {key: face(key) if key == WAKE else "·" for key in self.keyboard.symbols}
        return {key: face(key) for key in self.keyboard.symbols} | self.words

    @property
    def posterior(self) -> Array:
        """The probability of each of `keyboard.symbols`, given that one is attended."""
        return self._evidence.if_attending

    @property
    def idle(self) -> float:
        """The probability that no key is attended."""
        return self._evidence.idle

    @property
    def hindsight(self) -> float:
        """The probability of the chosen key, with the scores that came after the decision."""
        if not (self.selection and self.selection.symbol):
            return 0.0
        return float(self._evidence.keys[self.keyboard.index[self.selection.symbol]])

    def next_flash(self) -> Flash | None:
        """Choose the next flash, or None once this selection has had all it may.

        It is called ahead of time, while the scores of earlier flashes are still on their way.
        """
        if self.selection or (self._asked >= self.settings.max_flashes and not self._to_light):
            return None
        self._asked += 1
        if self._adaptive is None:
            return next(self._flashes, None)
        group = self._adaptive.choose(self._evidence.keys, self._evidence.idle)
        return tuple(self.keyboard.symbols[place] for place in group)

    def observe(self, flash: Flash, score: float) -> Selection | None:
        """Take one flash's log-likelihood ratio. If that decides it, type the key.

        Scores that come after the decision only tell how much to doubt it.
        """
        lit = self._numbers(flash)
        self._evidence.add(lit, score)
        if self.selection:
            return None
        self._seen += 1
        self._lit += len(lit)
        self._informed = self._informed or bool(score and len(lit))
        if self._adaptive:
            self._adaptive.scored()
        if self._to_light:
            done = self._lit >= self._to_light
        else:
            done = self._seen >= self.settings.max_flashes or self.idle >= SURELY_IDLE
            done = done or self._sure(int(self._evidence.keys.argmax()))
        return self.conclude() if done else None

    def _numbers(self, flash: Flash) -> Array:
        if flash not in self._places:
            if len(self._places) > 256:
                self._places.clear()
            index = self.keyboard.index
            self._places[flash] = np.array([index[key] for key in set(flash) if key in index], int)
        return self._places[flash]

    def _sure(self, key: int) -> bool:
        needed = max(self._context.confidence, WAKE_CONFIDENCE if self.asleep else 0)
        return self._evidence.keys[key] >= needed and self._evidence.support(key) >= LEAST_SUPPORT

    def conclude(self) -> Selection:
        """End the selection, with the likeliest key if the speller is sure enough of it."""
        if self.selection:
            return self.selection
        best = int(self.posterior.argmax())
        key: str | None = self.keyboard.symbols[best]
        blank = key in self.keyboard.word_keys and key not in self.words
        if not (self._informed if self._to_light else self._sure(best) and not blank):
            key = None
        if self.asleep and key != WAKE:
            key = None
        self.selection = Selection(key, self._seen, float(self._evidence.keys[best]))
        if key:
            self._idle_odds = max(self._idle_odds / IDLE_FALL, IDLE_LEAST)
            self._press(key)
        elif self._seen and self.idle > 0.5:
            self._idle_odds = IDLE_AGAIN
        return self.selection

    def _press(self, key: str) -> None:
        self.asleep = key == SLEEP
        self._deleted = self._drafts[-1].key if key == BACKSPACE else None
        depth = self.depth
        pressed(self._drafts, key, self.keyboard, self.words)
        self.typed = key if self.depth > depth else None
        self._predictor.learn(self.text)

    def key_towards(self, goal: str) -> str | None:
        """Return the key that someone typing `goal` attends now, or None if it is typed.

        `goal` comes from `typeable`. After a mistake the key is backspace.
        """
        key = key_towards(goal, self._drafts[-1], self.keyboard, self.words)
        return WAKE if key and self.asleep else key
