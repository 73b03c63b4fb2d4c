"""Which side's mu and beta rhythms are weaker, for live feedback."""

from collections.abc import Sequence

import numpy as np

from bci.base.advice import advise
from bci.base.arrays import Array
from bci.processing.features import Features
from bci.processing.filters import CausalFilter
from bci.processing.montage import Montage
from bci.processing.ring import Ring

BASELINE_SECONDS = 60.0


class Lateralisation:
    """Compares the last second's 8 to 30 Hz power over the left and the right motor cortex."""

    def __init__(
        self, sfreq: float, available: Sequence[str], pair: Sequence[str], signal: str
    ) -> None:
        remedy = advise(
            terminal="Name the two over the motor cortex with --set feedback=LEFT,RIGHT."
        )
        self._montage = Montage(available, pair, signal, remedy)
        self._filter = CausalFilter(Features(8.0, 30.0), sfreq, 2)
        self._second = Ring(2, round(sfreq))
        self._sfreq, self._baseline = sfreq, 0.0

    def push(self, data: Array) -> float:
        """Return -1 to 1. Imagining the right hand quiets the left cortex, and gives above 0."""
        self._second.append(self._filter(self._montage(data)))
        count, size = self._second.count, self._second.size
        left, right = np.square(self._second.span(0, size)).sum(axis=1) + 1e-9
        ratio = float(np.log(right / left))
        share = data.shape[1] / max(1.0, min(count, BASELINE_SECONDS * self._sfreq))
        self._baseline += min(1.0, share) * (ratio - self._baseline)
        return float(np.tanh(ratio - self._baseline))
