"""Finding the sample at which a stimulus began.

The fit of the clock is better once later samples have come. So a stimulus is first expected, and
is placed when it is due.
"""

import math
from dataclasses import dataclass, replace

from bci.acquisition.timing.timeline import Timeline
from bci.recording.events import DOUBTFUL, TIMING, Event

#: How much signal after a stimulus is waited for. An epoch is longer, so no score waits for it.
WAIT_SECONDS = 0.6


@dataclass(frozen=True)
class PendingOnset:
    """A stimulus's time, if it is known on our clock, and the first guess at its sample."""

    time: float | None
    guess: float


class OnsetPlacer:
    """Turns the times of stimuli into samples of a timeline.

    `delay` is the profile's: the seconds from a stimulus's stamp until it shows in the samples.
    """

    def __init__(self, timeline: Timeline, sfreq: float, delay: float = 0.0) -> None:
        #: How many stimuli have been marked as doubtful.
        self.n_doubtful = 0
        self._samples_to_wait = WAIT_SECONDS * sfreq
        self._timeline = timeline
        self._sfreq = sfreq
        self._delay = delay

    def place_within(self, samples: float) -> None:
        """Wait for no more than so many later samples before a stimulus is placed."""
        self._samples_to_wait = min(self._samples_to_wait, samples)

    def expect(self, time: float) -> PendingOnset:
        """Note a time on our clock."""
        time = time + self._delay
        if not self._timeline.clock.started:
            return PendingOnset(time, math.inf)
        return PendingOnset(time, self._rough_position(time))

    def expect_stamp(self, stamp: float) -> PendingOnset:
        """Note a time on the clock that the stream's own stamps keep."""
        return PendingOnset(None, self._timeline.position_of_stamp(stamp + self._delay))

    def is_due(self, onset: PendingOnset) -> bool:
        """Tell whether enough later samples have come for the stimulus to be placed."""
        position = onset.guess if onset.time is None else self._rough_position(onset.time)
        return self._timeline.count >= min(position, onset.guess) + self._samples_to_wait

    def guess(self, event: Event, onset: PendingOnset) -> Event:
        """Return the event as well as it can be placed at once."""
        return self.at(event, round(onset.guess) if math.isfinite(onset.guess) else 0)

    def place(self, event: Event, onset: PendingOnset) -> Event:
        """Return the event with its final sample, and a mark if that can't be trusted."""
        timeline = self._timeline
        if onset.time is None or not timeline.clock.started:
            return self.guess(event, onset)
        position = timeline.clock.position(onset.time)
        # Part of a very long outage is left out of the recording. A stimulus that was waiting
        # then seems to lie over a second before its first guess.
        has_moved = self._sfreq < onset.guess - position < math.inf
        if has_moved or timeline.is_doubtful(position):
            self.n_doubtful += 1
            event = replace(event, extra={**event.extra, TIMING: DOUBTFUL})
        if has_moved:
            position = min(onset.guess, timeline.count)
        return self.at(event, round(position))

    def at(self, event: Event, sample: int) -> Event:
        """Return the event with this sample, and the onset that goes with it."""
        return replace(event, sample=sample, onset=sample / self._sfreq)

    def _rough_position(self, time: float) -> float:
        """Return the sample for a time by the clock's line alone, with no local correction."""
        clock = self._timeline.clock
        return (time - clock.origin) / clock.period
