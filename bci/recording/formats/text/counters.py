"""Columns that count samples or packets."""

import numpy as np

from bci.base.arrays import Array


def counting_step(values: Array) -> int | None:
    """Return by how much a column counts, if it does. A Cyton with Daisy counts in twos."""
    if len(values) < 2 or not np.isfinite(values).all() or (values % 1).any():
        return None
    steps = np.diff(values)
    return next((step for step in (1, 2) if np.sum(steps == step) > 0.9 * len(steps)), None)


def is_counter(values: Array) -> bool:
    """Tell a counter from EEG, and from milliseconds at 500 Hz, which rise by 2 and never wrap."""
    step = counting_step(values)
    return step == 1 or (step == 2 and values.max() < 256)


def lost_by_counter(counter: Array) -> Array | None:
    """Return how many samples are missing before each row, if the counter shows that."""
    if not (step := counting_step(counter)):
        return None
    steps = np.diff(counter)
    # A step back from near the top is a wrap. Any other is a restart.
    turn = next((turn for turn in (128, 129, 256) if counter.max() < turn), 0)
    if turn and counter.min() >= 0 and counter.max() >= turn - 8 * step:
        steps = steps % turn
    return np.r_[0, np.maximum(steps / step - 1, 0)].round()
