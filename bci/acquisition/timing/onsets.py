"""Giving a stimulus its sample, with the hindsight of the samples that follow it."""

import math
from dataclasses import dataclass, replace

from bci.acquisition.timing.timeline import Timeline
from bci.recording.events import DOUBTFUL, TIMING, Event

#: How much signal after a stimulus is waited for. An epoch is longer, so no score waits for it.
HINDSIGHT_SECONDS = 0.6


@dataclass(frozen=True)
class PendingOnset:
    """A stimulus's time, if it is known on our clock, and the first guess at its sample."""

    time: float | None
    guess: float


class OnsetPlacer:
    """`delay` is the profile's, and `hindsight` is in samples."""

    def __init__(self, timeline: Timeline, sfreq: float, delay: float = 0.0) -> None:
        self.hindsight = HINDSIGHT_SECONDS * sfreq
        self.doubted = 0
        self._timeline, self._sfreq, self._delay = timeline, sfreq, delay

    def place_within(self, samples: float) -> None:
        """Wait for no more than so many later samples before a stimulus is placed."""
        self.hindsight = min(self.hindsight, samples)

    def expect(self, time: float) -> PendingOnset:
        """Note a time on our clock."""
        time, clock = time + self._delay, self._timeline.clock
        return PendingOnset(time, self._on_line(time) if clock.started else math.inf)

    def expect_stamp(self, stamp: float) -> PendingOnset:
        """Note a time on the clock that the stream's own stamps keep."""
        return PendingOnset(None, self._timeline.position_of_stamp(stamp + self._delay))

    def is_due(self, onset: PendingOnset) -> bool:
        position = onset.guess if onset.time is None else self._on_line(onset.time)
        return self._timeline.count >= min(position, onset.guess) + self.hindsight

    def guess(self, event: Event, onset: PendingOnset) -> Event:
        """Return the event as well as it can be placed at once."""
        return self.at(event, round(onset.guess) if math.isfinite(onset.guess) else 0)

    def place(self, event: Event, onset: PendingOnset) -> Event:
        """Return the event with its final sample, and a mark if that can't be trusted."""
        timeline = self._timeline
        if onset.time is None or not timeline.clock.started:
            return self.guess(event, onset)
        position = timeline.clock.position(onset.time)
        # Part of a very long outage is left out, which moves the line under a waiting stimulus.
        moved = self._sfreq < onset.guess - position < math.inf
        if moved or timeline.is_doubtful(position):
            self.doubted += 1
            event = replace(event, extra={**event.extra, TIMING: DOUBTFUL})
        return self.at(event, round(min(onset.guess, timeline.count) if moved else position))

    def at(self, event: Event, sample: int) -> Event:
        return replace(event, sample=sample, onset=sample / self._sfreq)

    def _on_line(self, time: float) -> float:
        clock = self._timeline.clock
        return (time - clock.origin) / clock.period
