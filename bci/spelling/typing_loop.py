"""One selection after another: the same loop for a live run, its replay and a simulation."""

import itertools
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import Protocol

from bci.paradigms.steps import Step
from bci.processing.epocher import Epoch
from bci.recording.events import RESUMED, Event
from bci.spelling.deciding.selection import ScoredFlash, Selection
from bci.spelling.feedback import Feedback
from bci.spelling.intention import Intention
from bci.spelling.speller import Speller

#: The column in which a selection's first event keeps what `Speller.begin` returned.
CONTEXT = "context"
#: The screen always holds this many flashes, so that a slow turn of the engine delays none.
AHEAD = 2
#: The predictor's best answer is waited for so many seconds, and then a quicker one is used.
PATIENCE_SECONDS = 0.4
#: While it is waited for, the new text is shown by a step as short as this.
_GLIMPSE_SECONDS = 0.02


class Time(Protocol):
    """Lets time pass. Meanwhile steps are shown, and their scores come to `TypingLoop.take`."""

    @property
    def caught_up(self) -> bool:
        """Whether every flash that was shown has been scored."""

    def now(self) -> float: ...

    def wait(self, until: Callable[[], object]) -> None: ...


class Screen(Protocol):
    """Shows steps one after another."""

    @property
    def ahead(self) -> int:
        """How many steps have not begun."""

    def show(self, steps: Sequence[Step]) -> None: ...

    def cancel(self) -> None:
        """Drop the steps that have not begun."""

    def attend(self, key: str | None) -> None:
        """Have a simulated person attend this key from now on."""


class SelectionListener:
    """Follows the selections. A subclass overrides what concerns it.

    The methods are listed in the order in which they are called. No listener needs to come before
    another.
    """

    def all_scored(self) -> None:
        """All scores of the last selection are in, so settings and model may change now."""

    def before_selection(self) -> None:
        """The settings and the model are those that the next selection will have."""

    def selection_began(self) -> None: ...

    def epoch_scored(self, epoch: Epoch, score: float) -> None:
        """A whole epoch has its score. This also happens after its selection has ended."""

    def selection_ended(self, selection: Selection) -> None: ...


class TypingLoop:
    """Takes scored flashes to the speller, and with `run` also chooses and shows them.

    A replay has its flashes already, and so calls only `enter`, `take` and `conclude`.
    """

    def __init__(self, speller: Speller) -> None:
        self.speller = speller
        self._listeners: list[SelectionListener] = []
        self._number: int | None = None
        self._has_begun = False
        self._is_open = False

    def add_listener(self, listener: SelectionListener) -> None:
        self._listeners.append(listener)

    def announce_score(self, epoch: Epoch, score: float) -> None:
        for listener in self._listeners:
            listener.epoch_scored(epoch, score)

    def enter(self, event: Event) -> None:
        """Begin the selection of a recorded flash, unless it is the present one."""
        if event.selection != self._number or not self._has_begun:
            self.conclude()
            self._begin(event.selection, event.extra.get(CONTEXT))

    def take(self, event: Event, score: float, share: float = 1.0) -> None:
        """Take a score, as `ScoredFlash` has it. `trial_type` and `attended` are never read."""
        # Whoever comes back from an interruption may be looking anywhere, or be someone else.
        if event.extra.get(RESUMED) and not self.speller.settings.repetitions:
            self.conclude()
        if self.speller.observe(ScoredFlash(event.symbols, score, event.onset, share)):
            self.conclude()

    def conclude(self) -> None:
        """End the open selection, if there is one, because no more of its flashes will come."""
        if not self._is_open:
            return
        self._is_open = False
        selection = self.speller.conclude()
        for listener in self._listeners:
            listener.selection_ended(selection)

    def run(
        self,
        time: Time,
        screen: Screen,
        intention: Intention | None = None,
        cued: bool = False,
        numbers: Iterable[int] | None = None,
        overlooked: Callable[[], Collection[str]] = tuple,
        between: Callable[[], None] = lambda: None,
    ) -> None:
        """Make the selections of these `numbers`, or else go on for ever.

        Parameters
        ----------
        intention
            What the person means to do, where that is known. The run ends with it.
        cued
            Whether the person is shown the intention's text and each next key.
        overlooked
            Returns the offers that a simulated person does not notice in a selection.
        between
            Is called after each selection, before its outcome is shown. It may let time pass.
        """
        speller = self.speller
        copy = intention.text if intention and cued else None
        feedback = Feedback(speller, copy)
        last_key_time = time.now()
        for number in itertools.count() if numbers is None else numbers:
            sleep_after = speller.adjustments.sleep_after(speller.settings.sleep_after)
            if not copy and 0 < sleep_after < time.now() - last_key_time:
                speller.fall_asleep()
            self._await_predictor(time, screen, feedback)
            speller.turn_page()
            attended = intention.next_key(speller, overlooked()) if intention else None
            cue = attended if cued else None
            if top_up := speller.adjustments.cue:
                cue = top_up.key
                attended = top_up.key
            if intention and attended is None:
                break
            pause = speller.pause
            screen.show(feedback.pause_steps(pause, cue))
            # The last selection's late scores tell how likely backspace is.
            time.wait(lambda: screen.ahead < AHEAD and time.caught_up)
            screen.attend(attended)
            context = self._begin(number, pause=pause)
            self._flash(time, screen, number, context, cue)
            feedback.note_choice()
            if intention:
                intention.note_choice(speller)
            between()
            if speller.conclude().symbol or top_up:
                last_key_time = time.now()
        screen.show([feedback.step()])
        time.wait(lambda: not screen.ahead and time.caught_up)

    def _await_predictor(self, time: Time, screen: Screen, feedback: Feedback) -> None:
        if self.speller.is_ready:
            return
        screen.show([feedback.step(_GLIMPSE_SECONDS)])
        deadline = time.now() + PATIENCE_SECONDS
        time.wait(lambda: self.speller.is_ready or time.now() > deadline)

    def _begin(
        self, number: int | None, context: str | None = None, pause: float | None = None
    ) -> str:
        for listener in self._listeners:
            listener.all_scored()
        for listener in self._listeners:
            listener.before_selection()
        self._number = number
        self._has_begun = True
        self._is_open = True
        context = self.speller.begin(context, pause)
        for listener in self._listeners:
            listener.selection_began()
        return context

    def _flash(
        self, time: Time, screen: Screen, number: int, context: str, cue: str | None
    ) -> None:
        """Show flashes until the selection has decided, or has had all that it may."""
        extra = {CONTEXT: context}
        while flash := self.speller.next_flash():
            screen.show([self.speller.layout.flash_step(flash, number, cue, **extra)])
            extra = {}
            time.wait(lambda: not self._is_open or screen.ahead < AHEAD)
        time.wait(lambda: not self._is_open or (not screen.ahead and time.caught_up))
        self.conclude()
        screen.cancel()
