"""A program's pushes fed straight to the timing code, with no thread and no waiting."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from bci.acquisition.source import Chunk, StreamInfo
from bci.acquisition.timing.onsets import OnsetPlacer
from bci.acquisition.timing.timeline import Timeline
from bci.recording.events import Event

START = 5000.0
UNIX = 1.8e9


@dataclass
class Outcome:
    """`errors` are the seconds from each flash to the true time of the sample that it got."""

    timeline: Timeline
    numbers: np.ndarray
    errors: np.ndarray
    doubted: np.ndarray
    truly_lost: int
    #: Whether the run would have said that the onsets may be over 20 ms off.
    warned: bool

    @property
    def delay(self):
        return np.median(self.errors[~self.doubted])

    def spread(self, percentile=95):
        """How far the trusted onsets are from a constant delay."""
        return np.percentile(np.abs(self.errors[~self.doubted] - self.delay), percentile)

    @property
    def invented(self):
        """The share of the samples that were marked as lost and were not."""
        return max(0, self.timeline.lost - self.truly_lost) / len(self.numbers)


def chunks(program, schedule, join=0.0):
    """Yield what a reader gets, and when. A sample's value is its true number."""
    rng = np.random.default_rng([schedule.seed, 3])
    boot = 0
    now = 0.0
    for push in program.pushes(schedule):
        now = max(now, push.arrival + 0.0003 + rng.exponential(0.0005))
        if now >= join:
            stamps = push.stamps + (UNIX if program.unix else START)
            counter = None if push.counter is None else push.counter.astype(float)
            yield Chunk(push.numbers[None] * 1.0, stamps, counter, push.boot != boot), START + now
        boot = push.boot


def follow(program, schedule, delivered=None, timed_by="both"):
    """Flash every 0.13 s from the second second on, and place each flash as a run does."""
    info = StreamInfo(
        "test", program.sfreq, ("Cz",), (), *program.counter or (256, 1), program.packet, timed_by
    )
    timeline = Timeline(info)
    pieces = []
    placed = []
    delivered = list(delivered or chunks(program, schedule))
    flashes = np.arange(delivered[0][1] + 1, delivered[-1][1] - 1, 0.13)
    placer = OnsetPlacer(timeline, program.sfreq)
    waiting = deque()
    rough = False
    coming = deque(flashes.tolist())
    for chunk, now in delivered:
        while coming and coming[0] < now:
            waiting.append(placer.expect(coming.popleft()))
        pieces.append(timeline.place(chunk, now))
        while waiting and placer.is_due(waiting[0]):
            event = placer.place(Event(0, 0), waiting.popleft())
            placed.append((event.sample, bool(event.extra)))
            rough |= timeline.is_rough
    numbers = np.concatenate([*pieces, timeline.flush()], axis=1)[0]
    (positions, doubted) = np.array(placed).T
    known = np.flatnonzero(np.isfinite(numbers))
    truth = START + schedule.times(np.interp(positions, known, numbers[known]), program.sfreq)
    # A flash within a long hole has no epoch.
    after = np.searchsorted(known, positions).clip(1, len(known) - 1)
    kept = known[after] - known[after - 1] < 0.15 * program.sfreq
    errors = truth - flashes[: len(truth)]
    lost = int(numbers[known[-1]] - numbers[known[0]]) + 1 - len(known)
    return Outcome(timeline, numbers, errors[kept], doubted[kept] > 0, lost, rough)
