"""One selection after another: the same loop for a live run, its replay and a simulation."""

import itertools
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import Protocol

from bci.base.translations import translate
from bci.paradigms.keyboard import WAKE
from bci.paradigms.steps import CHOSEN, CUED, CURSOR, Step
from bci.recording.events import RESUMED, Event
from bci.spelling.intention import Intention
from bci.spelling.selection import ScoredFlash, Selection
from bci.spelling.speller import Speller

#: The column in which a selection's first event keeps what `Speller.begin` returned.
CONTEXT = "context"
#: The screen always holds this many flashes, so that a slow turn of the engine delays none.
AHEAD = 2
#: The predictor's best answer is waited for so many seconds, and then a quicker one is used.
PATIENCE_SECONDS = 0.4
#: The seconds for which the chosen key is shown, and for which a cue is dark before the flashes.
_FEEDBACK_SECONDS, _DARK_SECONDS = 0.3, 0.2
_COPY_LENGTH = 48


class Time(Protocol):
    """Lets time pass. Meanwhile steps are shown, and their scores come to `TypingLoop.take`."""

    @property
    def caught_up(self) -> bool:
        """Whether every flash that was shown has been scored."""

    def now(self) -> float: ...

    def wait(self, until: Callable[[], object]) -> None: ...


class Screen(Protocol):
    """Shows steps one after another. A simulated person attends the key `attended`."""

    attended: str | None

    @property
    def ahead(self) -> int:
        """How many steps have not begun."""

    def show(self, steps: Sequence[Step]) -> None: ...

    def cancel(self) -> None:
        """Drop the steps that have not begun."""


class SelectionListener:
    """Follows the selections. A subclass overrides what concerns it."""

    def before_selection(self) -> None:
        """All scores of the last selection are in, so settings and model may change now."""

    def selection_began(self) -> None: ...

    def selection_ended(self, selection: Selection) -> None: ...


class TypingLoop:
    """Takes scored flashes to the speller, and with `run` also chooses and shows them.

    A replay has its flashes already, and so calls only `enter`, `take` and `conclude`.
    """

    def __init__(self, speller: Speller) -> None:
        self.speller = speller
        self.listeners: list[SelectionListener] = []
        self._number: int | None = None
        self._open = self._begun = False
        #: The need, yes or no that was last said, which stays on show until the next key types.
        self._said: str | None = None

    def enter(self, event: Event) -> None:
        """Begin the selection of a recorded flash, unless it is the present one."""
        if event.selection != self._number or not self._begun:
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
        if self._open:
            self._open = False
            selection = self.speller.conclude()
            self._note_said(selection)
            for listener in self.listeners:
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

        `intention` is what the person means to do, where that is known. The run ends with it, and
        if it is `cued`, the person is shown the text and each next key. A simulated person says
        which offers they have `overlooked`. `between` is called after each selection, before its
        outcome is shown, and may let time pass.
        """
        speller, copy = self.speller, intention.text if intention and cued else None
        last_key = time.now()
        for number in itertools.count() if numbers is None else numbers:
            if not copy and 0 < speller.settings.sleep_after < time.now() - last_key:
                speller.fall_asleep()
            self._await_predictor(time, screen, copy)
            speller.turn_page()
            attended = intention.next_key(speller, overlooked()) if intention else None
            if intention and attended is None:
                break
            pause, cue = speller.pause, attended if cued else None
            screen.show(self._pause_steps(pause, cue, copy))
            # The last selection's late scores tell how likely backspace is.
            time.wait(lambda: screen.ahead < AHEAD and time.caught_up)
            screen.attended = attended
            self._flash(time, screen, number, self._begin(number, pause=pause), cue)
            if intention:
                intention.note_choice(speller)
            between()
            if speller.conclude().symbol:
                last_key = time.now()
        screen.show([self._feedback(copy, _FEEDBACK_SECONDS)])
        time.wait(lambda: not screen.ahead and time.caught_up)

    def first_step(self, copy: str | None) -> Step:
        """Return what shows the text and the keys before the first selection."""
        self.speller.turn_page()
        return self._feedback(copy, _FEEDBACK_SECONDS)

    def _note_said(self, selection: Selection) -> None:
        if selection.symbol is None:
            return
        key = self.speller.weighed.keys[selection.symbol]
        if key.say and not key.text:
            self._said = key.say
        elif key.text:
            self._said = None

    def _await_predictor(self, time: Time, screen: Screen, copy: str | None) -> None:
        if not self.speller.is_ready:
            screen.show([self._feedback(copy, 0.02)])
            deadline = time.now() + PATIENCE_SECONDS
            time.wait(lambda: self.speller.is_ready or time.now() > deadline)

    def _begin(
        self, number: int | None, context: str | None = None, pause: float | None = None
    ) -> str:
        for listener in self.listeners:
            listener.before_selection()
        self._number, self._open, self._begun = number, True, True
        context = self.speller.begin(context, pause)
        for listener in self.listeners:
            listener.selection_began()
        return context

    def _flash(
        self, time: Time, screen: Screen, number: int, context: str, cue: str | None
    ) -> None:
        extra = {CONTEXT: context}
        while flash := self.speller.next_flash():
            screen.show([self.speller.layout.flash_step(flash, number, cue, **extra)])
            extra = {}
            time.wait(lambda: not self._open or screen.ahead < AHEAD)
        time.wait(lambda: not self._open or (not screen.ahead and time.caught_up))
        self.conclude()
        screen.cancel()

    def _pause_steps(self, pause: float, cue: str | None, copy: str | None) -> list[Step]:
        """The new text and offers come at once, and then the cue."""
        first = self._feedback(copy, min(_FEEDBACK_SECONDS, pause / 3))
        dark = min(_DARK_SECONDS, pause / 3)
        cued = Step(pause - first.duration - dark, dark, lit=(cue,) if cue else (), look=CUED)
        return [first, cued]

    def _feedback(self, copy: str | None, seconds: float) -> Step:
        """Show the key that was chosen, unless its place shows something else by now."""
        speller = self.speller
        key = speller.selection and speller.selection.symbol
        same_page = speller.page.name == speller.weighed.name and not speller.asleep
        lit = (key,) if key and same_page and key not in speller.keyboard.word_keys else ()
        lines, page = (self._prompt(copy), speller.message + CURSOR), speller.page
        return Step(seconds, lit=lit, look=CHOSEN, lines=lines, faces=page.faces, page=page.name)

    def _prompt(self, copy: str | None) -> str:
        instruction = self._instruction(copy)
        if self._said is None:
            return instruction
        said = translate("You said: “{text}”", self.speller.keyboard.language, text=self._said)
        return f"{said}   {instruction}" if self.speller.asleep or copy else said

    def _instruction(self, copy: str | None) -> str:
        speller, language = self.speller, self.speller.keyboard.language
        if speller.asleep:
            wake = speller.faces.get(WAKE, "")
            return translate("Asleep. Count the flashes of “{wake}” to go on.", language, wake=wake)
        if copy:
            return translate("Copy: {text}", language, text=_around(copy, len(speller.text)))
        if speller.layout.spatial:
            return translate("Count the flashes of the key you want.", language)
        return translate("Count each time the symbol you want appears.", language)


def _around(text: str, cursor: int) -> str:
    """Return the part of a text to copy that fits on a line, with the cursor near its start."""
    start = max(0, min(cursor - _COPY_LENGTH // 4, len(text) - _COPY_LENGTH))
    stop = start + _COPY_LENGTH
    return "…" * bool(start) + text[start:stop] + "…" * (stop < len(text))
