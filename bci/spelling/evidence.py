"""What the scores of one selection say about each key, and about attending none."""

import math

import numpy as np

from bci.base.arrays import Array

#: Scores are scaled by this. Overlapping epochs are not independent, and a response varies from
#: day to day, so their plain sum is too sure of itself.
TRUST = 0.85
#: The most that one flash can count, since a score beyond it is an artefact.
LARGEST_SCORE = 10.0


class Evidence:
    """A posterior over the keys and two ways of being idle: no response, and a wandering gaze.

    `prior` is over the keys, given that one is attended; `idle` is the chance that none is.
    """

    def __init__(self, prior: Array, idle: float) -> None:
        with np.errstate(divide="ignore"):
            self._start = np.log(np.append(prior * (1 - idle), [idle / 2, idle / 2]))
        self._log = self._start.copy()
        self._keys = len(prior)
        self._posterior = np.exp(self._log)

    def add(self, lit: Array, score: float) -> None:
        """Take the log-likelihood ratio of a flash of the keys numbered `lit`."""
        if not (score and len(lit) and math.isfinite(score)):
            return
        score = max(-LARGEST_SCORE, min(score, LARGEST_SCORE))
        self._log[lit] += TRUST * score
        # A wandering gaze rests on a key drawn anew for each flash.
        self._log[-1] += TRUST * math.log1p(len(lit) / self._keys * math.expm1(score))
        weights = np.exp(self._log - self._log[self._log.argmax()])
        self._posterior = weights / np.add.reduce(weights)

    @property
    def keys(self) -> Array:
        """The probability that each key is attended; the rest is `idle`."""
        return self._posterior[:-2]

    @property
    def idle(self) -> float:
        return float(self._posterior[-2] + self._posterior[-1])

    @property
    def if_attending(self) -> Array:
        """The probability of each key, given that one is attended."""
        weights = np.exp(self._log[:-2] - self._log[:-2].max())
        return weights / weights.sum()

    def support(self, key: int) -> float:
        """The log-likelihood ratio of `key` against no response: the EEG's word, with no prior."""
        return float(self._log[key] - self._start[key])
