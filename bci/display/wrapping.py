"""Breaking a key's words into the lines that can be written largest."""

import functools
import itertools
from collections.abc import Callable

#: From one line to the next, as a share of the type's size.
LEADING = 1.12
MOST_LINES = 3


def wrap_largest(
    text: str, width: float, height: float, largest: float, length: Callable[[str], float]
) -> tuple[list[str], float]:
    """Return the lines of `text` and their size, at most `largest`, that fit a box.

    `length` gives the width of a line in type of size 1. A further line must gain a tenth in size.
    """
    words, length = text.split() or [text], functools.cache(length)
    best: tuple[list[str], float] = ([text], 0.0)
    for count in range(1, min(MOST_LINES, len(words)) + 1):
        choices = (
            [" ".join(words[start:end]) for start, end in itertools.pairwise((0, *cuts, None))]
            for cuts in itertools.combinations(range(1, len(words)), count - 1)
        )
        lines = min(choices, key=lambda lines: max(map(length, lines)))
        size = min(largest, height / (LEADING * count), width / max(1e-6, *map(length, lines)))
        if size > 1.1 * best[1]:
            best = (lines, size)
    return best
