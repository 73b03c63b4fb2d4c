"""The speller: each selection gets its keys and prior, and its key is acted on."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bci.paradigms.flashes import Flash
from bci.spelling.adjusting.adjustments import Adjustments
from bci.spelling.composer import Composer
from bci.spelling.context import Context
from bci.spelling.deciding.cues import CuedSelection
from bci.spelling.deciding.habits import Habits
from bci.spelling.deciding.selection import OpenSelection, ScoredFlash, Selection
from bci.spelling.deciding.sleep import SleepingSelection
from bci.spelling.deciding.wakefulness import Wakefulness
from bci.spelling.keys import Key, Page
from bci.spelling.layout import Layout
from bci.spelling.navigator import Navigator
from bci.spelling.output import Output
from bci.spelling.pages import PagedKeys
from bci.spelling.prediction import Prediction, Predictor, flat_prediction
from bci.spelling.recorded_context import recorded_context
from bci.spelling.settings import NO_LANGUAGE, RECORDED_CONFIDENCE, SpellerSettings

#: Recordings whose contexts are of version 1 need this confidence for a key during sleep.
WAKE_CONFIDENCE = 0.99
#: The predictor works ahead on the keys that are at least this likely, and on at most so many.
_WORTH_EXPECTING = 0.2
_MOST_EXPECTED = 2


class Speller:
    """Scores in, text out. For each selection: `begin`, then `observe` until it decides.

    Parameters
    ----------
    separation
        The d′ between the scores of targets and non-targets.
    text
        A text that was left unsent, to begin with.
    overrules_confidence
        Whether the settings' confidence goes before a recorded one, to try another in a replay.

    Attributes
    ----------
    current
        The latest selection, which goes on taking scores after it has decided.
    selection
        Its outcome, or None while it is open.
    typed_key
        The key that it added to the text, if it did.
    calling
        Whether it was a call for a carer.
    """

    def __init__(
        self,
        board: PagedKeys,
        layout: Layout,
        predictor: Predictor,
        settings: SpellerSettings,
        outputs: Sequence[Output] = (),
        separation: float = 1.8,
        text: str = "",
        overrules_confidence: bool = False,
    ) -> None:
        self.layout = layout
        self.settings = settings
        self.composer = Composer(board.keyboard, outputs, text)
        self.navigator = Navigator(board)
        self.adjustments = Adjustments(self.navigator, layout)
        self.wakefulness = Wakefulness()
        self.habits = Habits(len(self.page.keyboard.word_keys), separation)
        self.selection: Selection | None = None
        self.typed_key: str | None = None
        self.calling = False
        self.predictor = predictor
        self._overrules_confidence = overrules_confidence
        self._expected: list[int] = []
        predictor.resume(text)
        flat = flat_prediction(self.page.keyboard)
        self.current = self._open(Context.of(RECORDED_CONFIDENCE, NO_LANGUAGE, flat))

    @property
    def text(self) -> str:
        return self.composer.editor.draft.text

    @property
    def message(self) -> str:
        """The text that has not been sent."""
        return self.composer.editor.draft.message

    @property
    def page(self) -> Page:
        """The page on show. It may be a later one than `current.page`."""
        return self.navigator.page

    @property
    def asleep(self) -> bool:
        return self.wakefulness.asleep

    @property
    def pause(self) -> float:
        """The seconds from showing the next selection's keys to its first flash."""
        if self.layout.pause is not None:
            return self.adjustments.pause(self.layout.pause)
        fitted = self.habits.pause(self.settings.gaze and not self.settings.repetitions)
        return self.adjustments.pause(self.layout.pace * fitted)

    @property
    def is_ready(self) -> bool:
        """Whether the predictor has its best answer for the next selection."""
        return self.asleep or self.predictor.is_ready(self.composer.editor.draft)

    def retune(self, settings: SpellerSettings) -> None:
        """Decide with other settings from the next selection on."""
        self.settings = settings

    def turn_page(self) -> None:
        """Lay out the next selection's keys, while the last one's late scores are still coming."""
        self.navigator.lay_out(self._predict().offers, self.asleep)

    def fall_asleep(self) -> None:
        """Sleep, if the board has a key to wake with."""
        sleeping_page = self.navigator.sleeping_page
        if sleeping_page is not None:
            self.wakefulness.fall_asleep()
            self.navigator.go_to(sleeping_page)

    def begin(self, line: str | None = None, pause: float | None = None) -> str:
        """Start a selection, and return its context.

        The context is one `line` of text with all that the selection takes from outside the
        recording (confidence, language prior, offers, search time). Passing it back repeats the
        selection exactly. `pause` is how long the keys have been on show. Where it is unknown, as
        in another program's recording, the gaze is taken to be on its key from the first flash.
        """
        if self.typed_key:
            self.composer.editor.doubt_last_key(1 - self.current.probability(self.typed_key))
        if self.selection and self.selection.symbol:
            self.habits.learn(self.current, self.typed_key, scales_too=self.settings.adapt)
        if line:
            overrules = self._overrules_confidence
            context = recorded_context(line, self.navigator, self.settings, overrules)
        else:
            context = self._fresh_context(pause)
        self.current = self._open(context)
        self.selection = None
        self.typed_key = None
        self.calling = False
        self._expected = []
        return str(self.current.context)

    def next_flash(self) -> Flash | None:
        """Choose the next flash, while the scores of earlier ones are still on their way."""
        if self.selection:
            return None
        return self.current.next_flash()

    def observe(self, flash: ScoredFlash) -> Selection | None:
        """Take one flash's score. If that decides the selection, act on its key.

        Scores that come after the decision only tell how much to doubt it.
        """
        can_end = self.current.observe(flash)
        if self.selection:
            return None
        if can_end:
            return self.conclude()
        if not self.asleep:
            self._work_ahead()
        return None

    def conclude(self) -> Selection:
        """End the selection, with the likeliest key if the speller is sure enough of it."""
        if self.selection:
            return self.selection
        current = self.current
        key, confidence = current.best()
        if key and self.asleep and key.action == "nothing":
            key = None
        self.selection = Selection(key.id if key else None, current.flashes, confidence)
        self.habits.note_end(chose_key=bool(key or current.context.cue))
        if key:
            self._act_on(key)
        elif current.flashes and current.evidence.idle > 0.5:
            self.wakefulness.note_idleness()
        return self.selection

    def _open(self, context: Context) -> OpenSelection:
        settings = self.settings
        self.wakefulness.follow(context)
        self.adjustments.follow(context)
        self.navigator.go_to(context.page)
        self.navigator.lay_out(context.words, self.asleep)
        page = self.page
        allows_idleness = settings.idle and not settings.repetitions
        idle = self.wakefulness.idle_chance if allows_idleness else 0.0
        if self.asleep:
            context = replace(context, confidence=max(context.confidence, WAKE_CONFIDENCE))
        scale = self.habits.scale
        if context.asleep:
            policy = self.layout.sleeping_policy(page)
            return SleepingSelection(page, context, policy, settings, idle, scale)
        if context.cue:
            policy = self.layout.cued_policy(page, context.cue.key)
            return CuedSelection(page, context, policy, settings, idle, scale)
        policy = self.layout.flash_policy(page, separation=scale(1).power ** 0.5)
        return OpenSelection(page, context, policy, settings, idle, scale)

    def _predict(self) -> Prediction:
        if self.asleep:
            return flat_prediction(self.navigator.board.keyboard)
        return self.predictor.predict(self.composer.editor.draft, self.composer.deleted_key)

    def _fresh_context(self, pause: float | None) -> Context:
        settings = self.settings
        name = self.navigator.next_name
        confidence = settings.threshold(live=pause is not None)
        prediction = self.navigator.for_page(self._predict(), name)
        if not self.asleep:
            prediction = self.adjustments.weigh(prediction)
        context = Context.of(confidence, self.predictor.language, prediction)
        context = replace(context, page=name, asleep=self.asleep, cue=self.adjustments.cue)
        if pause is None:
            return context
        gaze = self.habits.gaze(pause, self.layout.spatial) if settings.gaze else None
        return replace(context, gaze=gaze, provisional=settings.provisional)

    def _work_ahead(self) -> None:
        """Tell the predictor which texts the likeliest keys would leave."""
        chances = self.current.evidence.if_attending
        best = np.argsort(-chances)[:_MOST_EXPECTED].tolist()
        likely = [number for number in best if chances[number] >= _WORTH_EXPECTING]
        if likely == self._expected:
            return
        self._expected = likely
        keys = [self.current.key_numbered(number) for number in likely]
        self.predictor.expect([self.composer.editor.preview(key) for key in keys])

    def _act_on(self, key: Key) -> None:
        self.navigator.follow(key, was_asleep=self.asleep)
        self.adjustments.press(key)
        self.wakefulness.note_key()
        self.calling = key.action == "call"
        if key.action == "sleep":
            self.fall_asleep()
        if self.composer.press(key):
            self.typed_key = key.id
