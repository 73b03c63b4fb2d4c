"""Flash patterns that need no evidence."""

from collections.abc import Iterator

import numpy as np

from bci.paradigms.keyboard import Keyboard

Flash = tuple[str, ...]


def rows_and_columns(keyboard: Keyboard) -> list[Flash]:
    width = max(map(len, keyboard.rows))
    columns = [tuple(row[i] for row in keyboard.rows if i < len(row)) for i in range(width)]
    return [*keyboard.rows, *columns]


def repetitions(
    keyboard: Keyboard, pattern: str, rng: np.random.Generator
) -> Iterator[list[Flash]]:
    """Yield, without end, the flashes of one repetition, in which each key is lit twice.

    The same group never flashes twice running, not even across repetitions.
    """
    groups, last = rows_and_columns(keyboard), None
    while True:
        order = [groups[index] for index in rng.permutation(len(groups))]
        if order[0] != last:
            last = order[-1]
            yield order
