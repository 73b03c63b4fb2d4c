"""Checks of classifiers' parameters, which arrive unchecked from the command line."""

from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np

from bci.base.arrays import Array


def require_count(name: str, value: Any, least: int = 1) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise ValueError(f"{name} is {value!r}, but must be a whole number of at least {least}")


def require_between(name: str, value: Any, low: float, high: float = np.inf) -> None:
    """Require `low` ≤ `value` < `high`."""
    if isinstance(value, bool) or not isinstance(value, Real) or not low <= float(value) < high:
        below = f" and below {high:g}" if high < np.inf else ""
        raise ValueError(f"{name} is {value!r}, but must be a number of at least {low:g}{below}")


def require_bands(name: str, bands: Sequence[Sequence[float]]) -> None:
    try:
        sound = all(0 <= low < high for low, high in bands)
    except (TypeError, ValueError):
        sound = False
    if not sound:
        raise ValueError(f"{name} is {bands!r}, but must be pairs in Hz like [[8,13],[13,30]]")


def as_epochs(X: Any) -> Array:
    epochs = np.asarray(X, dtype=float)
    if epochs.ndim != 3:
        raise ValueError(f"X has shape {epochs.shape}, but must be epochs × channels × samples")
    return epochs
