"""Selections of a calibration in which the person evidently looked at another key."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.stats import rankdata

from bci.base.arrays import Array
from bci.recording.events import Event

#: Why the epochs of such a selection are left out, as `Model.rejected` has it.
OTHER_KEY = "looking at another key"
#: The other key's flashes stand out by this many standard errors. Of 35 keys that nobody looks
#: at, one gets this far in about 1 of 400 selections.
_STANDS_OUT = 3.8
#: It also leads the cued key by this many, which a key in the cued one's row or column does not.
_LEAD = 3.0


@dataclass(frozen=True)
class StraySelection:
    """The selection `number`, counted from 0, had the cue `cued`, and the scores chose `seen`."""

    number: int
    cued: str | None
    seen: str

    def __str__(self) -> str:
        return f"selection {self.number + 1} ({self.seen} in place of {self.cued or 'the cue'})"


def stray_selections(
    scores: Array, is_target: Array, selections: Array, events: Sequence[Event]
) -> tuple[StraySelection, ...]:
    """Find the selections in which another key than the cued one wins by far.

    Parameters
    ----------
    scores
        Each epoch's score, by a model that was not trained on its selection. Only their order
        within a selection counts, so a few artefacts can't decide.
    is_target
        Whether each epoch's flash lit the cued key.
    selections
        The number of each epoch's selection.
    events
        Each epoch's flash. Selections whose symbols are unknown are not judged.
    """
    found = []
    for number in np.unique(selections).tolist():
        rows = np.flatnonzero(selections == number)
        flashes = [events[row] for row in rows]
        seen = _other_winner(rankdata(scores[rows]), is_target[rows], flashes)
        if seen is not None:
            found.append(StraySelection(number, flashes[0].attended, seen))
    return tuple(found)


def _other_winner(ranks: Array, is_target: Array, flashes: Sequence[Event]) -> str | None:
    keys = sorted({key for flash in flashes for key in flash.symbols})
    lit = {key: np.array([key in flash.symbols for flash in flashes]) for key in keys}
    # The targets must be one key's flashes, which they are not if several keys were cued in turn.
    if not any(np.array_equal(own, is_target) for own in lit.values()):
        return None
    standing = {key: _standing(ranks, own) for key, own in lit.items()}
    best = max(keys, key=standing.__getitem__)
    if standing[best] >= max(_STANDS_OUT, _standing(ranks, is_target) + _LEAD):
        return best
    return None


def _standing(ranks: Array, is_lit: Array) -> float:
    """Return by how many standard errors the lit flashes outrank the others (Mann–Whitney)."""
    n_lit = int(is_lit.sum())
    variance = n_lit * (len(ranks) - n_lit) * (len(ranks) + 1) / 12
    if not variance:
        return 0.0
    return float((ranks[is_lit] - ranks.mean()).sum() / np.sqrt(variance))
