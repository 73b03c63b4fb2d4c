"""One selection: its flashes' scores come in, until one key is sure enough."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from bci.base.arrays import Array
from bci.paradigms.flashes import Flash, times_lit
from bci.spelling import search
from bci.spelling.context import Context
from bci.spelling.evidence import Evidence, Exposure
from bci.spelling.keys import Key, Page
from bci.spelling.response import ResponseSizes
from bci.spelling.score_scale import ScoreScale, standardised
from bci.spelling.settings import SpellerSettings

#: A selection ends when it is this sure of idleness, so that it is ready when the user is.
SURELY_IDLE = 0.9999
#: The log-likelihood ratio that the EEG itself must give a key, however likely it was before.
LEAST_SUPPORT = 1.0
#: However low the confidence is set, nothing is typed while idleness is likelier than this.
MOST_IDLE = 0.02
_CERTAIN = np.ones(1)
#: What is sent or said aloud can't be taken back, so a live run must be this sure of it.
FINAL_CONFIDENCE = 0.99
#: One stray key makes the next ones far easier. So if idleness was this likely beforehand, a key
#: needs this log-likelihood ratio against it, judged by the selection's other flashes.
LIKELY_IDLE, PROOF_AFTER_IDLENESS = 0.5, 8.0
#: So does a key that is sent or said, or that took so many flashes, though it needs less.
MANY_FLASHES, PROOF_WHILE_TYPING = 80, 3.0


@dataclass(frozen=True)
class Selection:
    """The key chosen (None if there was none), after how many flashes, and how surely."""

    symbol: str | None
    flashes: int
    confidence: float


@dataclass(frozen=True)
class ScoredFlash:
    """A flash's keys, its log-likelihood ratio, and its onset in seconds on any clock.

    A provisional score, from an epoch that is not yet whole, has a `share` below 1: that much of
    the final score's squared d′. Scores of each kind come in the order of their flashes.
    """

    keys: Flash
    score: float
    onset: float = 0.0
    share: float = 1.0


class FlashPolicy(Protocol):
    """Chooses one selection's flashes, while the scores of earlier ones are still on their way."""

    def choose(self, evidence: Evidence) -> Flash | None:
        """Return the ids of the keys to light next, or None if there are no more flashes."""

    def scored(self) -> None:
        """Note that the oldest flash's score has come."""


