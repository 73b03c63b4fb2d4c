"""Which side's mu and beta rhythms are weaker, for live feedback."""

from collections.abc import Sequence

import numpy as np

from bci.base.advice import advise
from bci.base.arrays import Array
from bci.processing.features import Features
from bci.processing.filters import CausalFilter
from bci.processing.montage import Montage
from bci.processing.ring import Ring

#: The usual balance of the two sides is a running mean over about this many seconds.
BASELINE_SECONDS = 60.0
_MU_AND_BETA = Features(l_freq=8.0, h_freq=30.0)
#: Added to each side's power, in µV², so that silence has a ratio.
_LEAST_POWER = 1e-9


class Lateralisation:
    """Compares the last second's 8 to 30 Hz power over the left and the right motor cortex."""

    def __init__(
        self, sfreq: float, available: Sequence[str], pair: Sequence[str], signal: str
    ) -> None:
        remedy = advise(
            terminal="Name the two over the motor cortex with --set feedback=LEFT,RIGHT."
        )
        self._montage = Montage(available, pair, signal, remedy)
        self._filter = CausalFilter(_MU_AND_BETA, sfreq, n_channels=2)
        self._last_second = Ring(n_channels=2, size=round(sfreq))
        self._sfreq = sfreq
        self._baseline = 0.0

    def push(self, data: Array) -> float:
        """Return -1 to 1. Imagining the right hand quiets the left cortex, and gives above 0."""
        self._last_second.append(self._filter(self._montage(data)))
        count = self._last_second.count
        size = self._last_second.size
        left, right = np.square(self._last_second.span(0, size)).sum(axis=1) + _LEAST_POWER
        log_ratio = float(np.log(right / left))
        share = data.shape[1] / max(1.0, min(count, BASELINE_SECONDS * self._sfreq))
        self._baseline += min(1.0, share) * (log_ratio - self._baseline)
        return float(np.tanh(log_ratio - self._baseline))
