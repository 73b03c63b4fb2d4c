"""Following the speller's decoder, live or in a replay."""

from collections.abc import Sequence

import numpy as np

from bci.paradigms.keyboard import BACKSPACE, CLEAR_WORD
from bci.processing.epocher import Epoch
from bci.recording.events import NONTARGET, TARGET
from bci.session.operator import Operator
from bci.session.result import Result
from bci.session.updates import Posterior, Seen, Typed
from bci.spelling.deciding.selection import Selection
from bci.spelling.decoder import Decoder
from bci.spelling.typing_loop import SelectionListener


class SpellingLog(SelectionListener):
    """Adds scores, selections and text to `result`, and tells the operator of them."""

    def __init__(self, decoder: Decoder, operator: Operator, result: Result) -> None:
        self.decoder = decoder
        self._operator = operator
        self._result = result
        self._number: int | None = None
        self._symbol: str | None = None
        self._unlabelled: list[tuple[Epoch, float]] = []
        self._seconds_awake = 0.0
        self._length_at_start = len(decoder.speller.text)
        result.text = decoder.speller.text

    def take(self, epochs: Sequence[Epoch]) -> None:
        self.decoder.take(epochs)
        self._show_posterior()

    def selection_began(self) -> None:
        if self.decoder.speller.asleep:
            self.show_text()
        self._show_posterior()

    def finish(self) -> None:
        """End the open selection. A completed word brings a space, which is no error in a copy."""
        self.decoder.loop.conclude()
        if self._result.text.rstrip(" ") == self._result.expected:
            self._result.text = self._result.expected

    def show_text(self, selection: Selection | None = None) -> None:
        speller = self.decoder.speller
        rate = self._result.letters_per_minute or 0.0
        self._operator.tell(Typed(speller.message, rate, speller.asleep, selection))

    def figures(self) -> dict[str, float]:
        """Return how the typing went. Time asleep does not count."""
        keys = [selection.symbol for selection in self._result.selections if selection.symbol]
        speller = self.decoder.speller
        return {
            "letters_per_minute": self._result.letters_per_minute or 0.0,
            "selections": len(keys),
            "corrections": sum(key in (BACKSPACE, CLEAR_WORD) for key in keys),
            "characters": max(0, len(speller.text) - self._length_at_start),
            "seconds": self._seconds_awake + self.decoder.model.features.tmax + speller.pause,
        }

    def _show_posterior(self) -> None:
        speller = self.decoder.speller
        chances = speller.current.evidence.if_attending
        if speller.asleep:
            # In sleep, the keys have no chances to compare.
            chances = np.zeros_like(chances)
        page = speller.current.page
        self._operator.tell(Posterior(chances, page.faces, page.keyboard.rows))

    def epoch_scored(self, epoch: Epoch, score: float) -> None:
        event = epoch.event
        if self._result.onsets and not self.decoder.speller.asleep:
            self._seconds_awake += event.onset - self._result.onsets[-1]
        self._result.onsets.append(event.onset)
        self._result.scores.append(score)
        if event.selection != self._number:
            self._number = event.selection
            self._unlabelled = []
            self._symbol = None
        if event.trial_type or self._symbol:
            self._show(epoch, score)
        else:
            self._unlabelled.append((epoch, score))

    def selection_ended(self, selection: Selection) -> None:
        if not selection.flashes:
            return
        result = self._result
        self._symbol = selection.symbol
        while self._symbol and self._unlabelled:
            self._show(*self._unlabelled.pop())
        result.selections.append(selection)
        result.text = self.decoder.speller.text
        figures = self.figures()
        result.letters_per_minute = 60 * figures["characters"] / figures["seconds"]
        self.show_text(selection)

    def _show(self, epoch: Epoch, score: float) -> None:
        """In free spelling, the views take the key that was chosen for the one attended."""
        event = epoch.event
        model = self.decoder.model
        label = event.trial_type or (TARGET if self._symbol in event.symbols else NONTARGET)
        self._operator.tell(Seen(epoch, model.channels, model.features, label, score))
