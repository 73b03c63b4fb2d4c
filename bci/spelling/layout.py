"""How keys are flashed. All at once on a matrix, or one at a time."""

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from bci.paradigms.flashes import Flash, repetitions, times_lit
from bci.paradigms.keyboard import Keyboard
from bci.paradigms.matrix import Matrix
from bci.paradigms.steps import Step
from bci.spelling.deciding import sleep
from bci.spelling.deciding.adaptive import AdaptiveFlashes
from bci.spelling.deciding.cues import CuedFlashes
from bci.spelling.deciding.evidence import Evidence
from bci.spelling.deciding.selection import FlashPolicy
from bci.spelling.keys import Page
from bci.spelling.settings import SpellerSettings

#: Adaptive flashes leave a key this many seconds to recover.
REST_SECONDS = 0.45
#: No key flashes more often than this within a second.
MOST_IN_A_SECOND = 3
#: At each `slowness`, the time from flash to flash and a fitted pause are so many times as long.
PACES = (1.0, 1.5, 2.0)
_MOST_DRAWS = 100
#: Flashes that are exactly a second apart count as within it.
_A_SECOND = 1.001


class Layout:
    """All keys are on show, and groups of them light up.

    `pause` is the seconds between two selections, or None to fit them to the person. `spatial`
    says whether a key's neighbours on the page are its neighbours on the screen.
    """

    spatial = True

    def __init__(self, paradigm: Matrix, settings: SpellerSettings, seed: int = 0) -> None:
        self.pause = paradigm.pause
        self.slowness = 0
        self._paradigm = paradigm
        self._interval = paradigm.interval
        self._settings = settings
        self._rng = np.random.default_rng(seed)

    def fix_pause(self, seconds: float | None) -> None:
        self.pause = seconds

    @property
    def pace(self) -> float:
        """How many times as long as usual things take, since the person asked for that."""
        return PACES[self.slowness]

    def slow_to(self, slowness: int) -> None:
        self.slowness = min(max(slowness, 0), len(PACES) - 1)

    def flash_policy(self, page: Page, separation: float) -> FlashPolicy:
        """Start a selection. `separation` is the d′ between targets and non-targets."""
        self._fit_interval(page)
        settings = self._settings
        adaptive = self._settings.pattern == "adaptive"
        if adaptive and not settings.repetitions:
            return self._adaptive(page, separation)
        pattern = "row-column" if adaptive else settings.pattern
        return self._fixed(page.keyboard, pattern, settings.repetitions)

    def sleeping_policy(self, page: Page) -> FlashPolicy:
        """Start a selection during sleep, whose flashes are few and slow."""
        self._interval = max(self._paradigm.interval, sleep.INTERVAL)
        return sleep.SleepingFlashes(page, self._rng)

    def cued_policy(self, page: Page, cue: str) -> FlashPolicy:
        """Start a selection of a top-up."""
        self._fit_interval(page)
        return CuedFlashes(page, cue, self._gap(), self._rng, single=not self.spatial)

    def flash_step(self, flash: Flash, selection: int, attended: str | None, **extra: str) -> Step:
        """Return the step that shows a flash, with its event."""
        step = self._paradigm.flash_step(flash, selection, attended, **extra)
        return replace(step, gap=self._interval - step.duration)

    def _fit_interval(self, page: Page) -> None:
        # The few keys of a small page could not rest at the usual pace.
        self._interval = max(self.pace * self._paradigm.interval, REST_SECONDS / len(page.keys))

    def _gap(self) -> int:
        return self._settings.gap or max(1, math.ceil(REST_SECONDS / self._interval) - 1)

    def _fixed(self, keyboard: Keyboard, pattern: str, count: int | None) -> FlashPolicy:
        rounds = repetitions(keyboard, pattern, self._rng)
        first = next(rounds)
        # A repetition lights a key up to twice, so one that is too short could keep no limit.
        self._interval = max(self._interval, times_lit(keyboard) / 2 / len(first))
        rested = _rested(first, rounds, int(_A_SECOND / self._interval) + 1)
        return FixedFlashes(itertools.islice(rested, count))

    def _adaptive(self, page: Page, separation: float) -> FlashPolicy:
        gap = self._gap()
        symbols = page.keyboard.symbols
        return AdaptiveFlashes(symbols, gap, separation, self._rng, single=not self.spatial)


class SerialLayout(Layout):
    """RSVP: one symbol at a time in the middle of the screen, the likely ones more often."""

    spatial = False

    def flash_policy(self, page: Page, separation: float) -> FlashPolicy:
        self._fit_interval(page)
        if not (count := self._settings.repetitions):
            return self._adaptive(page, separation)
        row = Keyboard((page.keyboard.symbols,))
        rounds = count * times_lit(page.keyboard)
        return self._fixed(row, "row-column", rounds)


def layout_for(paradigm: Matrix, settings: SpellerSettings, seed: int = 0) -> Layout:
    if paradigm.layout == "rsvp":
        return SerialLayout(paradigm, settings, seed)
    return Layout(paradigm, settings, seed)


def _rested(last: list[Flash], rounds: Iterator[list[Flash]], span: int) -> Iterator[list[Flash]]:
    """Yield repetitions, passing over those that would light a key too often in `span` flashes."""

    def fits(following: list[Flash]) -> bool:
        both = [*last[-span:], *following[:span]]
        stretches = (both[at : at + span] for at in range(len(both)))
        counts = (Counter(itertools.chain.from_iterable(own)) for own in stretches)
        return all(max(own.values()) <= MOST_IN_A_SECOND for own in counts)

    while True:
        yield last
        # The same order again always fits.
        last = next(filter(fits, itertools.islice(rounds, _MOST_DRAWS)), last)


class FixedFlashes:
    """Repetitions of a pattern that takes no notice of the evidence."""

    def __init__(self, rounds: Iterable[Sequence[Flash]]) -> None:
        self._flashes = itertools.chain.from_iterable(rounds)

    def choose(self, evidence: Evidence) -> Flash | None:
        return next(self._flashes, None)

    def scored(self) -> None:
        pass