class OpenSelection:
    """Weighs the scores of one page. `idle` is the chance beforehand that no key is attended.

    `scales` gives the scale of the scores that have a certain `share`.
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
        self.page, self.context = page, context
        self.flashes = 0
        self._policy, self._settings, self._scales = policy, settings, scales
        # Counting lit keys, not flashes, finds the repetitions in any pattern.
        self._to_light = (settings.repetitions or 0) * times_lit(page.keyboard) * len(page.keys)
        self._gaze = None if self._to_light else context.gaze
        self._sizes = ResponseSizes(page.keyboard, self._gaze.spatial) if self._gaze else None
        self.evidence = Evidence(context.prior, idle, search.CHANCES if self._gaze else _CERTAIN)
        self._provisional: deque[tuple[ScoredFlash, Exposure]] = deque()
        self._history: deque[tuple[ScoredFlash, Exposure]] = deque(maxlen=1200)
        self._lit = self._asked = 0
        self._first_onset: float | None = None
        self._informed = False
        self._idle_before = idle
        self.start()

    def start(self) -> None:
        """A subclass sets itself up here."""

    def next_flash(self) -> Flash | None:
        """Choose the next flash, or None once this selection has had all it may."""
        if self._asked >= self._settings.max_flashes and not self._to_light:
            return None
        self._asked += 1
        return self._policy.choose(self.evidence)

    def observe(self, flash: ScoredFlash) -> bool:
        """Take a score; return whether the selection can end."""
        if flash.share < 1 and (self._to_light or not self.context.provisional):
            return False
        exposure = self._take_back(flash) or self._expose(flash)
        if flash.share < 1:
            self._provisional.append((flash, exposure))
        self._weigh(flash, exposure)
        self._history.append((flash, exposure))
        self._informed = self._informed or bool(flash.score and len(exposure.lit))
        if self._to_light:
            return self._lit >= self._to_light
        spent = self.flashes >= self._settings.max_flashes and not self._provisional
        return spent or self.evidence.idle >= SURELY_IDLE or self._is_sure()

    def best(self) -> tuple[Key | None, float]:
        """Return the likeliest key, if it is sure enough to act on, and its probability."""
        number = int(self.evidence.if_attending.argmax())
        key = self.page.keys[self.page.keyboard.symbols[number]]
        sure = self._informed if self._to_light else self._is_sure() and key.action != "nothing"
        return key if sure else None, float(self.evidence.keys[number])

    def attended_after(self, key: str) -> float:
        """Return the onset after which the gaze was surely on `key`, if that is the key."""
        if not self._gaze:
            return -math.inf
        number = self.page.keyboard.index[key]
        arrival = self.evidence.arrival(number)
        # The flash that proves it is left out, since it was picked for its high score.
        sure = (f.onset for f, e in self._history if key in f.keys and arrival @ e.seen >= 0.8)
        return next(sure, math.inf)

    def teach_scales(self, key: str) -> None:
        """Let the scales learn from this selection, in which `key` was attended."""
        number, start = self.page.keyboard.index[key], self.attended_after(key)
        known = [
            (flash.share, flash.score, exposure.sizes[number] * (flash.onset > start))
            for flash, exposure in self._history
            if flash.score and (flash.onset > start or key not in flash.keys)
        ]
        for share in {share for share, *_ in known}:
            self._scales(share).learn(*np.array([row[1:] for row in known if row[0] == share]).T)

    def _weigh(self, flash: ScoredFlash, exposure: Exposure, undo: bool = False) -> None:
        scale = self._scales(flash.share)
        self.evidence.add(exposure, scale.corrected(flash.score), scale.power, undo)

    def _is_sure(self) -> bool:
        evidence, number = self.evidence, int(self.evidence.keys.argmax())
        if evidence.keys[number] < self.context.confidence:
            return False
        key = self.page.keys[self.page.keyboard.symbols[number]]
        final = key.say or key.action in ("send", "call", "speak")
        if self.context.gaze and final and evidence.keys[number] < FINAL_CONFIDENCE:
            return False
        attending = not self.context.gaze or evidence.idle <= MOST_IDLE
        if not (attending and evidence.support(number) >= LEAST_SUPPORT):
            return False
        if not (self.context.wary and self.context.gaze and self._idle_before):
            return True
        if self._idle_before >= LIKELY_IDLE:
            return self._proof(number) >= PROOF_AFTER_IDLENESS
        if final or self.flashes >= MANY_FLASHES:
            return self._proof(number) >= PROOF_WHILE_TYPING
        return True

    def _proof(self, number: int) -> float:
        """Weigh the final scores again for one key, as far as they stand out from the rest."""
        scale = self._scales(1)
        key = self.page.keyboard.symbols[number]
        weighed = [(f, exposure) for f, exposure in self._history if f.share == 1 and f.score]
        if not weighed:
            return 0.0
        scores = scale.all_corrected(np.array([flash.score for flash, _ in weighed]))
        others = scores[[key not in flash.keys for flash, _ in weighed]]
        scores = standardised(scores, others, scale.power)
        exposures = [exposure for _, exposure in weighed]
        return self.evidence.attention(number, exposures, scores, scale.power)

    def _take_back(self, flash: ScoredFlash) -> Exposure | None:
        """Withdraw the provisional score that `flash` replaces, if there is one."""
        for place, (earlier, exposure) in enumerate(self._provisional):
            if (earlier.onset, earlier.keys) == (flash.onset, flash.keys):
                del self._provisional[place]
                self._weigh(earlier, exposure, undo=True)
                return exposure
        return None

    def _expose(self, flash: ScoredFlash) -> Exposure:
        index = self.page.keyboard.index
        lit: Array = np.array([index[key] for key in set(flash.keys) if key in index], int)
        self.flashes += 1
        self._lit += len(lit)
        self._policy.scored()
        if not (self._gaze and self._sizes):
            sizes = np.zeros(len(index))
            sizes[lit] = 1
            return Exposure(lit, sizes, _CERTAIN)
        self._first_onset = flash.onset if self._first_onset is None else self._first_onset
        time = self._gaze.waited + flash.onset - self._first_onset
        return Exposure(lit, self._sizes.flash(lit, time), search.arrived(self._gaze.median, time))
