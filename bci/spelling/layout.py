"""How keys are flashed. The matrix is one way."""

import itertools
import math
from dataclasses import replace
from typing import Protocol

import numpy as np

from bci.paradigms.flashes import Flash, repetitions, times_lit
from bci.paradigms.keyboard import Keyboard
from bci.paradigms.matrix import Matrix
from bci.paradigms.steps import Step
from bci.spelling import sleep
from bci.spelling.adaptive import AdaptiveFlashes
from bci.spelling.evidence import Evidence
from bci.spelling.keys import Page
from bci.spelling.selection import FlashPolicy
from bci.spelling.settings import SpellerSettings

#: Adaptive flashes leave a key this many seconds to recover.
REST_SECONDS = 0.45


class Layout(Protocol):
    """How a page is flashed.

    `pause` is the seconds between two selections, or None to fit them to the person. `spatial`
    says whether a key's neighbours on the page are its neighbours on the screen.
    """

    pause: float | None
    spatial: bool

    def flash_policy(self, page: Page, separation: float) -> FlashPolicy:
        """Start a selection. `separation` is the d′ between targets and non-targets."""

    def sleeping_policy(self, page: Page) -> FlashPolicy:
        """Start a selection during sleep, whose flashes are few and slow."""

    def flash_step(self, flash: Flash, selection: int, attended: str | None, **extra: str) -> Step:
        """Return the step that shows a flash, with its event."""


class MatrixLayout:
    """All keys are on show, and groups of them light up."""

    spatial = True

    def __init__(self, paradigm: Matrix, settings: SpellerSettings, seed: int = 0) -> None:
        self.pause, self._paradigm = paradigm.pause, paradigm
        self._interval = paradigm.interval
        self._settings, self._rng = settings, np.random.default_rng(seed)

    def flash_policy(self, page: Page, separation: float) -> FlashPolicy:
        # The few keys of a small page could not rest at the usual pace.
        self._interval = max(self._paradigm.interval, REST_SECONDS / len(page.keys))
        settings, adaptive = self._settings, self._settings.pattern == "adaptive"
        if adaptive and not settings.repetitions:
            return self._adaptive(page, separation)
        pattern = "row-column" if adaptive else settings.pattern
        return FixedFlashes(page.keyboard, pattern, settings.repetitions, self._rng)

    def sleeping_policy(self, page: Page) -> FlashPolicy:
        self._interval = max(self._paradigm.interval, sleep.INTERVAL)
        return sleep.SleepingFlashes(page, self._rng)

    def flash_step(self, flash: Flash, selection: int, attended: str | None, **extra: str) -> Step:
        step = self._paradigm.flash_step(flash, selection, attended, **extra)
        return replace(step, gap=self._interval - step.duration)

    def _adaptive(self, page: Page, separation: float) -> FlashPolicy:
        gap = self._settings.gap or max(1, math.ceil(REST_SECONDS / self._interval) - 1)
        symbols = page.keyboard.symbols
        return AdaptiveFlashes(symbols, gap, separation, self._rng, single=not self.spatial)


class SerialLayout(MatrixLayout):
    """RSVP: one symbol at a time in the middle of the screen, the likely ones more often."""

    spatial = False

    def flash_policy(self, page: Page, separation: float) -> FlashPolicy:
        self._interval = max(self._paradigm.interval, REST_SECONDS / len(page.keys))
        if not (count := self._settings.repetitions):
            return self._adaptive(page, separation)
        row, rounds = Keyboard((page.keyboard.symbols,)), count * times_lit(page.keyboard)
        return FixedFlashes(row, "row-column", rounds, self._rng)


def layout_for(paradigm: Matrix, settings: SpellerSettings, seed: int = 0) -> Layout:
    return (SerialLayout if paradigm.layout == "rsvp" else MatrixLayout)(paradigm, settings, seed)


class FixedFlashes:
    """Repetitions of a pattern that takes no notice of the evidence."""

    def __init__(
        self, keyboard: Keyboard, pattern: str, count: int | None, rng: np.random.Generator
    ) -> None:
        rounds = itertools.islice(repetitions(keyboard, pattern, rng), count)
        self._flashes = itertools.chain.from_iterable(rounds)

    def choose(self, evidence: Evidence) -> Flash | None:
        return next(self._flashes, None)

    def scored(self) -> None:
        pass
