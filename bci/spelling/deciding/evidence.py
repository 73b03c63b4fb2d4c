"""What the scores of one selection say about each key, and about attending none."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bci.base.arrays import Array

#: Scores are scaled by this. Overlapping epochs are not independent, and a response varies from
#: day to day, so their plain sum is too sure of itself.
TRUST = 0.9
#: The most that one flash can count, since a score beyond it is an artefact.
LARGEST_SCORE = 10.0
#: The chance that the user is tired or distracted, and responds to only half of the flashes.
LAPSING = 0.3
_HEEDED_IN_LAPSES = 0.5
#: Beyond these, an exponential would not fit in a float.
_LEAST_EXPONENT = -700
_GREATEST_EXPONENT = 600


@dataclass(frozen=True)
class Exposure:
    """What one flash would evoke. `lit` numbers its keys.

    `sizes` is the response of someone attending each key, against an average target's. `seen` is
    the chance that the gaze had arrived, for each of the times at which it may have.
    """

    lit: Array
    sizes: Array
    seen: Array


class Evidence:
    """A posterior over the keys and two ways of being idle: no response, and a wandering gaze.

    `prior` is over the keys, given that one is attended; `idle` is the chance that none is, and
    `arrivals` that of each time at which the gaze may reach the key. Each key is there for each
    of those, attended fully and with lapses, so that a response which is late or weaker than in
    the calibration is slower but is not taken for idleness. With `idle` 0, one arrival and sizes
    of 1 and 0, the evidence is the plain sum of each key's scores.
    """

    def __init__(self, prior: Array, idle: float, arrivals: Array) -> None:
        lapsing = LAPSING if idle > 0 else 0.0
        self._prior = prior
        self._idle_prior = idle
        # The arrays are attention (full, lapsing) × arrivals × keys.
        self._shares = np.array([1 - lapsing, lapsing])[:, None, None] * arrivals[:, None]
        self._heeding = np.array([1.0, _HEEDED_IN_LAPSES])[:, None, None]
        self._log_ratios = np.zeros((2, len(arrivals), len(prior)))
        self._wandering_log_ratio = 0.0
        self._normalise()

    def add(self, exposure: Exposure, score: float, power: float, undo: bool = False) -> None:
        """Take a flash's log-likelihood ratio, or with `undo` take it back.

        `power` is the squared d′ of such scores, which says what a smaller response would score.
        After an undo, the probabilities are brought up to date only by the next score.
        """
        if score and len(exposure.lit) and math.isfinite(score):
            score = max(-LARGEST_SCORE, min(score, LARGEST_SCORE))
            trust = -TRUST if undo else TRUST
            excess = _excess(score, exposure.sizes, power)
            self._log_ratios += trust * np.log1p(self._heeding * exposure.seen[:, None] * excess)
            # A wandering gaze rests on a key drawn anew for each flash.
            wandering = math.expm1(score) * len(exposure.lit) / len(exposure.sizes)
            self._wandering_log_ratio += trust * math.log1p(wandering)
        if not undo:
            self._normalise()

    def _normalise(self) -> None:
        top = self._log_ratios.max()
        self._weights = self._shares * np.exp(np.maximum(self._log_ratios - top, _LEAST_EXPONENT))
        self._support = top + np.log(self._weights.sum(axis=(0, 1)))
        best = self._support.max()
        attending = self._prior * np.exp(self._support - best)
        total = attending.sum()
        #: The probability of each key, given that one is attended.
        self.if_attending: Array = attending / total
        # The two ways of being idle are taken as equally likely.
        for_idleness = np.logaddexp(0, self._wandering_log_ratio) - math.log(2 * total) - best
        odds_before = self._idle_prior / (1 - self._idle_prior)
        odds = odds_before * math.exp(min(for_idleness, _GREATEST_EXPONENT))
        #: The probability that no key is attended.
        self.idle = odds / (1 + odds)
        #: The probability that each key is attended.
        self.keys: Array = self.if_attending / (1 + odds)

    def support(self, key: int) -> float:
        """The log-likelihood ratio of `key` against no response: the EEG's word, with no prior."""
        return float(self._support[key])

    def attention(
        self, key: int, exposures: Sequence[Exposure], scores: Array, power: float
    ) -> float:
        """The log-likelihood ratio of attending `key`, with its prior, from these scores alone."""
        sizes = np.array([exposure.sizes[key] for exposure in exposures])
        seen = np.array([exposure.seen for exposure in exposures])
        scores = scores.clip(-LARGEST_SCORE, LARGEST_SCORE)
        excess = _excess(scores, sizes, power)
        logs = TRUST * np.log1p(self._heeding * seen * excess[:, None]).sum(axis=1)
        top = logs.max()
        return float(
            top + np.log(self._prior[key] * (self._shares[..., 0] * np.exp(logs - top)).sum())
        )

    def arrival(self, key: int) -> Array:
        """The probability of each time of arrival, given that `key` is attended."""
        # Lapses would explain a late gaze away.
        weights = self._weights[0, :, key]
        return weights / weights.sum()


def _excess(score: float | Array, sizes: Array, power: float) -> Array:
    """Return the likelihood ratio, less 1, of a response of each size against none."""
    return np.expm1(sizes * (score + (1 - sizes) * power / 2))
