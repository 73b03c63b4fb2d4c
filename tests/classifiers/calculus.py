"""Gradients by finite differences."""

import numpy as np


def slopes(loss, array, step=1e-6):
    """Return how `loss()` changes with each element of `array`, which it must read."""
    result = np.zeros_like(array)
    for index in np.ndindex(array.shape):
        value = array[index]
        array[index] = value + step
        above = loss()
        array[index] = value - step
        result[index] = (above - loss()) / (2 * step)
        array[index] = value
    return result
