"""Cutting a replay's epochs, with each model's epocher from the sample at which it took over."""

from collections import Counter, deque
from collections.abc import Iterator, Sequence

from bci.base.arrays import Array
from bci.processing.epocher import Epoch, Epocher
from bci.recording.events import Event
from bci.recording.recording import Recording
from bci.session.recordings.model_history import Swap
from bci.spelling.decoder import Decoder


class ReplayEpochers:
    """Begins with the epocher `first`. At each swap, the `decoder` gets the next model too."""

    def __init__(
        self, recording: Recording, first: Epocher, decoder: Decoder | None, swaps: Sequence[Swap]
    ) -> None:
        self._recording = recording
        self._decoder = decoder
        self._swaps = deque(swaps)
        self._count = 0
        self._rejected_before: Counter[str] = Counter()
        self._epocher = self._prepared(first)

    @property
    def rejected(self) -> Counter[str]:
        return self._rejected_before + self._epocher.rejected

    def mark(self, event: Event) -> list[Epoch]:
        return self._epocher.mark(event)

    def push(self, data: Array, events: Sequence[Event]) -> Iterator[list[Epoch]]:
        """Yield the epochs in batches, each of which must be decoded before the next is cut."""
        while self._swaps and self._swaps[0].sample < self._count + data.shape[1]:
            swap = self._swaps.popleft()
            before = max(0, swap.sample - self._count)
            earlier = [event for event in events if event.sample < swap.sample]
            yield from self._cut(data[:, :before], earlier)
            yield self._epocher.finish()
            self._change_to(swap)
            data = data[:, before:]
            events = [event for event in events if event.sample >= swap.sample]
        yield from self._cut(data, events)

    def finish(self) -> list[Epoch]:
        return self._epocher.finish()

    def _cut(self, data: Array, events: Sequence[Event]) -> Iterator[list[Epoch]]:
        for event in events:
            yield self._epocher.mark(event)
        self._count += data.shape[1]
        yield self._epocher.push(data)

    def _change_to(self, swap: Swap) -> None:
        recording = self._recording
        if self._decoder:
            self._decoder.loop.conclude()
            self._decoder.swap(swap.model)
        self._rejected_before = self.rejected
        epocher = swap.model.epocher(recording.sfreq, recording.channels, recording.name)
        self._epocher = self._prepared(epocher)
        self._epocher.start_at(self._count)

    def _prepared(self, epocher: Epocher) -> Epocher:
        if self._decoder and self._recording.meta.get("speller", {}).get("provisional"):
            return self._decoder.prepare(epocher)
        return epocher
