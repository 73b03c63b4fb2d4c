"""Epochs in, scores and selections out: the same for a live run and its replay."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from bci.models.learning import SURE, Learner
from bci.models.model import Model
from bci.paradigms.keyboard import Keyboard
from bci.processing.epocher import Epoch
from bci.simulation.expected_speed import separation
from bci.spelling.settings import SpellerSettings
from bci.spelling.speller import Selection, Speller

#: The column in which a selection's first event keeps what `Speller.begin` returned.
CONTEXT = "context"
#: No more of one selection's epochs are kept to learn from.
MOST_EPOCHS = 600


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
        self.speller = Speller(keyboard, settings, seed, person, separation(model))
        self._learner = Learner(model)
        self._number: int | None = None
        self._open = self._begun = False
        self._epochs: list[Epoch] = []

    @property
    def model(self) -> Model:
        """The model that scores, with all that it has learned so far."""
        return self._learner.model

    def begin(self, number: int | None, context: str | None = None) -> str:
        """Start selection `number`. A replay need not call this: `take` does."""
        self._learn()
        self._number, self._open, self._begun = number, True, True
        return self.speller.begin(context)

    def _learn(self) -> None:
        """Learn between selections only, so that it can't matter how epochs are batched."""
        speller, epochs, self._epochs = self.speller, self._epochs, []
        self._learner.undo(speller.depth)
        # Only a key that can be taken back teaches.
        if speller.typed and speller.settings.adapt and speller.hindsight >= SURE:
            self._learner.learn(epochs, speller.typed, speller.depth)

    def swap(self, model: Model) -> None:
        """Go on with another model, between two selections."""
        self._learner, self._epochs = Learner(model), []
        self.speller.separation = separation(model)

    def take(self, epochs: Sequence[Epoch]) -> Iterator[Scored | Selection]:
        """Score epochs, in time order; those after their selection's end are scored too."""
        for number, group in itertools.groupby(epochs, lambda epoch: epoch.event.selection):
            batch = list(group)
            # An event of no selection, such as a marker between two, decides nothing.
            belongs = number is not None or any(epoch.event.symbols for epoch in batch)
            if belongs and (number != self._number or not self._begun):
                yield from self.conclude()
                self.begin(number, batch[0].event.extra.get(CONTEXT))
            for epoch, score in zip(batch, self.model.score_epochs(batch).tolist(), strict=True):
                yield Scored(epoch, score)
                if not epoch.event.symbols:
                    continue
                if len(self._epochs) < MOST_EPOCHS:
                    self._epochs.append(epoch)
                if chosen := self.speller.observe(epoch.event.symbols, score):
                    self._open = False
                    yield chosen

    def conclude(self) -> Iterator[Selection]:
        """End the open selection, if there is one, because no more of its flashes will come."""
        if self._open:
            self._open = False
            yield self.speller.conclude()
