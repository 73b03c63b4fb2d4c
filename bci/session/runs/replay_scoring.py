"""Giving each row of a replayed events table its score."""

from collections.abc import Sequence
from dataclasses import replace

from bci.models.model import Model
from bci.processing.epocher import Epoch
from bci.recording.events import Event
from bci.session.operator import Operator
from bci.session.result import Result
from bci.session.runs.classifying import Classification
from bci.session.spelling_log import SpellingLog
from bci.spelling.decoder import Decoder

_ROW = "row of the table"


def with_row_numbers(events: Sequence[Event]) -> list[Event]:
    """Let each event remember its row, since epochs come in the order of time."""
    return [replace(e, extra={**e.extra, _ROW: str(row)}) for row, e in enumerate(events)]


class ReplayScoring:
    """Flashes of keys go to the `decoder`, if there is one. All other stimuli are classified."""

    def __init__(
        self, model: Model, decoder: Decoder | None, operator: Operator, expected: str | None
    ) -> None:
        self._spelled = Result(expected=expected)
        self._spelled_rows: list[int] = []
        self._log = None
        if decoder:
            self._log = SpellingLog(decoder, operator, self._spelled)
            decoder.loop.add_listener(self._log)
        self._classified = Result()
        self._classified_rows: list[int] = []
        self._classification = Classification(model, operator, self._classified)

    def take(self, epochs: Sequence[Epoch]) -> None:
        flashes = []
        others = []
        for epoch in epochs:
            if self._log and epoch.event.symbols:
                flashes.append(epoch)
            elif not epoch.partial:
                others.append(epoch)
        if self._log and flashes:
            self._spelled_rows += _rows_of(flashes)
            self._log.take(flashes)
        if others:
            self._classified_rows += _rows_of(others)
            self._classification.take(others)

    def finish(self, events: Sequence[Event]) -> Result:
        """Return the result, with a score for each of the `events` in their order."""
        self._classification.conclude()
        rows = range(len(events))
        scores = dict(zip(self._spelled_rows, self._spelled.scores, strict=True))
        scores.update(zip(self._classified_rows, self._classified.scores, strict=True))
        if self._log:
            self._log.finish()
            result = self._spelled
        else:
            result = self._classified
            predictions = dict(zip(self._classified_rows, result.predictions, strict=True))
            result.predictions = [predictions.get(row) for row in rows]
        result.onsets = [event.onset for event in events]
        result.scores = [scores.get(row, 0.0) for row in rows]
        return result


def _rows_of(epochs: Sequence[Epoch]) -> list[int]:
    return [int(epoch.event.extra[_ROW]) for epoch in epochs if not epoch.partial]
