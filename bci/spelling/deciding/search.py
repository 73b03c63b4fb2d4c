"""How long the person takes to read the offers and find their next key."""

import math

import numpy as np
from scipy.special import ndtr

from bci.base.arrays import Array

#: What is assumed at first: the median seconds to find a key, and to read each offer.
FINDING = 1.5
READING = 0.17
#: No pause is shorter than this many seconds.
SHORTEST_PAUSE = 1.0
#: No fitted pause is longer than this.
LONGEST_PAUSE = 6.0
#: The standard deviation of the search time's logarithm.
SPREAD = 0.35
#: A fitted pause ends this many of those before the median: an early flash costs little.
HEAD_START = 0.7

#: Search times are sorted into spans with these edges, in standard deviations from the median.
_EDGES = np.array([-3.0, -1.5, -1, -0.5, 0, 0.5, 1, 1.5, 2, 3, 4.5])
_CHANCES = np.diff(ndtr(_EDGES))
#: Some searches take far longer than the others, since people stop to think.
_USUAL_SHARE = 0.95
_UNUSUAL_SHARE = 0.05
#: The share of searches in each span.
CHANCES = _USUAL_SHARE * _CHANCES / _CHANCES.sum() + _UNUSUAL_SHARE / len(_CHANCES)
#: The first guess counts as this many selections.
_FIRST_WEIGHT = 2.0
#: Older selections fade over so many.
_MEMORY = 8.0


def arrived(median: float, time: float) -> Array:
    """Return, for each span of search times, the chance that the gaze has arrived by `time`."""
    deviation = math.log(max(time, 1e-3) / median) / SPREAD
    return ((deviation - _EDGES[:-1]) / np.diff(_EDGES)).clip(0, 1)


class SearchTime:
    """The person's median search time, fitted to when their responses begin."""

    def __init__(self, offers: int) -> None:
        self.median = FINDING + READING * offers
        self._weight = _FIRST_WEIGHT

    def pause(self, early: bool) -> float:
        """Return a pause for evidence that allows for an `early` start, or for one that can't."""
        seconds = self.median * math.exp(SPREAD * (-HEAD_START if early else 1))
        return min(max(seconds, SHORTEST_PAUSE), LONGEST_PAUSE)

    def learn(self, chances: Array) -> None:
        """Take the probability of each span, given a selection's scores and its key."""
        self._weight = min(self._weight + 1, _MEMORY)
        surprise = (chances - CHANCES) @ (_EDGES[1:] + _EDGES[:-1]) / 2
        median = self.median * math.exp(2 * SPREAD * surprise / self._weight)
        self.median = min(max(median, SHORTEST_PAUSE / 2), 2 * LONGEST_PAUSE)
