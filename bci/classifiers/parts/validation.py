"""Validation splits inside a classifier, which knows only that its epochs are in time order."""

import numpy as np

from bci.base.arrays import Array


def held_back(indices: Array, share: float, start: float) -> Array:
    """Mark `share` of each class for validation, from `start` (0 to 1) of the way through it.

    A stretch of time, unlike a random draw, keeps overlapping epochs on one side.
    """
    held = np.zeros(len(indices), bool)
    for index in np.unique(indices):
        members = np.flatnonzero(indices == index)
        if len(members) < 2:
            raise ValueError("a class has one epoch, and a validation split needs two")
        count = np.clip(round(share * len(members)), 1, len(members) - 1)
        held[np.roll(members, -int(start * len(members)))[:count]] = True
    return held


def balanced_rate(predicted: Array, indices: Array) -> float:
    """The mean over the classes of the share that was predicted correctly."""
    return float(np.mean(np.bincount(indices, predicted == indices) / np.bincount(indices)))
