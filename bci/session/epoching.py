"""Cutting a live run's epochs, with an epocher that may be changed on the way."""

from collections import Counter
from collections.abc import Callable, Sequence

from bci.acquisition.feed import Feed
from bci.base.arrays import Array
from bci.processing.epocher import Epoch, Epocher
from bci.recording.events import Event

#: An onset gets its sample this many seconds before its first epoch could be complete.
_PLACING_MARGIN = 0.05
#: An epoch that is due within this many seconds must not be kept waiting.
_IMMINENT_SECONDS = 0.05


class Epoching:
    """Cuts nothing until `start`. `latency` is the seconds from an epoch's end to its score."""

    def __init__(self, feed: Feed) -> None:
        self.count = 0
        self.rejected: Counter[str] = Counter()
        self.latency: float | None = None
        self._feed = feed
        self._epocher: Epocher | None = None
        self._take: Callable[[Sequence[Epoch]], None] = lambda epochs: None

    @property
    def is_waiting(self) -> bool:
        """Whether some stimulus has not been epoched yet."""
        return self._epocher is not None and self._epocher.waiting > 0

    @property
    def is_about_to_cut(self) -> bool:
        return self._epocher is not None and self._epocher.completes_within(_IMMINENT_SECONDS)

    def start(self, epocher: Epocher, take: Callable[[Sequence[Epoch]], None]) -> None:
        """From now on, cut epochs with `epocher` and hand them to `take`."""
        epocher.start_at(self.count)
        soonest = epocher.shortest_reach - _PLACING_MARGIN * self._feed.info.sfreq
        self._feed.onsets.place_within(soonest)
        self._epocher = epocher
        self._take = take

    def push(self, data: Array) -> None:
        self.count += data.shape[1]
        if self._epocher:
            self._hand_on(self._epocher.push(data), self._epocher)

    def mark(self, event: Event) -> None:
        if self._epocher:
            self._hand_on(self._epocher.mark(event), self._epocher)

    def finish(self) -> None:
        if self._epocher:
            self._hand_on(self._epocher.finish(), self._epocher)

    def _hand_on(self, epochs: Sequence[Epoch], epocher: Epocher) -> None:
        if not epochs:
            return
        self._take(epochs)
        whole = [epoch for epoch in epochs if not epoch.partial]
        if not whole:
            return
        self.rejected.update(epoch.rejected for epoch in whole if epoch.rejected)
        last_sample = whole[-1].event.sample + epocher.reach - 1
        lateness = self._feed.timeline.clock.lateness(last_sample, self._feed.now())
        self.latency = max(0.0, lateness)
