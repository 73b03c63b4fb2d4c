"""What the scores of one selection say about each key, and about attending none."""

import math

import numpy as np

from bci.base.arrays import Array

#: Scores are scaled by this. Overlapping epochs are not independent, and a response varies from
#: day to day, so their plain sum is too sure of itself.
TRUST = 0.9
#: The most that one flash can count, since a score beyond it is an artefact.
LARGEST_SCORE = 10.0
#: The chance that the user is tired or distracted, and responds to only half of the flashes.
LAPSING = 0.3


class Evidence:
    """A posterior over the keys and two ways of being idle: no response, and a wandering gaze.

    `prior` is over the keys, given that one is attended; `idle` is the chance that none is.
    Each key is there twice, attended fully and with lapses, so that a response which is weaker
    than in the calibration is slower but is not taken for idleness. With `idle` 0, the evidence is
    the plain sum of each key's scores.
    """

    def __init__(self, prior: Array, idle: float) -> None:
        self._may_idle = idle > 0
        lapsing = LAPSING if self._may_idle else 0.0
        keys = np.outer([1 - lapsing, lapsing], prior * (1 - idle))
        with np.errstate(divide="ignore"):
            self._log = np.log(np.append(keys, [idle / 2, idle / 2]))
        self._full, self._lapsing = self._log[:-2].reshape(2, -1)
        self._start = self._full.copy(), self._lapsing.copy()
        self._normalise()

    def add(self, lit: Array, score: float) -> None:
        """Take the log-likelihood ratio of a flash of the keys numbered `lit`."""
        if not (score and len(lit) and math.isfinite(score)):
            return
        score = max(-LARGEST_SCORE, min(score, LARGEST_SCORE))
        self._full[lit] += TRUST * score
        if self._may_idle:
            excess = math.expm1(score)
            self._lapsing[lit] += TRUST * math.log1p(excess / 2)
            # A wandering gaze rests on a key drawn anew for each flash.
            self._log[-1] += TRUST * math.log1p(excess * len(lit) / len(self._full))
        self._normalise()

    def _normalise(self) -> None:
        weights, count = np.exp(self._log - self._log[self._log.argmax()]), len(self._full)
        weights /= np.add.reduce(weights)
        #: The probability that each key is attended, and that none is.
        self.keys: Array = weights[:count] + weights[count:-2]
        self.idle = float(weights[-2] + weights[-1])

    @property
    def if_attending(self) -> Array:
        """The probability of each key, given that one is attended."""
        log = np.logaddexp(self._full, self._lapsing)
        weights = np.exp(log - log.max())
        return weights / weights.sum()

    def support(self, key: int) -> float:
        """The log-likelihood ratio of `key` against no response: the EEG's word, with no prior."""
        before = np.logaddexp(self._start[0][key], self._start[1][key])
        return float(np.logaddexp(self._full[key], self._lapsing[key]) - before)
