"""Picking channels by name, and deriving bipolar pairs."""

from collections.abc import Sequence

import numpy as np

from bci.base.advice import advise
from bci.base.arrays import Array
from bci.base.errors import InputError, listing
from bci.recording.channels import canonical

_CHOOSE_CHANNELS = advise(terminal="Choose among those with --channels.")


def locate(name: str, available: Sequence[str]) -> tuple[int, ...] | None:
    """Return the row of `name`, or the two rows whose difference it names (`C3-T5`)."""
    if name in available:
        return (available.index(name),)
    keys = [canonical(channel) for channel in available]
    for parts in ([canonical(name)], canonical(name).split("-", 1)):
        if all(part in keys for part in parts):
            return tuple(keys.index(part) for part in parts)
    return None


class Montage:
    """Turns the rows that a signal has into the channels that are wanted."""

    def __init__(
        self,
        available: Sequence[str],
        wanted: Sequence[str],
        signal: str,
        remedy: str = _CHOOSE_CHANNELS,
    ) -> None:
        rows = [locate(name, available) or () for name in wanted]
        if missing := [name for name, row in zip(wanted, rows, strict=True) if not row]:
            raise InputError(
                advise(
                    f"There is no channel {listing(missing)} in {signal} "
                    f"(it has {listing(available)}).",
                    remedy,
                )
            )
        self._rows = np.array([row[0] for row in rows])
        self._pairs = [i for i, row in enumerate(rows) if len(row) == 2]
        self._references = [rows[i][1] for i in self._pairs]

    def __call__(self, data: Array) -> Array:
        picked = data[self._rows].astype(np.float64)
        if self._pairs:
            with np.errstate(invalid="ignore"):
                picked[self._pairs] -= data[self._references]
        return picked
