"""The selections of a top-up: a key is cued and flashed for a while, and nothing is typed."""

import numpy as np

from bci.paradigms.flashes import Flash
from bci.spelling.deciding.evidence import Evidence
from bci.spelling.deciding.selection import OpenSelection, ScoredFlash
from bci.spelling.keys import Key, Page

#: A top-up cues so many keys, each for so many seconds, and then lights it so many times.
CUES = 6
CUE_SECONDS = 3.0
TARGETS_A_CUE = 15
#: The cued key rests for up to so many flashes more than it must, so that it stays a surprise.
_MOST_LINGERING = 3
#: It always rests for so many, since only a rare flash evokes a response.
_LEAST_REST = 3


def key_to_cue(page: Page, number: int) -> str:
    """Return the key for the cue of this number. The cues are spread over the page."""
    plain = [key for key in page.keys.values() if key.action in ("type", "turn") and not key.does]
    symbols = [key.id for key in plain] or page.keyboard.keys
    return symbols[number * len(symbols) // CUES % len(symbols)]


class CuedFlashes:
    """Random groups that take no notice of the evidence. A key rests for `gap` flashes."""

    def __init__(
        self, page: Page, cue: str, gap: int, rng: np.random.Generator, single: bool
    ) -> None:
        self._cue = cue
        self._gap = gap
        self._rng = rng
        others = [key for key in page.keyboard.keys if key != cue]
        self._group_size = 1 if single else max(1, len(others) // (gap + 2))
        self._last_lit = dict.fromkeys(others, -gap - 1)
        self._count = 0
        self._targets = 0
        self._next_target = self._rest()

    def choose(self, evidence: Evidence) -> Flash | None:
        is_due = self._count == self._next_target
        if is_due and self._targets == TARGETS_A_CUE:
            return None
        group = self._others(self._group_size - is_due)
        if is_due:
            group.append(self._cue)
            self._targets += 1
            self._next_target += 1 + self._rest()
        self._count += 1
        return tuple(sorted(group))

    def scored(self) -> None:
        pass

    def _rest(self) -> int:
        return max(self._gap, _LEAST_REST) + int(self._rng.integers(_MOST_LINGERING + 1))

    def _others(self, count: int) -> list[str]:
        """Draw keys that have rested or, on a tiny page, those that have rested longest."""
        last_lit = self._last_lit
        rested = [key for key in last_lit if self._count - last_lit[key] > self._gap]
        if len(rested) < count:
            rested = sorted(last_lit, key=last_lit.__getitem__)[:count]
        group = [rested[place] for place in self._rng.permutation(len(rested))[:count]]
        last_lit.update(dict.fromkeys(group, self._count))
        return group


class CuedSelection(OpenSelection):
    """Lasts as long as its flashes, and chooses no key."""

    def observe(self, flash: ScoredFlash) -> bool:
        super().observe(flash)
        return False

    def best(self) -> tuple[Key | None, float]:
        return None, 0.0
