"""How keys are flashed. The matrix is one way."""

import itertools
import math
from typing import Protocol

import numpy as np

from bci.paradigms.flashes import Flash, repetitions
from bci.paradigms.matrix import Matrix
from bci.paradigms.steps import Step
from bci.spelling.adaptive import AdaptiveFlashes
from bci.spelling.evidence import Evidence
from bci.spelling.keys import Page
from bci.spelling.settings import SpellerSettings

#: Adaptive flashes leave a key this many seconds to recover.
REST_SECONDS = 0.45


class FlashPolicy(Protocol):
    """Chooses one selection's flashes, while the scores of earlier ones are still on their way."""

    def choose(self, evidence: Evidence) -> Flash | None:
        """Return the ids of the keys to light next, or None if there are no more flashes."""

    def scored(self) -> None:
        """Note that the oldest flash's score has come."""


class Layout(Protocol):
    """How a page is flashed.

    `pause` is the seconds between two selections, or None to fit them to the person. `spatial`
    says whether a key's neighbours on the page are its neighbours on the screen.
    """

    pause: float | None
    spatial: bool

    def flash_policy(self, page: Page, separation: float) -> FlashPolicy:
        """Start a selection. `separation` is the d′ between targets and non-targets."""

    def flash_step(self, flash: Flash, selection: int, attended: str | None, **extra: str) -> Step:
        """Return the step that shows a flash, with its event."""


class MatrixLayout:
    """All keys are on show, and groups of them light up."""

    spatial = True

    def __init__(self, paradigm: Matrix, settings: SpellerSettings, seed: int = 0) -> None:
        self.pause, self._paradigm = paradigm.pause, paradigm
        self._settings, self._rng = settings, np.random.default_rng(seed)

    def flash_policy(self, page: Page, separation: float) -> FlashPolicy:
        settings, adaptive = self._settings, self._settings.pattern == "adaptive"
        if adaptive and not settings.repetitions:
            gap = settings.gap or max(1, math.ceil(REST_SECONDS / self._paradigm.interval) - 1)
            return AdaptiveFlashes(page.keyboard.symbols, gap, separation, self._rng)
        pattern = "row-column" if adaptive else settings.pattern
        return FixedFlashes(page, pattern, settings.repetitions, self._rng)

    def flash_step(self, flash: Flash, selection: int, attended: str | None, **extra: str) -> Step:
        return self._paradigm.flash_step(flash, selection, attended, **extra)


class FixedFlashes:
    """Repetitions of a pattern that takes no notice of the evidence."""

    def __init__(
        self, page: Page, pattern: str, count: int | None, rng: np.random.Generator
    ) -> None:
        rounds = itertools.islice(repetitions(page.keyboard, pattern, rng), count)
        self._flashes = itertools.chain.from_iterable(rounds)

    def choose(self, evidence: Evidence) -> Flash | None:
        return next(self._flashes, None)

    def scored(self) -> None:
        pass
