"""The speller: each selection gets its keys and prior, and its key acts on the text."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from bci.base.arrays import Array
from bci.paradigms.flashes import Flash
from bci.paradigms.keyboard import HOME, WAKE, Keyboard
from bci.spelling.context import Context, Gaze
from bci.spelling.editor import Editor
from bci.spelling.keys import Key, Page
from bci.spelling.layout import Layout
from bci.spelling.output import Output
from bci.spelling.pages import KeySource
from bci.spelling.prediction import Prediction, Predictor, flat_prediction
from bci.spelling.score_scale import ScoreScale
from bci.spelling.search import SHORTEST_PAUSE, SearchTime
from bci.spelling.selection import OpenSelection, ScoredFlash, Selection
from bci.spelling.settings import NO_LANGUAGE, RECORDED_CONFIDENCE, SpellerSettings
from bci.spelling.sleep import SleepingSelection
from bci.spelling.text import key_towards, last_sentence, sentence_case

#: The odds that the user is idle: at the start, at the least, and after an idle selection.
IDLE_AT_START, IDLE_LEAST, IDLE_AGAIN = 1.0, 0.05, 9.0
#: Each key that is typed divides those odds by this.
IDLE_FALL = 3.0
WAKE_CONFIDENCE = 0.99
#: The predictor works ahead on the keys that are at least this likely, and on at most so many.
_WORTH_EXPECTING, _MOST_EXPECTED = 0.2, 2


class Speller:
    """Scores in, text out. For each selection: `begin`, then `observe` until it decides.

    `separation` is the d′ between the scores of targets and non-targets, which tells how much one
    score will settle.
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
        self.layout, self.settings = layout, settings
        self.rescale(separation)
        self.outputs, self.predictor = list(outputs), predictor
        self.keys, self.asleep = keys, False
        #: Whether the latest selection was a call for a carer.
        self.calling = False
        #: Whether `settings.confidence` goes before a stored context's, to try another in a replay.
        self.overrule_confidence = False
        self.selection: Selection | None = None
        #: The key that the latest selection added to the text, if it did.
        self.typed: str | None = None
        self.page = keys.page(HOME, ())
        self._page_name, self._search = HOME, SearchTime(len(self.keyboard.word_keys))
        self._editor = Editor()
        self._idle_odds = IDLE_AT_START
        self._deleted: str | None = None
        #: The seconds for which the keys have been on show, in selections that chose none.
        self._waited = 0.0
        self._expected: list[int] = []
        self._open(Context.of(RECORDED_CONFIDENCE, NO_LANGUAGE, flat_prediction(self.keyboard)))

    @property
    def keyboard(self) -> Keyboard:
        return self.page.keyboard

    @property
    def text(self) -> str:
        return self._editor.draft.text

    @property
    def message(self) -> str:
        """The text that has not been sent."""
        return self._editor.draft.message

    @property
    def weighed(self) -> Page:
        """The page that `posterior` is about. `page` may be the next one already."""
        return self._current.page

    @property
    def depth(self) -> int:
        """How many keys the text consists of. It falls when keys are undone."""
        return self._editor.depth

    @property
    def faces(self) -> dict[str, str]:
        """What is drawn on each key."""
        return self.page.faces

    @property
    def posterior(self) -> Array:
        """The probability of each key of `weighed`, given that one is attended."""
        return self._current.evidence.if_attending

    @property
    def idle(self) -> float:
        """The probability that no key is attended."""
        return self._current.evidence.idle

    @property
    def hindsight(self) -> float:
        """The probability of the chosen key, with the scores that came after the decision."""
        if not (self.selection and self.selection.symbol):
            return 0.0
        return float(self._current.evidence.keys[self._number(self.selection.symbol)])

    @property
    def pause(self) -> float:
        """The seconds from showing the next selection's keys to its first flash."""
        if self.layout.pause is not None:
            return self.layout.pause
        early = self.settings.gaze and not self.settings.repetitions
        return max(self._search.pause(early) - self._waited, SHORTEST_PAUSE)

    @property
    def is_ready(self) -> bool:
        """Whether the predictor has its best answer for the next selection."""
        return self.asleep or self.predictor.is_ready(self._editor.draft)

    def turn_page(self) -> Page:
        """Lay out the next selection's keys, while the last one's late scores are still coming."""
        offers = () if self.asleep else self._predict().offers
        self.page = self.keys.page(self._page_name, offers, self.asleep)
        return self.page

    def resume(self, text: str) -> None:
        """Start with a text that was left unsent. Backspace takes it back letter by letter."""
        self._editor = Editor(text)
        self.predictor.resume(text)

    def fall_asleep(self) -> None:
        """Sleep, if the board has a key to wake with."""
        if self.keys.sleeping_page is not None:
            self.asleep, self._page_name = True, self.keys.sleeping_page

    def begin(self, context: str | None = None, pause: float | None = None) -> str:
        """Start a selection, and return its context.

        The context is one line of text with all that the selection takes from outside the
        recording (confidence, language prior, offers, search time). Passing it back repeats the
        selection exactly, except that the setting `language = none` takes the prior away.
        `pause` is how long the keys have been on show; where it is unknown, as in another
        program's recording, the gaze is taken to be on its key from the first flash.
        """
        if self.typed:
            self._editor.doubt_last_key(1 - self.hindsight)
        self._learn()
        self._open(self._stored(context) if context else self._fresh(pause))
        return str(self._current.context)

    def next_flash(self) -> Flash | None:
        """Choose the next flash, while the scores of earlier ones are still on their way."""
        return None if self.selection else self._current.next_flash()

    def observe(self, flash: ScoredFlash) -> Selection | None:
        """Take one flash's score. If that decides the selection, act on its key.

        Scores that come after the decision only tell how much to doubt it.
        """
        done = self._current.observe(flash)
        if self.selection:
            return None
        if done:
            return self.conclude()
        if not self.asleep:
            self._work_ahead()
        return None

    def conclude(self) -> Selection:
        """End the selection, with the likeliest key if the speller is sure enough of it."""
        if self.selection:
            return self.selection
        current, (key, confidence) = self._current, self._current.best()
        if key and self.asleep and key.action == "nothing":
            key = None
        self.selection = Selection(key.id if key else None, current.flashes, confidence)
        self._waited = 0.0 if key else self._search.median * 10
        if key:
            self._idle_odds = max(self._idle_odds / IDLE_FALL, IDLE_LEAST)
            self._press(key)
        elif current.flashes and self.idle > 0.5:
            self._idle_odds = IDLE_AGAIN
        return self.selection

    def key_towards(self, goal: str, overlooked: Collection[str] = ()) -> str | None:
        """Return the key that someone typing `goal` attends now, or None if it is typed.

        `goal` comes from `typeable`. After a mistake the key is backspace.
        """
        every = self.keys.page(None, ()).with_keys(self.page.doing("complete"))
        # Nobody looks on other pages for a phrase that they can spell.
        letters = {key.text for key in every.doing("type")}
        hidden = (k for k in every.doing("type") if k.id not in self.page.keys and len(k.text) > 1)
        unseen = [key for key in hidden if set(key.text) <= letters]
        unseen += [key for key in every.doing("complete") if key.id in overlooked]
        seen = every.with_keys([replace(key, action="nothing") for key in unseen])
        key = key_towards(goal, self._editor.draft, seen)
        return WAKE if key and self.asleep else key

    def way_to(self, key: str) -> str:
        """Return the key on show that leads towards `key`, which may be on another page."""
        return self.keys.way_to(key, self._page_name) or key

    def attended_after(self) -> float:
        """Return the onset after which the key that was just typed was surely attended."""
        return self._current.attended_after(self.typed) if self.typed else math.inf

    def rescale(self, separation: float) -> None:
        """Start again with the scores of another model."""
        self.separation = separation
        self._scales: dict[bool, ScoreScale] = {}
        self._unconfirmed: tuple[OpenSelection, str] | None = None

    def _scale(self, share: float) -> ScoreScale:
        if (share < 1) not in self._scales:
            self._scales[share < 1] = ScoreScale(share * self.separation**2)
        return self._scales[share < 1]

    def _learn(self) -> None:
        """Learn from a key once the next has let it stand. A wrong key looks early and clear."""
        if not (self.selection and self.selection.symbol):
            return
        if self.typed and self._unconfirmed:
            selection, key = self._unconfirmed
            self._search.learn(selection.evidence.arrival(selection.page.keyboard.index[key]))
            if self.settings.adapt:
                selection.teach_scales(key)
        teaches = self._current.context.gaze and not self.settings.repetitions
        self._unconfirmed = (self._current, self.typed) if self.typed and teaches else None

    def _number(self, key: str) -> int:
        return self._current.page.keyboard.index[key]

    def _open(self, context: Context) -> None:
        self._page_name, self.asleep = context.page, self.asleep or context.asleep
        self.page = page = self.keys.page(context.page, context.words, self.asleep)
        settings, odds = self.settings, IDLE_AGAIN if self.asleep else self._idle_odds
        idle = odds / (1 + odds) if settings.idle and not settings.repetitions else 0.0
        if self.asleep:
            context = replace(context, confidence=max(context.confidence, WAKE_CONFIDENCE))
        kind: type[OpenSelection]
        if context.asleep:
            kind, policy = SleepingSelection, self.layout.sleeping_policy(page)
        else:
            kind, policy = (
                OpenSelection,
                self.layout.flash_policy(page, self._scale(1).power ** 0.5),
            )
        self._current: OpenSelection = kind(page, context, policy, settings, idle, self._scale)
        self.selection = self.typed = None
        self._expected, self.calling = [], False

    def _predict(self) -> Prediction:
        if self.asleep:
            return flat_prediction(self.keys.keyboard)
        return self.predictor.predict(self._editor.draft, self._deleted)

    def _for_page(self, prediction: Prediction, name: str) -> Prediction:
        page = self.keys.page(name, prediction.offers)
        return replace(prediction, prior=self.keys.prior(page, prediction.prior))

    def _fresh(self, pause: float | None) -> Context:
        settings, name = self.settings, self._page_name
        confidence = settings.threshold(live=pause is not None)
        context = Context.of(
            confidence, self.predictor.language, self._for_page(self._predict(), name)
        )
        context = replace(context, page=name, asleep=self.asleep)
        if pause is None:
            return context
        gaze = Gaze.of(self._search.median, self._waited + pause, self.layout.spatial)
        return replace(
            context, gaze=gaze if settings.gaze else None, provisional=settings.provisional
        )

    def _stored(self, line: str) -> Context:
        context = Context.parse(line, self.keys.sizes)
        # Version 1 leaves sleep to follow from the keys.
        self.asleep &= line.startswith("v=1&")
        if self.overrule_confidence:
            context = replace(context, confidence=self.settings.threshold(live=False))
        if self.settings.language != NO_LANGUAGE or context.language == NO_LANGUAGE:
            return context
        even = self._for_page(flat_prediction(self.keys.keyboard, context.words), context.page)
        flat = Context.of(1, NO_LANGUAGE, even)
        return replace(context, language=NO_LANGUAGE, costs=flat.costs)

    def _work_ahead(self) -> None:
        chances, symbols = self.posterior, self._current.page.keyboard.symbols
        best = np.argsort(-chances)[:_MOST_EXPECTED].tolist()
        likely = [number for number in best if chances[number] >= _WORTH_EXPECTING]
        if likely != self._expected:
            self._expected = likely
            keys = [self._current.page.keys[symbols[number]] for number in likely]
            self.predictor.expect([self._editor.preview(key) for key in keys])

    def _phrases(self) -> set[str]:
        """Return what the keys of the unsent message said, as it was written on them."""
        details = map(self.keys.keyboard.detail, self._editor.message_keys())
        return {detail.say for detail in details if detail.say}

    def _press(self, key: Key) -> None:
        now, depth = self._editor.draft, self.depth
        self._deleted = now.key if key.action == "undo" else None
        phrases = self._phrases() if key.action == "send" else set()
        edit = self._editor.press(key)
        self.typed = key.id if self.depth > depth else None
        # Whoever calls will have something to say, so a call wakes too.
        self._page_name = (
            key.page if key.page is not None else HOME if self.asleep else self._page_name
        )
        self.asleep, self.calling = False, key.action == "call"
        if key.action == "sleep":
            self.fall_asleep()
        for output in self.outputs:
            if edit:
                output.edited(edit)
            if key.say or key.action == "speak":
                output.spoken(key.say or last_sentence(self.text))
            if key.action == "send" and now.message.strip():
                output.sent(sentence_case(now.message, self.keyboard.language, phrases))
