"""One selection: its flashes' scores come in, until one key is sure enough."""

import math
from collections import defaultdict, deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from bci.base.arrays import Array
from bci.paradigms.flashes import Flash, times_lit
from bci.spelling.context import Context
from bci.spelling.deciding import search
from bci.spelling.deciding.evidence import Evidence, Exposure
from bci.spelling.deciding.response import ResponseSizes
from bci.spelling.deciding.score_scale import ScoreScale, standardised
from bci.spelling.keys import Key, Page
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
LIKELY_IDLE = 0.5
PROOF_AFTER_IDLENESS = 8.0
#: So does a key that is sent or said, or that took so many flashes, though it needs less.
MANY_FLASHES = 80
PROOF_WHILE_TYPING = 3.0
#: With less proof than this for the likeliest key, the person seems to rest.
PROOF_OF_TRYING = -8.0
#: A gaze counts as having arrived once that is this probable.
_ARRIVED = 0.8
#: So many scores of one selection are kept, provisional and final.
_MOST_KEPT = 1200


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
        self.page = page
        self.context = context
        self.flashes = 0
        self._policy = policy
        self._settings = settings
        self._scales = scales
        self._idle_before = idle
        # With fixed repetitions, lit keys are counted and not flashes, which suits any pattern.
        self._keys_to_light = (
            (settings.repetitions or 0) * times_lit(page.keyboard) * len(page.keys)
        )
        self._keys_lit = 0
        self._gaze = None if settings.repetitions else context.gaze
        self._sizes = ResponseSizes(page.keyboard, self._gaze.spatial) if self._gaze else None
        self.evidence = Evidence(context.prior, idle, search.CHANCES if self._gaze else _CERTAIN)
        self._provisional: deque[tuple[ScoredFlash, Exposure]] = deque()
        self._history: deque[tuple[ScoredFlash, Exposure]] = deque(maxlen=_MOST_KEPT)
        self._flashes_chosen = 0
        self._first_onset: float | None = None
        self._has_evidence = False

    @property
    def follows_gaze(self) -> bool:
        """Whether the evidence allows for the search, and so tells how long that took."""
        return self._gaze is not None

    @property
    def seems_attended(self) -> bool:
        """Whether someone seems to try. Raised scores alone can make idleness look unlikely."""
        if self.evidence.idle >= LIKELY_IDLE:
            return False
        return self._proof(int(self.evidence.keys.argmax())) >= PROOF_OF_TRYING

    def key_numbered(self, number: int) -> Key:
        return self.page.keys[self.page.keyboard.symbols[number]]

    def probability(self, key: str) -> float:
        """The probability of a key, also with the scores that came after the decision."""
        return float(self.evidence.keys[self.page.keyboard.index[key]])

    def arrival(self, key: str) -> Array:
        """The probability of each span of search times, given that `key` is attended."""
        return self.evidence.arrival(self.page.keyboard.index[key])

    def next_flash(self) -> Flash | None:
        """Choose the next flash, or None once this selection has had all it may."""
        is_spent = self._flashes_chosen >= self._settings.max_flashes
        if is_spent and not self._settings.repetitions:
            return None
        self._flashes_chosen += 1
        return self._policy.choose(self.evidence)

    def observe(self, flash: ScoredFlash) -> bool:
        """Take a score; return whether the selection can end."""
        is_provisional = flash.share < 1
        if is_provisional and (self._settings.repetitions or not self.context.provisional):
            return False
        exposure = self._take_back(flash) or self._expose(flash)
        if is_provisional:
            self._provisional.append((flash, exposure))
        self._weigh(flash, exposure)
        self._history.append((flash, exposure))
        if flash.score and len(exposure.lit):
            self._has_evidence = True
        if self._settings.repetitions:
            return self._keys_lit >= self._keys_to_light
        is_spent = self.flashes >= self._settings.max_flashes and not self._provisional
        return is_spent or self.evidence.idle >= SURELY_IDLE or self._is_sure()

    def best(self) -> tuple[Key | None, float]:
        """Return the likeliest key, if it is sure enough to act on, and its probability."""
        number = int(self.evidence.if_attending.argmax())
        key = self.key_numbered(number)
        if self._settings.repetitions:
            is_chosen = self._has_evidence
        else:
            is_chosen = self._is_sure() and key.action != "nothing"
        return key if is_chosen else None, float(self.evidence.keys[number])

    def attended_after(self, key: str) -> float:
        """Return the onset after which the gaze was surely on `key`, if that is the key."""
        if not self._gaze:
            return -math.inf
        arrival = self.arrival(key)
        # The flash that proves it is left out, since it was picked for its high score.
        for flash, exposure in self._history:
            if key in flash.keys and arrival @ exposure.seen >= _ARRIVED:
                return flash.onset
        return math.inf

    def teach_scales(self, key: str) -> None:
        """Let the scales learn from this selection, in which `key` was attended."""
        number = self.page.keyboard.index[key]
        start = self.attended_after(key)
        scores_and_sizes: dict[float, list[tuple[float, float]]] = defaultdict(list)
        for flash, exposure in self._history:
            if not flash.score:
                continue
            if flash.onset > start:
                scores_and_sizes[flash.share].append((flash.score, exposure.sizes[number]))
            elif key not in flash.keys:
                scores_and_sizes[flash.share].append((flash.score, 0.0))
        for share, pairs in scores_and_sizes.items():
            scores, sizes = np.array(pairs).T
            self._scales(share).learn(scores, sizes)

    def _weigh(self, flash: ScoredFlash, exposure: Exposure, undo: bool = False) -> None:
        scale = self._scales(flash.share)
        self.evidence.add(exposure, scale.corrected(flash.score), scale.power, undo)

    def _is_sure(self) -> bool:
        """Tell whether the likeliest key may be acted on."""
        evidence = self.evidence
        number = int(evidence.keys.argmax())
        if evidence.keys[number] < self.context.confidence:
            return False
        if evidence.support(number) < LEAST_SUPPORT:
            return False
        # Only a live run has a gaze. In another program's recording, someone always attends.
        if not self.context.gaze:
            return True
        key = self.key_numbered(number)
        is_final = bool(key.say) or key.action in ("send", "call", "speak")
        if is_final and evidence.keys[number] < FINAL_CONFIDENCE:
            return False
        if evidence.idle > MOST_IDLE:
            return False
        if not (self.context.wary and self._idle_before):
            return True
        if self._idle_before >= LIKELY_IDLE:
            return self._proof(number) >= PROOF_AFTER_IDLENESS
        if is_final or self.flashes >= MANY_FLASHES:
            return self._proof(number) >= PROOF_WHILE_TYPING
        return True

    def _proof(self, number: int) -> float:
        """Weigh the final scores again for one key, as far as they stand out from the rest."""
        scale = self._scales(1)
        key = self.page.keyboard.symbols[number]
        finals = [(f, exposure) for f, exposure in self._history if f.share == 1 and f.score]
        if not finals:
            return 0.0
        scores = scale.all_corrected(np.array([flash.score for flash, _ in finals]))
        others = scores[[key not in flash.keys for flash, _ in finals]]
        scores = standardised(scores, others, scale.power)
        exposures = [exposure for _, exposure in finals]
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
        """Count a flash that has not been seen before, and return what it would evoke."""
        index = self.page.keyboard.index
        lit: Array = np.array([index[key] for key in set(flash.keys) if key in index], int)
        self.flashes += 1
        self._keys_lit += len(lit)
        self._policy.scored()
        if not (self._gaze and self._sizes):
            sizes = np.zeros(len(index))
            sizes[lit] = 1
            return Exposure(lit, sizes, _CERTAIN)
        if self._first_onset is None:
            self._first_onset = flash.onset
        time = self._gaze.waited + flash.onset - self._first_onset
        return Exposure(lit, self._sizes.flash(lit, time), search.arrived(self._gaze.median, time))
