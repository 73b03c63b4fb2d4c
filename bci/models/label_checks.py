"""Whether two classes can be the targets and non-targets of an oddball."""

import itertools
from collections import Counter
from collections.abc import Sequence

import numpy as np

from bci.base.arrays import Array
from bci.recording.events import Event

#: With fewer events of a class, a pattern may be chance.
_FEWEST = 10
#: No response has begun this many seconds after a stimulus, and none is this many µV large.
_EARLIEST, _LARGEST = 0.05, 100.0


def oddball_markers(events: Sequence[Event], column: str) -> tuple[str, str] | None:
    """Return the rare and the common marker, if just one pair is counted and timed like that."""
    counts = Counter(label for event in events if (label := event.label(column)))
    fitting = []
    for (common, many), (rare, few) in itertools.combinations(counts.most_common(8), 2):
        if few < 5 or not 0.05 <= few / (few + many) <= 0.4:
            continue
        pair = sorted(
            (e.onset, e.label(column) == rare) for e in events if e.label(column) in (rare, common)
        )
        times, is_rare = (np.array(part) for part in zip(*pair, strict=True))
        before = [np.median(np.diff(times)[is_rare[1:] == kind]) for kind in (True, False)]
        if max(before) < 1.3 * min(before) and not timing_fault(times, is_rare):
            fitting.append((rare, common))
    return fitting[0] if len(fitting) == 1 else None


def timing_fault(times: Array, first: Array) -> str | None:
    """Say why two classes can't have come in random order. `first` marks one, in time order."""
    fewest = min(first.sum(), (~first).sum())
    if fewest < _FEWEST:
        return None
    switches = np.sum(first[1:] != first[:-1])
    if switches > 0.9 * len(first):
        return "they alternate, as the start and the end of one stimulus do"
    for own, other in ((times[first], times[~first]), (times[~first], times[first])):
        after = np.searchsorted(other, own).clip(1, len(other) - 1)
        for delays in (np.abs(own - other[after - 1]), np.abs(other[after] - own)):
            usual = float(np.median(delays))
            fixed = np.mean(np.abs(delays - usual) <= max(0.012, 0.1 * usual)) > 0.9
            if fixed and usual < 0.8 * np.percentile(np.diff(other), 10):
                return f"one follows the other after a fixed {1000 * usual:.0f} ms"
    return "they come in separate blocks" if switches < 0.1 * fewest else None


def signal_fault(X: Array, first: Array, times: Array) -> str | None:
    """Say in which way the classes of these epochs differ as no brain responses do."""
    if min(first.sum(), (~first).sum()) < _FEWEST:
        return None
    medians = [np.median(X[own], axis=0) for own in (first, ~first)]
    apart = np.abs(medians[0] - medians[1])
    spread = np.maximum(X[first].std(axis=0), X[~first].std(axis=0)) + 1e-9
    clear = apart > (2 + 4 / np.sqrt(min(first.sum(), (~first).sum()))) * spread
    if times[0] < _EARLIEST < times[-1] <= 2 and clear[:, times < _EARLIEST].any():
        return "their signals differ before the brain could have responded"
    if (clear & (apart > _LARGEST)).any():
        return f"their signals differ by {apart[clear].max():.0f} µV, more than brain responses do"
    return None
