"""Typing simulated with the real speller and a person's recorded scores."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from bci.base.arrays import Array
from bci.base.errors import InputError
from bci.evaluation.metrics import bits_per_selection
from bci.paradigms.matrix import Matrix
from bci.paradigms.steps import Step
from bci.simulation.rig import SimulatedRig
from bci.spelling.output import Edit
from bci.spelling.speller import Selection, Speller
from bci.spelling.typing_loop import SelectionListener, TypingLoop

#: A target this many seconds or less after the last one gets a smaller response.
SOON = (0.3, 0.6, 0.9)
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

    def paradigm(self) -> Matrix:
        times = {"duration": self.period / 2, "interval": self.period}
        return Matrix(kind="speller", trials=1, pause=max(self.pause, 1e-9), **times)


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
        bits = bits_per_selection(self.keys, self.accuracy)
        return 60 * bits * self.selections / self.seconds if self.seconds else 0.0


class DealtTypist(SelectionListener):
    """Types `goal` with recorded scores, and corrects every error by backspace."""

    def __init__(
        self, speller: Speller, goal: str, scores: RecordedScores, rng: np.random.Generator
    ) -> None:
        self._speller, self._goal, self._scores, self._rng = speller, goal, scores, rng
        self._selections = self._right = 0
        self._attended: str | None = None

    def type(self, latency: float, slowest: float = SLOWEST) -> Outcome:
        """Give up on falling well behind a pace of `slowest` seconds a character."""
        loop = TypingLoop(self._speller)
        loop.listeners.append(self)
        rig = SimulatedRig(self._respond, loop.take, latency)
        in_time = itertools.takewhile(
            lambda _: rig.now() <= slowest * (self._correct + 30), itertools.count()
        )
        loop.run(rig, rig, self._goal, numbers=in_time)
        keys = len(self._speller.keyboard.symbols)
        return Outcome(self._correct, rig.busy_until, self._selections, self._right, keys)

    def selection_began(self) -> None:
        self._runs, self._last_target = self._scores.deal(self._rng), -math.inf

    def selection_ended(self, selection: Selection) -> None:
        self._selections += selection.symbol is not None
        self._right += selection.symbol == self._attended

    @property
    def _correct(self) -> int:
        return len(self._goal) - len(Edit.between(self._speller.text, self._goal).inserted)

    def _respond(self, step: Step, attended: str | None, time: float) -> float:
        self._attended, kind = attended, -1
        if not step.event:
            return 0.0
        if attended in step.lit:
            kind = sum(time - self._last_target > limit for limit in SOON)
            self._last_target = time
        return next(self._runs[kind])
