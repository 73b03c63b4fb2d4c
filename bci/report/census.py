"""What became of a recording's epochs, without the epochs themselves."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np

from bci.base.arrays import Array
from bci.models.trials import Trials
from bci.processing.rejection import artefacts_by_span


@dataclass(frozen=True)
class EpochCensus:
    """How many epochs were `usable`, and how many were `rejected` for each reason.

    Of the usable ones, `large` span over the limit, most often on `worst_channel`, and `spoilt`
    are left out for that. `clean` has the run and the onset of the others.
    """

    usable: int
    rejected: Counter[str]
    large: int
    spoilt: int
    worst_channel: str
    classes: frozenset[str]
    clean: frozenset[tuple[int, float]]

    @classmethod
    def of(cls, batches: Iterable[Trials], limit: float) -> Self:
        """Count at least one batch, with `limit` as the µV that an epoch may span."""
        rejected: Counter[str] = Counter()
        large_by_channel: Counter[str] = Counter()
        classes: set[str] = set()
        places: list[tuple[int, float]] = []
        peaks: list[float] = []
        for batch in batches:
            spans = np.ptp(batch.X, axis=2)
            rejected.update(batch.rejected)
            large = (spans > limit).sum(axis=0).tolist()
            large_by_channel.update(dict(zip(batch.channels, large, strict=True)))
            classes.update(batch.y.tolist())
            places += _places(batch)
            peaks += spans.max(axis=1).tolist()
        spoilt = artefacts_by_span(np.array(peaks), limit)
        return cls(
            usable=len(peaks),
            rejected=rejected,
            large=sum(peak > limit for peak in peaks),
            spoilt=int(spoilt.sum()),
            worst_channel=large_by_channel.most_common(1)[0][0],
            classes=frozenset(classes),
            clean=frozenset(place for place, out in zip(places, spoilt, strict=True) if not out),
        )

    def is_clean(self, batch: Trials) -> Array:
        """Mark the epochs that were counted as clean, however these have been cut."""
        return np.array([place in self.clean for place in _places(batch)], bool)


def _places(batch: Trials) -> list[tuple[int, float]]:
    return list(zip(batch.runs.tolist(), batch.onsets.tolist(), strict=True))
