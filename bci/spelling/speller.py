"""A posterior over the keys, updated flash by flash, that stops when it is sure."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from bci.base.arrays import Array
from bci.paradigms.flashes import Flash, times_lit
from bci.paradigms.keyboard import WAKE, Keyboard
from bci.spelling.context import Context
from bci.spelling.evidence import Evidence
from bci.spelling.keys import Key, KeySource
from bci.spelling.layout import Layout
from bci.spelling.output import Edit, Output
from bci.spelling.prediction import Prediction, Predictor, flat_prediction
from bci.spelling.settings import NO_LANGUAGE, SpellerSettings
from bci.spelling.text import Draft, apply_key, key_towards, last_sentence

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

    `separation` is the d′ between the scores of targets and non-targets, which tells the flash
    policy how much one score will settle.
    """

    def __init__(
        self,
        keys: KeySource,
        layout: Layout,
        predictor: Predictor,
        settings: SpellerSettings,
        outputs: Sequence[Output] = (),
        separation: float = 1.8,
    ) -> None:
        self.layout, self.settings, self.separation = layout, settings, separation
        self.outputs = list(outputs)
        self.page = keys.page((), asleep=False)
        self._keys, self._predictor = keys, predictor
        self.asleep = False
        #: Whether `settings.confidence` goes before a stored context's, to try another in a replay.
        self.overrule_confidence = False
        self.selection: Selection | None = None
        self._drafts, self._idle_odds = [Draft()], IDLE_AT_START
        self._deleted: str | None = None
        #: The key that the latest selection added to the text, if it did.
        self.typed: str | None = None
        self._places: dict[Flash, Array] = {}
        self.begin()

    @property
    def keyboard(self) -> Keyboard:
        return self.page.keyboard

    @property
    def is_ready(self) -> bool:
        """Whether the predictor has its best answer for the next selection."""
        return self.asleep or self._predictor.is_ready(self._drafts[-1])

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
        self.page = self._keys.page(self._context.words, self.asleep)
        odds = IDLE_AGAIN if self.asleep else self._idle_odds
        idle = odds / (1 + odds) if self.settings.idle and not self.settings.repetitions else 0.0
        self._evidence = Evidence(self._context.prior, idle)
        self.selection = self.typed = None
        self._seen = self._lit = self._asked = 0
        self._informed = False
        self._policy = self.layout.flash_policy(self.page, self.separation)
        # Counting lit keys, not flashes, finds the repetitions in any pattern.
        lit = times_lit(self.keyboard) * len(self.page.keys)
        self._to_light = (self.settings.repetitions or 0) * lit
        return str(self._context)

    def _fresh(self) -> Context:
        if self.asleep:
            # The other keys stay possible, since the gaze has to rest somewhere.
            odds = [12.0 if key == WAKE else 1.0 for key in self.keyboard.symbols]
            prediction = Prediction(np.array(odds))
        else:
            prediction = self._predictor.predict(self._drafts[-1], self._deleted)
        language = self._predictor.language
        return Context.of(self.settings.confidence, language, prediction.prior, prediction.offers)

    def _stored(self, line: str) -> Context:
        context = Context.parse(line, self.keyboard)
        if self.overrule_confidence:
            context = replace(context, confidence=self.settings.confidence)
        if self.settings.language != NO_LANGUAGE or context.language == NO_LANGUAGE:
            return context
        prior = flat_prediction(self.keyboard, context.words).prior
        return Context.of(context.confidence, NO_LANGUAGE, prior, context.words)

    @property
    def faces(self) -> dict[str, str]:
        """What is drawn on each key during this selection."""
        return self.page.faces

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
        return self._policy.choose(self._evidence)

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
        self._policy.scored()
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
        key: Key | None = self.page.keys[self.keyboard.symbols[best]]
        blank = key and key.action == "nothing"
        if not (self._informed if self._to_light else self._sure(best) and not blank):
            key = None
        if self.asleep and blank:
            key = None
        confidence = float(self._evidence.keys[best])
        self.selection = Selection(key.id if key else None, self._seen, confidence)
        if key:
            self._idle_odds = max(self._idle_odds / IDLE_FALL, IDLE_LEAST)
            self._press(key)
        elif self._seen and self.idle > 0.5:
            self._idle_odds = IDLE_AGAIN
        return self.selection

    def _press(self, key: Key) -> None:
        self.asleep = key.action == "sleep"
        self._deleted = self._drafts[-1].key if key.action == "undo" else None
        depth, before = self.depth, self.text
        apply_key(self._drafts, key)
        self.typed = key.id if self.depth > depth else None
        for output in self.outputs:
            if self.text != before:
                output.edited(Edit.between(before, self.text))
            if key.action == "speak":
                output.spoken(last_sentence(self.text))

    def key_towards(self, goal: str) -> str | None:
        """Return the key that someone typing `goal` attends now, or None if it is typed.

        `goal` comes from `typeable`. After a mistake the key is backspace.
        """
        key = key_towards(goal, self._drafts[-1], self.page)
        return WAKE if key and self.asleep else key
