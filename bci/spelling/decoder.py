"""Epochs in, scores to the typing loop: the same for a live run and its replay."""

import itertools
from collections.abc import Sequence

from bci.models.learning import learner_for
from bci.models.model import Model
from bci.models.provisional import provisional_model
from bci.models.separation import separation
from bci.processing.epocher import Epoch, Epocher
from bci.spelling.adjusting.top_up import TopUp
from bci.spelling.typing_loop import SelectionListener, TypingLoop

#: No more of one selection's epochs are kept to learn from.
MOST_EPOCHS = 600
#: A selection teaches only if its key is this probable, given all of its flashes.
SURE = 0.95


class Decoder(SelectionListener):
    """Joins a model to a typing loop, and lets the model learn from the keys that are typed."""

    def __init__(self, model: Model, loop: TypingLoop) -> None:
        self.loop = loop
        self.speller = loop.speller
        self._cuts_early = False
        self.swap(model)
        loop.add_listener(self)

    @property
    def model(self) -> Model:
        """The model that scores, with all that it has learned so far."""
        return self._learner.model

    def prepare(self, epocher: Epocher) -> Epocher:
        """Have the model's epocher also cut the starts of epochs, if they can be scored."""
        if self._provisional and self.speller.settings.provisional:
            epocher.cut_early(self._provisional.n_times)
            self._cuts_early = True
        return epocher

    def swap(self, model: Model) -> None:
        """Go on with another model, between two selections."""
        self._learner = learner_for(model)
        self.top_up = TopUp()
        self._epochs: list[Epoch] = []
        self._provisional = provisional_model(model)
        self._provisional_made_from = model
        self.speller.habits.rescale(separation(model))

    def before_selection(self) -> None:
        # Learning happens only here, so it can't matter how the epochs were batched.
        self._learn_from_last_selection()
        self._learn_from_top_up()
        self._epochs = []
        is_outdated = self._provisional_made_from is not self.model
        if self._provisional and self._cuts_early and is_outdated:
            self._provisional = provisional_model(self.model)
            self._provisional_made_from = self.model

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
                if epoch.partial:
                    self._take_start(epoch)
                else:
                    self._take_whole(epoch, next(scores))

    def _take_start(self, epoch: Epoch) -> None:
        provisional = self._provisional
        if not (provisional and epoch.event.symbols):
            return
        score = 0.0 if epoch.doubt else provisional.model.score_epochs([epoch])[0]
        self.loop.take(epoch.event, score, provisional.share)

    def _take_whole(self, epoch: Epoch, score: float) -> None:
        self.loop.announce_score(epoch, score)
        if not epoch.event.symbols:
            return
        if epoch.doubt:
            self.loop.take(epoch.event, 0.0)
            return
        if len(self._epochs) < MOST_EPOCHS:
            self._epochs.append(epoch)
        self.loop.take(epoch.event, score)

    def _learn_from_top_up(self) -> None:
        cue = self.speller.current.context.cue
        scale = self.speller.habits.scale(1)
        # It becomes part of the calibration, which no backspace takes back.
        if model := self.top_up.take(cue, self._epochs, self.model, scale):
            self._learner = learner_for(model)

    def _learn_from_last_selection(self) -> None:
        speller = self.speller
        depth = speller.composer.editor.depth
        self._learner.undo(depth)
        # Only a key that can be taken back teaches.
        key = speller.typed_key
        if not (key and speller.settings.adapt and speller.current.probability(key) >= SURE):
            return
        start = speller.current.attended_after(key)
        attended = [epoch for epoch in self._epochs if epoch.event.onset > start]
        self._learner.learn(attended, key, depth)
