"""Which clock another program stamps its markers with."""

import statistics
from collections import deque
from typing import Literal

Clock = Literal["local", "unix", "stream"]

#: A marker is neither older nor further ahead than this many seconds when it arrives.
_PLAUSIBLE_SECONDS = 5.0
#: A program that pushes a marker as it shows the stimulus is quicker than this.
_PROMPT_SECONDS = 0.02
#: A prompt marker may seem to come this much before its stamp, as clocks are matched roughly.
_EARLY_SECONDS = 0.002
#: A clock is the true one if this share of the markers is prompt on it.
_PROMPT_SHARE = 0.4
#: With no more markers than this, the spread of their ages says nothing.
_FEW_MARKERS = 5
#: How many markers' ages are kept.
_KEPT_AGES = 40


class MarkerClock:
    """Tells by the markers' ages on arrival: on their true clock, these are small and steady.

    The clocks are LSL's, Unix time, and that of the EEG's own stamps where those have gone astray.
    An acquisition program such as OpenViBE dates its markers by the last of these.
    """

    def __init__(self) -> None:
        self._ages: dict[Clock, deque[float]] = {}

    def choose(self, ages: dict[Clock, float]) -> Clock | None:
        """Take a marker's age on each clock, the stream's last; return None if none fits."""
        fitting = [clock for clock, age in ages.items() if abs(age) < _PLAUSIBLE_SECONDS]
        for clock in fitting:
            self._ages.setdefault(clock, deque(maxlen=_KEPT_AGES)).append(ages[clock])
        if len(fitting) < 2:
            return next(iter(fitting), None)
        computer = self._ages[fitting[0]]
        stream = self._ages[fitting[-1]]
        n_prompt = sum(-_EARLY_SECONDS < age < _PROMPT_SECONDS for age in computer)
        prompt = n_prompt >= _PROMPT_SHARE * len(computer)
        has_enough = len(computer) > _FEW_MARKERS
        steadier = has_enough and 2 * statistics.pstdev(computer) < statistics.pstdev(stream)
        return fitting[0] if prompt or steadier else fitting[-1]
