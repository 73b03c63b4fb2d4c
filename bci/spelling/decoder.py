"""Epochs in, scores to the typing loop: the same for a live run and its replay."""

import itertools
from collections.abc import Callable, Sequence
from typing import Protocol

from bci.models.model import Model
from bci.models.provisional import provisional_model
from bci.models.separation import separation
from bci.processing.epocher import Epoch, Epocher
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
        self._used_early = False
        self.swap(learner)
        loop.listeners.append(self)

    @property
    def model(self) -> Model:
        """The model that scores, with all that it has learned so far."""
        return self._learner.model

    def prepare(self, epocher: Epocher) -> Epocher:
        """Have the model's epocher also cut the starts of epochs, if they can be scored."""
        if self._provisional and self.speller.settings.provisional:
            epocher.cut_early(self._provisional.n_times)
            self._used_early = True
        return epocher

    def swap(self, learner: Learner) -> None:
        """Go on with another model, between two selections."""
        self._learner = learner
        self._epochs: list[Epoch] = []
        self._provisional = provisional_model(learner.model)
        self._shortened = learner.model
        self.speller.rescale(separation(learner.model))

    def before_selection(self) -> None:
        # Learning between selections only, it can't matter how epochs are batched.
        speller, epochs, self._epochs = self.speller, self._epochs, []
        self._learner.undo(speller.depth)
        # Only a key that can be taken back teaches.
        if speller.typed and speller.settings.adapt and speller.hindsight >= SURE:
            start = speller.attended_after()
            epochs = [epoch for epoch in epochs if epoch.event.onset > start]
            self._learner.learn(epochs, speller.typed, speller.depth)
        if self._provisional and self._shortened is not self.model and self._used_early:
            self._provisional, self._shortened = provisional_model(self.model), self.model

    def take(self, epochs: Sequence[Epoch]) -> None:
        """Score epochs, in time order; those after their selection's end are scored too."""
        for number, group in itertools.groupby(epochs, lambda epoch: epoch.event.selection):
            batch = list(group)
            # An event of no selection, such as a marker between two, decides nothing.
            if number is not None or any(epoch.event.symbols for epoch in batch):
                self.loop.enter(batch[0].event)
            whole = [epoch for epoch in batch if not epoch.partial]
            scores = iter(self.model.score_epochs(whole).tolist() if whole else ())
            for epoch in batch:
                if not epoch.partial:
                    self._take_whole(epoch, next(scores))
                elif epoch.event.symbols and (early := self._provisional):
                    score = 0.0 if epoch.doubt else early.model.score_epochs([epoch])[0]
                    self.loop.take(epoch.event, score, early.share)

    def _take_whole(self, epoch: Epoch, score: float) -> None:
        self.on_score(epoch, score)
        if not epoch.event.symbols:
            return
        if epoch.doubt:
            self.loop.take(epoch.event, 0.0)
            return
        if len(self._epochs) < MOST_EPOCHS:
            self._epochs.append(epoch)
        self.loop.take(epoch.event, score)
