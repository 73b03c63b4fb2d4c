"""Breaking text into lines."""

import bisect
import functools
import itertools
import re
from collections.abc import Callable

#: From one line to the next, as a share of the type's size.
LEADING = 1.12
MOST_LINES = 3
#: A further line is used only if it makes the type this many times as large.
_GAIN_PER_LINE = 1.1


def wrap_largest(
    text: str, width: float, height: float, largest: float, length: Callable[[str], float]
) -> tuple[list[str], float]:
    """Return the lines of `text` and their size, at most `largest`, that fit a box.

    `length` gives the width of a line in type of size 1.
    """
    words = text.split() or [text]
    length = functools.cache(length)
    best: tuple[list[str], float] = ([text], 0.0)
    for count in range(1, min(MOST_LINES, len(words)) + 1):
        choices = (
            [" ".join(words[start:end]) for start, end in itertools.pairwise((0, *cuts, None))]
            for cuts in itertools.combinations(range(1, len(words)), count - 1)
        )
        lines = min(choices, key=lambda lines: max(map(length, lines)))
        size = min(largest, height / (LEADING * count), width / max(1e-6, *map(length, lines)))
        if size > _GAIN_PER_LINE * best[1]:
            best = (lines, size)
    return best


def wrap_running(text: str, width: float, length: Callable[[str], float]) -> list[str]:
    """Fill lines of `width` word by word. A word that is longer than a line is broken."""
    lines = [""]
    used = 0.0
    for word in re.findall(r"\S+ *| +", text):
        if lines[-1] and used + length(word.rstrip()) > width:
            lines.append("")
            used = 0.0
        while len(word) > 1 and length(word.rstrip()) > width:
            fitting = bisect.bisect(range(1, len(word)), width, key=lambda n: length(word[:n]))
            lines[-1:] = [word[: max(1, fitting)], ""]
            word = word[max(1, fitting) :]
        lines[-1] += word
        used += length(word)
    return lines
