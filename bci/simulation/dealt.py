"""Typing simulated with the real speller and a person's recorded scores."""

import itertools
import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from bci.base.arrays import Array
from bci.base.errors import InputError
from bci.paradigms.flashes import Flash
from bci.spelling.speller import Selection, Speller

#: A target this many seconds or less after the last one gets a smaller response.
SOON = (0.3, 0.6, 0.9)
#: The live loop chooses each flash this many flashes before it is shown.
AHEAD = 2
#: A run is given up once it needs more seconds a character than this.
SLOWEST = 120.0


@dataclass(frozen=True)
class TypingPace:
    """Seconds from flash to flash, from a flash to its score, and between two selections."""

    period: float = 0.175
    latency: float = 0.8
    pause: float = 2.0

    def __post_init__(self) -> None:
        if not (0.02 <= self.period <= 10 and 0 <= self.pause <= 600):
            raise InputError(
                f"A period of {self.period} s with a pause of {self.pause} s can't be simulated. "
                "Give a --period from 0.02 to 10 and a --pause from 0 to 600."
            )


class RecordedScores:
    """Held-out scores in recorded order, to be dealt to simulated flashes.

    A selection starts at a random place and goes on through consecutive flashes, so good and
    bad stretches stay whole. A target is dealt the next recorded target that came about as soon
    after the one before it, so flashing a key often costs what it cost in the recording.
    """

    def __init__(self, scores: Array, targets: Array, onsets: Array) -> None:
        gaps = np.diff(onsets[targets], prepend=-np.inf)
        kinds = np.full(len(scores), -1)
        kinds[targets] = np.searchsorted(SOON, np.where(gaps < 0, np.inf, gaps))
        self._count = len(scores)
        self._pools = {}
        for kind in range(-1, len(SOON) + 1):
            places = np.flatnonzero(kinds == kind)
            places = places if len(places) >= 5 or kind < 0 else np.flatnonzero(targets)
            self._pools[kind] = places, scores[places].tolist()

    def deal(self, rng: np.random.Generator) -> dict[int, Iterator[float]]:
        """Return runs of scores: -1 for non-targets, and for targets by place in `SOON`."""
        start, runs = rng.integers(self._count), {}
        for kind, (places, scores) in self._pools.items():
            first = int(places.searchsorted(start))
            runs[kind] = itertools.cycle(scores[first:] + scores[:first])
        return dict(runs)


@dataclass(frozen=True)
class Outcome:
    """What a simulated run achieved. Outcomes on one keyboard add up."""

    characters: int = 0
    seconds: float = 0.0
    selections: int = 0
    right: int = 0
    keys: int = 2

    def __add__(self, other: "Outcome") -> "Outcome":
        return Outcome(
            self.characters + other.characters,
            self.seconds + other.seconds,
            self.selections + other.selections,
            self.right + other.right,
            other.keys,
        )

    @property
    def per_minute(self) -> float:
        """Correct characters per minute, pauses and corrections included."""
        return 60 * self.characters / self.seconds if self.seconds else 0.0

    @property
    def accuracy(self) -> float:
        return self.right / self.selections if self.selections else 0.0

    @property
    def bits_per_minute(self) -> float:
        """Wolpaw's rate, which takes all keys as equally likely."""
        right, wrong = self.accuracy, 1 - self.accuracy
        if right <= 1 / self.keys:
            return 0.0
        bits = math.log2(self.keys) + right * math.log2(right)
        bits += wrong * math.log2(wrong / (self.keys - 1)) if wrong else 0.0
        return 60 * bits * self.selections / self.seconds


def type_text(
    speller: Speller,
    goal: str,
    scores: RecordedScores,
    timing: TypingPace,
    rng: np.random.Generator,
    slowest: float = SLOWEST,
) -> Outcome:
    """Type `goal`, correcting every error by backspace.

    Give up on falling well behind a pace of `slowest` seconds a character.
    """
    seconds, selections, right, correct = 0.0, 0, 0, 0
    while seconds <= slowest * (correct + 30):
        speller.begin()
        if (key := speller.key_towards(goal)) is None:
            break
        chosen = select(speller, key, scores.deal(rng), timing)
        seconds += (chosen.flashes - 1) * timing.period + timing.latency + timing.pause
        selections += chosen.symbol is not None
        right += chosen.symbol == key
        correct = min(correct, len(speller.text))
        while (
            correct < min(len(goal), len(speller.text)) and speller.text[correct] == goal[correct]
        ):
            correct += 1
    return Outcome(correct, seconds, selections, right, len(speller.keyboard.symbols))


def select(
    speller: Speller, key: str, runs: dict[int, Iterator[float]], timing: TypingPace
) -> Selection:
    """Run one selection in which `key` is attended."""
    late = math.ceil(timing.latency / timing.period)
    coming: deque[tuple[Flash, float]] = deque()
    since = math.inf
    while True:
        while len(coming) < late + AHEAD and (flash := speller.next_flash()):
            since += timing.period
            kind = -1
            if key in flash:
                kind, since = sum(since > limit for limit in SOON), 0.0
            coming.append((flash, next(runs[kind])))
        if not coming:
            return speller.conclude()
        if chosen := speller.observe(*coming.popleft()):
            # The flashes that were shown while the deciding score was on its way still count.
            for shown in itertools.islice(coming, late - 1):
                speller.observe(*shown)
            return chosen
