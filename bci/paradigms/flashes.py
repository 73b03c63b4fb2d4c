"""Flash patterns that need no evidence."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from bci.base.errors import InputError, suggest
from bci.paradigms.keyboard import Keyboard
from bci.paradigms.symbols import is_blank

Flash = tuple[str, ...]

PATTERNS = ("row-column", "checkerboard", "adaptive")
#: `scattered` parts each colour into this many groups, which all come between a key's flashes.
_GROUPS_OF_A_COLOUR = 4
#: In a serial calibration, one symbol in so many is the one to count.
SERIES_LENGTH = 6


def rows_and_columns(keyboard: Keyboard) -> list[Flash]:
    """Return a keyboard's rows and columns, but for one that would light every key."""
    lines = (*keyboard.rows, *_columns(keyboard.rows))
    groups = [keys for line in lines if (keys := tuple(key for key in line if not is_blank(key)))]
    return [group for group in groups if len(group) < len(keyboard.keys)] or groups[:1]


def checkerboard(keyboard: Keyboard, rng: np.random.Generator) -> list[Flash]:
    """Return one repetition of the checkerboard pattern (Townsend et al. 2010).

    The keys of each colour are shuffled into a hidden matrix, whose rows and columns flash. So
    keys side by side are never lit together, and the other colour comes between a key's flashes.
    """
    matrices = []
    for colour in (0, 1):
        keys = _shuffled_colour(keyboard, colour, rng)
        height = max(1, math.isqrt(len(keys)))
        matrices.append([tuple(keys[start::height]) for start in range(height)])
    groups = [*matrices[0], *matrices[1], *_columns(matrices[0]), *_columns(matrices[1])]
    return [group for group in groups if 0 < len(group) < len(keyboard.keys)]


def scattered(keyboard: Keyboard, rng: np.random.Generator) -> list[Flash]:
    """Return one repetition of a checkerboard whose groups are like those of adaptive flashes.

    Each flash lights an eighth of the keys, so the attended key flashes as often on a large
    keyboard as on a small one, with 4 to 10 other flashes in between.
    """
    groups = []
    for colour in (0, 1, 0, 1):
        keys = _shuffled_colour(keyboard, colour, rng)
        groups += [tuple(keys[start::_GROUPS_OF_A_COLOUR]) for start in range(_GROUPS_OF_A_COLOUR)]
    return [group for group in groups if group]


def repetitions(
    keyboard: Keyboard, pattern: str, rng: np.random.Generator
) -> Iterator[list[Flash]]:
    """Yield, without end, the flashes of one repetition, in which each key is lit twice.

    Keys in a single row or column are lit once. The same group never flashes twice running, not
    even across repetitions. With no evidence to adapt to, `adaptive` gives `scattered` groups.
    """
    if pattern not in PATTERNS:
        raise InputError(f"There is no flash pattern '{pattern}'. {suggest(pattern, PATTERNS)}")
    groups = rows_and_columns(keyboard)
    last = None
    while pattern != "row-column" and times_lit(keyboard) == 2:
        if pattern == "adaptive":
            yield scattered(keyboard, rng)
        else:
            yield checkerboard(keyboard, rng)
    while True:
        order = [groups[index] for index in rng.permutation(len(groups))]
        if order[0] != last or len(groups) == 1:
            last = order[-1]
            yield order


def series(keys: Sequence[str], target: str, count: int, rng: np.random.Generator) -> list[Flash]:
    """Return `count` short series of single symbols, each of which shows `target` once.

    As far as there are enough keys, two others come between two showings of a symbol.
    """
    others = [key for key in keys if key != target]
    shown: list[str] = []
    for _ in range(count):
        picked = [target, *(others[i] for i in rng.permutation(len(others))[: SERIES_LENGTH - 1])]
        waiting = [picked[index] for index in rng.permutation(len(picked))]
        while waiting:
            recent = shown[-min(2, max(1, len(picked) - 2)) :] if len(picked) > 2 else []
            shown.append(next((key for key in waiting if key not in recent), waiting[0]))
            waiting.remove(shown[-1])
    return [(key,) for key in shown]


def times_lit(keyboard: Keyboard) -> int:
    """How often one repetition lights each key."""
    return min(2, sum(keyboard.keys[0] in group for group in rows_and_columns(keyboard)))


def _shuffled_colour(keyboard: Keyboard, colour: int, rng: np.random.Generator) -> list[str]:
    keys = [key for r, row in enumerate(keyboard.rows) for key in row[(r + colour) % 2 :: 2]]
    return [keys[index] for index in rng.permutation(len(keys)) if not is_blank(keys[index])]


def _columns(rows: Sequence[Flash]) -> list[Flash]:
    width = max(map(len, rows))
    return [tuple(row[i] for row in rows if i < len(row)) for i in range(width)]
