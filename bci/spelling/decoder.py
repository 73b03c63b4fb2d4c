"""Epochs in, scores and selections out: the same for a live run and its replay."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from bci.models.model import Model
from bci.paradigms.keyboard import Keyboard
from bci.processing.epocher import Epoch
from bci.spelling.settings import SpellerSettings
from bci.spelling.speller import Selection, Speller

#: The column in which a selection's first event keeps what `Speller.begin` returned.
CONTEXT = "context"


@dataclass(frozen=True)
class Scored:
    epoch: Epoch
    score: float


class Decoder:
    """Joins a model to a speller. It never reads an event's `trial_type` or `attended`.

    `person` is the folder with the user's vocabulary, which is then used and added to.
    """

    def __init__(
        self,
        model: Model,
        keyboard: Keyboard,
        settings: SpellerSettings,
        person: Path | None = None,
        seed: int = 0,
    ) -> None:
        self.model = model
        self.speller = Speller(keyboard, settings, seed)
        self._number: int | None = None
        self._open = False

    def begin(self, number: int | None, context: str | None = None) -> str:
        """Start selection `number`. A replay need not call this: `take` does."""
        self._number, self._open = number, True
        return self.speller.begin(context)

    def swap(self, model: Model) -> None:
        """Go on with another model, between two selections."""
        self.model = model

    def take(self, epochs: Sequence[Epoch]) -> Iterator[Scored | Selection]:
        """Score epochs, in time order; those after their selection's end are scored too."""
        for number, group in itertools.groupby(epochs, lambda epoch: epoch.event.selection):
            batch = list(group)
            if number != self._number:
                yield from self.conclude()
                self.begin(number, batch[0].event.extra.get(CONTEXT))
            for epoch, score in zip(batch, self.model.score_epochs(batch), strict=True):
                yield Scored(epoch, float(score))
                if self._open and (chosen := self.speller.observe(epoch.event.symbols, score)):
                    self._open = False
                    yield chosen

    def conclude(self) -> Iterator[Selection]:
        """End the open selection, if there is one, because no more of its flashes will come."""
        if self._open:
            self._open = False
            yield self.speller.conclude()
