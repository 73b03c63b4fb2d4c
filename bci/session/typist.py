"""Following the speller's decoder, live or in a replay."""

from collections.abc import Iterable, Sequence

from bci.processing.epocher import Epoch
from bci.session.audience import Audience
from bci.session.result import Result
from bci.session.updates import Posterior, Seen, Typed
from bci.spelling.decoder import Decoder, Scored
from bci.spelling.speller import Selection


class Typist:
    """Adds scores, selections and text to `result`. `pause` is the time before a selection."""

    def __init__(self, decoder: Decoder, audience: Audience, result: Result, pause: float) -> None:
        self.decoder = decoder
        self._audience, self._result, self._pause = audience, result, pause

    def take(self, epochs: Sequence[Epoch]) -> None:
        self._follow(self.decoder.take(epochs))
        speller = self.decoder.speller
        self._audience.tell(Posterior(speller.posterior, speller.faces))

    def conclude(self) -> None:
        self._follow(self.decoder.conclude())

    def _follow(self, outcomes: Iterable[Scored | Selection]) -> None:
        model, result = self.decoder.model, self._result
        times = model.features.times
        for outcome in outcomes:
            if isinstance(outcome, Scored):
                epoch, score = outcome.epoch, outcome.score
                self._audience.tell(
                    Seen(epoch, model.channels, times, epoch.event.trial_type, score)
                )
                result.onsets.append(epoch.event.onset)
                result.scores.append(score)
            elif outcome.flashes:
                result.selections.append(outcome)
                result.text = self.decoder.speller.text
                seconds = result.onsets[-1] + model.features.tmax - result.onsets[0] + self._pause
                result.letters_per_minute = 60 * len(result.text) / seconds
                self._audience.tell(Typed(result.text, result.letters_per_minute))
