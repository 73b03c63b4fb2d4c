"""Flash groups chosen from the posterior."""

from collections import deque
from collections.abc import Sequence

import numpy as np

from bci.base.arrays import Array
from bci.paradigms.flashes import Flash
from bci.spelling.evidence import Evidence

#: The chance that a key rests one flash longer. A flash that comes like clockwork is no surprise,
#: and gets a smaller response.
LINGER = 0.35


class AdaptiveFlashes:
    """Chooses the group that best parts the keys that are still likely to be confused.

    Two keys are confusable as far as both are probable and the flashes whose scores are still on
    their way have not parted them. Each such flash leaves the share exp(−d′²/8) of the confusion,
    its Bhattacharyya coefficient, where d′ is `separation`. The group is a greedy cut.
    With `single` it is one key, and so the likelier keys come more often.
    """

    def __init__(
        self,
        keys: Sequence[str],
        gap: int,
        separation: float,
        rng: np.random.Generator,
        single: bool = False,
    ) -> None:
        self._ids, n_keys = keys, len(keys)
        self._keys, self._rng = n_keys, rng
        self._parting = min(separation, 4.0) ** 2 / 8
        self._size = 1 if single else max(1, n_keys // max(gap + 2, 5))
        self._gap, self._count = gap, 0
        #: The number of the last flash that lit each key, and of the first that may again.
        self._last, self._free = np.full(n_keys, -1), np.append(np.zeros(n_keys), np.inf)
        self._pending: deque[Array] = deque(maxlen=64)

    def scored(self) -> None:
        """Note that the oldest flash's score has come."""
        if self._pending:
            self._pending.popleft()

    def choose(self, evidence: Evidence) -> Flash:
        """Return the keys to light next."""
        # Idleness takes part as one more key, which is never lit. The jitter breaks ties.
        weight = np.empty(self._keys + 1)
        weight[:-1], weight[-1] = evidence.keys, evidence.idle
        weight = (weight + 1e-9) * self._rng.uniform(0.9, 1.1, len(weight))
        if self._pending:
            lit = np.array(self._pending)
            weight *= np.exp(-self._parting * lit.sum(axis=0))
            confusion = np.exp(2 * self._parting * lit.T @ lit) * weight * weight[:, None]
        else:
            confusion = weight * weight[:, None]
        gain = confusion.sum(axis=1) - confusion.diagonal()
        resting = self._free > self._count
        # In a tiny keyboard every key may be resting; then the one that has rested longest goes.
        resting[self._last.argmin()] &= not resting.all()
        gain[resting] = -np.inf
        # A plain cut (2) takes half of the probability, and leaves little for the next flashes.
        confusion *= self._gap + 2
        group: list[int] = []
        while len(group) < self._size:
            key = int(gain.argmax())
            if group and gain[key] <= 0:
                break
            group.append(key)
            gain -= confusion[key]
            gain[key] = -np.inf
        self._free[group] = self._count + self._gap + self._rng.geometric(1 - LINGER, len(group))
        self._last[group] = self._count
        self._count += 1
        self._pending.append(np.zeros(len(weight)))
        self._pending[-1][group] = 1
        return tuple(self._ids[key] for key in sorted(group))
