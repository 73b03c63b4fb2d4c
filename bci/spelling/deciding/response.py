"""How large a response each flash gets from someone who attends a given key."""

import numpy as np

from bci.base.arrays import Array
from bci.paradigms.keyboard import Keyboard

#: Seconds since the key last flashed, and the response then, against the average one. Measured
#: on recorded spellers; see also Martens et al. 2009 and Citi et al. 2010.
RECOVERY = ((0.14, 0.2, 0.45, 0.9), (0.3, 0.45, 0.85, 1.08))
#: The response to a lit row or column next to the key, measured on the same recordings.
ADJACENT_LINE = 0.17
#: Most of it is put down to the nearest key, and the rest to the two diagonal ones.
BESIDE = 0.6
DIAGONAL = 0.2
#: However many neighbours are lit, they count as no more than so many lines.
MOST_LINES = 1.5


class ResponseSizes:
    """Follows the flashes of a keyboard. With `spatial` False, no key has neighbours."""

    def __init__(self, keyboard: Keyboard, spatial: bool = True) -> None:
        places = np.array([(r, c) for r, row in enumerate(keyboard.rows) for c in range(len(row))])
        steps = np.abs(places - places[:, None])
        are_neighbours = (steps.max(axis=2) == 1) & spatial
        closeness = np.where(steps.sum(axis=2) == 1, BESIDE, DIAGONAL)
        self._near = np.where(are_neighbours, closeness, 0.0)
        self._last = np.full(len(places), -np.inf)

    def flash(self, lit: Array, time: float) -> Array:
        """Light the keys numbered `lit`; return the response of someone attending each key."""
        sizes = ADJACENT_LINE * np.minimum(self._near[lit].sum(axis=0), MOST_LINES)
        sizes[lit] = np.interp(time - self._last[lit], *RECOVERY)
        self._last[lit] = time
        return sizes
