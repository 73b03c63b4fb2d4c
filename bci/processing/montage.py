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
    """Turns the rows that a signal has into the channels that are wanted.

    Up to `may_lack` of those may be missing, and are then NaN.
    """

    def __init__(
        self,
        available: Sequence[str],
        wanted: Sequence[str],
        signal: str,
        remedy: str = _CHOOSE_CHANNELS,
        may_lack: int = 0,
    ) -> None:
        rows = [locate(name, available) or () for name in wanted]
        self._lacking = [index for index, row in enumerate(rows) if not row]
        if len(self._lacking) > may_lack:
            missing = listing(wanted[index] for index in self._lacking)
            problem = f"There is no channel {missing} in {signal} (it has {listing(available)})."
            raise InputError(advise(problem, remedy))
        self._rows = np.array([row[0] if row else 0 for row in rows])
        #: Which of the wanted channels are bipolar, and the row that is subtracted from each.
        self._pairs = [index for index, row in enumerate(rows) if len(row) == 2]
        self._references = [rows[index][1] for index in self._pairs]

    def __call__(self, data: Array) -> Array:
        picked = data[self._rows].astype(np.float64)
        if self._pairs:
            with np.errstate(invalid="ignore"):
                picked[self._pairs] -= data[self._references]
        if self._lacking:
            picked[self._lacking] = np.nan
        return picked
