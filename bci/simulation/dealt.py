"""Typing simulated with the real speller and a person's recorded scores."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from bci.base.advice import advise
from bci.base.arrays import Array
from bci.base.errors import InputError
from bci.evaluation.metrics import bits_per_selection
from bci.paradigms.keyboard import Keyboard
from bci.paradigms.matrix import INTERVAL, Matrix
from bci.recording.events import Event
from bci.simulation.rig import LateScore, SimulatedRig
from bci.simulation.typist import Typist
from bci.spelling.deciding.selection import Selection
from bci.spelling.intention import Intention
from bci.spelling.output import Edit
from bci.spelling.speller import Speller
from bci.spelling.typing_loop import SelectionListener, TypingLoop

#: A target this many seconds or less after the last one gets a smaller response.
SOON = (0.3, 0.6, 0.9)
#: A run is given up once it needs more seconds a character than this.
SLOWEST = 120.0
#: It may fall behind that pace by so many characters.
_GRACE_CHARACTERS = 30
#: A kind of target with fewer recorded scores is dealt those of all targets.
_FEWEST_IN_POOL = 5


@dataclass(frozen=True)
class TypingPace:
    """Seconds from flash to flash, and between two selections unless those are fitted."""

    period: float = INTERVAL
    pause: float | None = None
    layout: Literal["matrix", "rsvp"] = "matrix"

    def __post_init__(self) -> None:
        if not (0.02 <= self.period <= 10 and 0 <= (self.pause or 0) <= 600):
            raise InputError(
                advise(
                    f"A period of {self.period} s with a pause of {self.pause} s "
                    "can't be simulated.",
                    terminal="Give a --period from 0.02 to 10 and a --pause from 0 to 600.",
                )
            )

    def paradigm(self) -> Matrix:
        times = {"duration": self.period / 2, "interval": self.period}
        pause = None if self.pause is None else max(self.pause, 1e-9)
        return Matrix(kind="speller", trials=1, pause=pause, layout=self.layout, **times)


class RecordedScores:
    """Held-out scores in recorded order, to be dealt to simulated flashes.

    A selection starts at a random place and goes on through consecutive flashes, so good and
    bad stretches stay whole. A target is dealt the next recorded target that came about as soon
    after the one before it, so flashing a key often costs what it cost in the recording.

    `scores` has a row for each flash, and a column for each of `stages`: the seconds after which
    that score comes, and its share of the final one's squared d′.
    """

    def __init__(
        self,
        scores: Array,
        targets: Array,
        onsets: Array,
        stages: Sequence[tuple[float, float]] = ((0.8, 1.0),),
    ) -> None:
        scores = scores.reshape(len(scores), -1)
        self.stages = stages
        #: How much higher a target scores than a non-target, on average.
        self.response = scores[targets].mean(axis=0) - scores[~targets].mean(axis=0)
        gaps = np.diff(onsets[targets], prepend=-np.inf)
        kinds = np.full(len(scores), -1)
        kinds[targets] = np.searchsorted(SOON, np.where(gaps < 0, np.inf, gaps))
        self._count = len(scores)
        self._pools = {}
        for kind in range(-1, len(SOON) + 1):
            places = np.flatnonzero(kinds == kind)
            places = (
                places if len(places) >= _FEWEST_IN_POOL or kind < 0 else np.flatnonzero(targets)
            )
            self._pools[kind] = places, list(scores[places])

    def deal(self, rng: np.random.Generator) -> dict[int, Iterator[Array]]:
        """Return runs of scores: -1 for non-targets, and for targets by place in `SOON`."""
        start = rng.integers(self._count)
        runs = {}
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


class DealtTyping(SelectionListener):
    """A `Typist` types `goal` with recorded scores, and corrects every error by backspace."""

    def __init__(
        self,
        speller: Speller,
        keyboard: Keyboard,
        goal: str,
        scores: RecordedScores,
        rng: np.random.Generator,
    ) -> None:
        self._speller = speller
        self._goal = goal
        self._scores = scores
        self._rng = rng
        self._typist = Typist(keyboard, rng, speller.layout.spatial)
        self._loop = TypingLoop(speller)
        self._rig = SimulatedRig(self._respond, self._loop.take)
        self._loop.add_listener(self)
        self._selections = self._right = 0

    def run(self, slowest: float = SLOWEST) -> Outcome:
        """Give up on falling well behind a pace of `slowest` seconds a character."""
        rig = self._rig
        self._end = 0.0
        in_time = itertools.takewhile(
            lambda _: rig.now() <= slowest * (self._correct + _GRACE_CHARACTERS), itertools.count()
        )
        self._typist.search(0.0)
        intention = Intention(self._goal, self._speller.navigator.board.keyboard)
        self._loop.run(rig, rig, intention, False, in_time, self._typist.overlooked)
        keys = len(self._speller.page.keyboard.symbols)
        return Outcome(self._correct, self._end, self._selections, self._right, keys)

    def selection_began(self) -> None:
        self._typist.turn_to(self._speller.page.name)
        self._runs = self._scores.deal(self._rng)
        self._last_target = -math.inf

    def selection_ended(self, selection: Selection) -> None:
        self._end = self._rig.now()
        if selection.symbol:
            self._selections += 1
            self._right += selection.symbol == self._rig.attended
            self._typist.search(self._end)

    @property
    def _correct(self) -> int:
        return len(self._goal) - len(Edit.between(self._speller.text, self._goal).inserted)

    def _respond(self, flash: Event, attended: str | None) -> list[LateScore]:
        size = self._typist.response(flash.symbols, attended, flash.onset)
        if size and attended in flash.symbols:
            since = flash.onset - self._last_target
            self._last_target = flash.onset
            scores = next(self._runs[sum(since > limit for limit in SOON)])
        else:
            scores = next(self._runs[-1]) + size * self._scores.response
        stages = zip(self._scores.stages, scores.tolist(), strict=True)
        return [LateScore(delay, score, share) for (delay, share), score in stages]
