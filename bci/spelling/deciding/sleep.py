"""A selection during sleep, which must stay quiet for hours and still hear a call."""

import math
from collections import deque
from collections.abc import Callable, Iterator

import numpy as np

from bci.paradigms.flashes import Flash
from bci.spelling.context import Context
from bci.spelling.deciding.evidence import LARGEST_SCORE, Evidence
from bci.spelling.deciding.score_scale import ScoreScale, standardised
from bci.spelling.deciding.selection import FlashPolicy, OpenSelection, ScoredFlash
from bci.spelling.keys import Key, Page
from bci.spelling.settings import SpellerSettings

#: The seconds from flash to flash, which keeps them under 3 a second.
INTERVAL = 0.35
#: The log-likelihood ratio that wakes or calls, against a gaze that wanders over the lit keys.
THRESHOLD = 8.0
#: And the fewest of the key's own flashes over which it must have built up. A long glance at the
#: key gives a clear response too.
FEWEST_FLASHES = 18
#: The chance that a wandering gaze stays where it is from one flash to the next: about 2 s.
_STAYING = math.exp(-INTERVAL / 2)
#: A key's scores are compared with the others' among so many flashes.
_REMEMBERED = 600


class SleepingFlashes:
    """The few lit keys one at a time, in random order and never twice running."""

    def __init__(self, page: Page, rng: np.random.Generator) -> None:
        self._flashes = self._shuffled([key.id for key in page.keys.values() if key.face], rng)

    def choose(self, evidence: Evidence) -> Flash:
        return (next(self._flashes),)

    def scored(self) -> None:
        pass

    def _shuffled(self, keys: list[str], rng: np.random.Generator) -> Iterator[str]:
        order = keys
        while True:
            last = order[-1]
            order = [keys[number] for number in rng.permutation(len(keys))]
            if order[0] == last:
                order = order[::-1]
            yield from order


class SleepingSelection(OpenSelection):
    """Watches for the start of attention to wake or call, by a cumulative sum for each key.

    A sum never falls below 0, so hours of rest are not held against the person.
    """

    def __init__(
        self,
        page: Page,
        context: Context,
        policy: FlashPolicy,
        settings: SpellerSettings,
        idle: float,
        scales: Callable[[float], ScoreScale],
    ) -> None:
        super().__init__(page, context, policy, settings, idle, scales)
        shown = [key for key in self.page.keys.values() if key.face]
        #: Where the gaze is, if it wanders.
        self._wandering = {key.id: 1 / len(shown) for key in shown}
        self._sums = {key.id: 0.0 for key in shown if key.action != "nothing"}
        #: How many of each key's own flashes its sum has been built up over.
        self._runs = dict.fromkeys(self._sums, 0)
        self._chosen: Key | None = None
        self._latest: deque[tuple[Flash, float]] = deque(maxlen=_REMEMBERED)

    def observe(self, flash: ScoredFlash) -> bool:
        if flash.share < 1 or self._chosen:
            return False
        self.flashes += 1
        score = self._scales(1).corrected(flash.score) if math.isfinite(flash.score) else 0.0
        score = max(-LARGEST_SCORE / 2, min(score, LARGEST_SCORE / 2))
        self._latest.append((flash.keys, score))
        wandering = self._follow_gaze(flash.keys, score)
        for key, total in self._sums.items():
            is_lit = key in flash.keys
            if is_lit:
                total += score
                self._runs[key] += 1
            # The cap lets a sum fall below the threshold as soon as the gaze has left.
            total = min(max(total - wandering, 0), THRESHOLD + 1)
            self._sums[key] = total
            if total == 0:
                self._runs[key] = 0
            is_built_up = is_lit and total >= THRESHOLD and self._runs[key] >= FEWEST_FLASHES
            if is_built_up and self._stands_out(key):
                self._chosen = self.page.keys[key]
        return bool(self._chosen) or self.flashes >= self._settings.max_flashes

    def _stands_out(self, key: str) -> bool:
        """Tell whether the key's run of scores holds up against those of the other keys."""
        if not self.context.wary:
            return True
        own = np.array([score for lit, score in self._latest if key in lit][-self._runs[key] :])
        others = np.array([score for lit, score in self._latest if score and key not in lit])
        scores = standardised(own[own != 0], others, self._scales(1).power)
        return bool(scores[::-1].cumsum().max(initial=0) >= THRESHOLD)

    def _follow_gaze(self, lit: Flash, score: float) -> float:
        """Return the log-likelihood ratio of a score under a wandering gaze, against none."""
        anywhere = (1 - _STAYING) / len(self._wandering)
        weights = {
            key: (_STAYING * chance + anywhere) * math.exp(score if key in lit else 0.0)
            for key, chance in self._wandering.items()
        }
        total = sum(weights.values())
        self._wandering = {key: weight / total for key, weight in weights.items()}
        return math.log(total)

    def best(self) -> tuple[Key | None, float]:
        if self._chosen is None:
            return None, 0.0
        return self._chosen, 1 - math.exp(-THRESHOLD)
