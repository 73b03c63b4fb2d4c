"""Epochs in, scores to the typing loop: the same for a live run and its replay."""

import itertools
from collections.abc import Callable, Sequence
from typing import Protocol

from bci.models.model import Model
from bci.models.separation import separation
from bci.processing.epocher import Epoch
from bci.spelling.typing_loop import SelectionListener, TypingLoop

#: No more of one selection's epochs are kept to learn from.
MOST_EPOCHS = 600
#: A selection teaches only if its key is this probable, given all of its flashes.
SURE = 0.95


class Learner(Protocol):
    """Holds the model that scores, and improves it from selections that can be taken back."""

    model: Model

    def learn(self, epochs: Sequence[Epoch], key: str, depth: int) -> None:
        """Learn from the selection of `key`, which left a text of `depth` keys."""

    def undo(self, depth: int) -> None:
        """Take back what was learned from keys that a text of `depth` keys no longer holds."""


class Decoder(SelectionListener):
    """Joins a learner's model to a typing loop. `on_score` is told of each epoch."""

    def __init__(self, learner: Learner, loop: TypingLoop) -> None:
        self.loop, self.speller = loop, loop.speller
        self.on_score: Callable[[Epoch, float], None] = lambda epoch, score: None
        self.swap(learner)
        loop.listeners.append(self)

    @property
    def model(self) -> Model:
        """The model that scores, with all that it has learned so far."""
        return self._learner.model

    def swap(self, learner: Learner) -> None:
        """Go on with another model, between two selections."""
        self._learner = learner
        self._epochs: list[Epoch] = []
        self.speller.separation = separation(learner.model)

    def before_selection(self) -> None:
        # Learning between selections only, it can't matter how epochs are batched.
        speller, epochs, self._epochs = self.speller, self._epochs, []
        self._learner.undo(speller.depth)
        # Only a key that can be taken back teaches.
        if speller.typed and speller.settings.adapt and speller.hindsight >= SURE:
            self._learner.learn(epochs, speller.typed, speller.depth)

    def take(self, epochs: Sequence[Epoch]) -> None:
        """Score epochs, in time order; those after their selection's end are scored too."""
        for number, group in itertools.groupby(epochs, lambda epoch: epoch.event.selection):
            batch = list(group)
            # An event of no selection, such as a marker between two, decides nothing.
            if number is not None or any(epoch.event.symbols for epoch in batch):
                self.loop.enter(batch[0].event)
            for epoch, score in zip(batch, self.model.score_epochs(batch).tolist(), strict=True):
                self.on_score(epoch, score)
                if epoch.event.symbols:
                    self._epochs += [epoch] * (len(self._epochs) < MOST_EPOCHS)
                    self.loop.take(epoch.event, score)
