"""Following the speller's decoder, live or in a replay."""

from collections.abc import Iterable, Sequence

from bci.processing.epocher import Epoch
from bci.recording.events import NONTARGET, TARGET
from bci.session.operator import Operator
from bci.session.result import Result
from bci.session.updates import Posterior, Seen, Typed
from bci.spelling.decoder import Decoder, Scored
from bci.spelling.speller import Selection


class SpellingLog:
    """Adds scores, selections and text to `result`. `pause` is the time before a selection."""

    def __init__(self, decoder: Decoder, operator: Operator, result: Result, pause: float) -> None:
        self.decoder = decoder
        self._audience, self._result, self._pause = operator, result, pause
        self._number: int | None = None
        self._symbol: str | None = None
        self._unlabelled: list[Scored] = []

    def take(self, epochs: Sequence[Epoch]) -> None:
        self._follow(self.decoder.take(epochs))
        self.show_posterior()

    def show_posterior(self) -> None:
        speller = self.decoder.speller
        self._audience.tell(Posterior(speller.posterior, speller.faces))

    def conclude(self) -> None:
        self._follow(self.decoder.conclude())

    def _follow(self, outcomes: Iterable[Scored | Selection]) -> None:
        for outcome in outcomes:
            if isinstance(outcome, Scored):
                self._scored(outcome)
            elif outcome.flashes:
                self._chosen(outcome)

    def _scored(self, scored: Scored) -> None:
        event = scored.epoch.event
        self._result.onsets.append(event.onset)
        self._result.scores.append(scored.score)
        if event.selection != self._number:
            self._number, self._unlabelled, self._symbol = event.selection, [], None
        if event.trial_type or self._symbol:
            self._show(scored)
        else:
            self._unlabelled.append(scored)

    def _chosen(self, selection: Selection) -> None:
        result, self._symbol = self._result, selection.symbol
        while self._symbol and self._unlabelled:
            self._show(self._unlabelled.pop())
        result.selections.append(selection)
        result.text = self.decoder.speller.text
        end = result.onsets[-1] + self.decoder.model.features.tmax
        result.letters_per_minute = 60 * len(result.text) / (end - result.onsets[0] + self._pause)
        self._audience.tell(Typed(result.text, result.letters_per_minute))

    def _show(self, scored: Scored) -> None:
        """In free spelling, the views take the key that was chosen for the one attended."""
        event, model = scored.epoch.event, self.decoder.model
        label = event.trial_type or (TARGET if self._symbol in event.symbols else NONTARGET)
        self._audience.tell(Seen(scored.epoch, model.channels, model.features, label, scored.score))
