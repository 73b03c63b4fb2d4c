"""Flash groups chosen from the posterior."""

from collections import deque
from collections.abc import Sequence

import numpy as np

from bci.base.arrays import Array
from bci.paradigms.flashes import Flash
from bci.spelling.deciding.evidence import Evidence

#: The chance that a key rests one flash longer. A flash that comes like clockwork is no surprise,
#: and gets a smaller response.
LINGER = 0.35
#: A flash is never counted on to part keys better than this d′ does.
_BEST_SEPARATION = 4.0
#: A flash lights at most one in so many keys.
_KEYS_FOR_EACH_LIT = 5
#: Probabilities are multiplied by a random factor in this range, which breaks ties.
_JITTER = (0.9, 1.1)
_LEAST_WEIGHT = 1e-9
_MOST_UNSCORED = 64


class AdaptiveFlashes:
    """Chooses the group that best parts the keys that are still likely to be confused.

    Two keys are confusable as far as both are probable and the flashes whose scores are still on
    their way have not parted them. Each such flash leaves the share exp(−d′²/8) of the confusion,
    its Bhattacharyya coefficient, where d′ is `separation`. The group is a greedy cut.
    With `single` it is one key, and so the likelier keys come more often. `gap` is the fewest
    flashes for which a key rests.

    Idleness takes part as one more key, the last, which is never lit.
    """

    def __init__(
        self,
        keys: Sequence[str],
        gap: int,
        separation: float,
        rng: np.random.Generator,
        single: bool = False,
    ) -> None:
        self._keys = keys
        self._gap = gap
        self._rng = rng
        self._parting = min(separation, _BEST_SEPARATION) ** 2 / 8
        self._group_size = max(1, len(keys) // max(gap + 2, _KEYS_FOR_EACH_LIT))
        if single:
            self._group_size = 1
        self._count = 0
        #: For each key, the number of the last flash that lit it, and of the first that may again.
        self._last_lit = np.full(len(keys), -1)
        self._free_from = np.append(np.zeros(len(keys)), np.inf)
        #: For each flash whose score has not come, 1 for the keys that it lit.
        self._unscored: deque[Array] = deque(maxlen=_MOST_UNSCORED)

    def scored(self) -> None:
        """Note that the oldest flash's score has come."""
        if self._unscored:
            self._unscored.popleft()

    def choose(self, evidence: Evidence) -> Flash:
        """Return the keys to light next."""
        group = self._cut(self._confusion(evidence))
        lingering = self._rng.geometric(1 - LINGER, len(group))
        self._free_from[group] = self._count + self._gap + lingering
        self._last_lit[group] = self._count
        self._count += 1
        lit = np.zeros(len(self._free_from))
        lit[group] = 1
        self._unscored.append(lit)
        return tuple(self._keys[number] for number in sorted(group))

    def _confusion(self, evidence: Evidence) -> Array:
        """Return how confusable each pair of keys is."""
        weight = np.append(evidence.keys, evidence.idle)
        weight = (weight + _LEAST_WEIGHT) * self._rng.uniform(*_JITTER, len(weight))
        if not self._unscored:
            return weight * weight[:, None]
        # A flash parts two keys if it lit just one of them: lit(a) + lit(b) − 2 lit(a) lit(b).
        lit = np.array(self._unscored)
        weight *= np.exp(-self._parting * lit.sum(axis=0))
        return np.exp(2 * self._parting * lit.T @ lit) * weight * weight[:, None]

    def _cut(self, confusion: Array) -> list[int]:
        """Add the key that parts the most from the rest, for as long as that gains anything."""
        gain = confusion.sum(axis=1) - confusion.diagonal()
        resting = self._free_from > self._count
        if resting.all():
            # This happens on a tiny keyboard. The key that has rested longest goes.
            resting[self._last_lit.argmin()] = False
        gain[resting] = -np.inf
        # A plain cut would have 2 here. It takes half of the probability into one flash, and
        # leaves little for the flashes during which those keys rest.
        cost_of_sharing = confusion * (self._gap + 2)
        group: list[int] = []
        while len(group) < self._group_size:
            number = int(gain.argmax())
            if group and gain[number] <= 0:
                break
            group.append(number)
            gain -= cost_of_sharing[number]
            gain[number] = -np.inf
        return group
