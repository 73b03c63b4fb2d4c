"""Whether two classes can be the targets and non-targets of an oddball."""

import itertools
from collections import Counter
from collections.abc import Sequence

import numpy as np

from bci.base.arrays import Array
from bci.recording.events import Event

#: With fewer events of a class, a pattern may be chance.
_FEWEST = 10
#: No response has begun this many seconds after a stimulus.
_EARLIEST_RESPONSE = 0.05
#: No response is this many µV large.
_LARGEST_RESPONSE = 100.0
#: An epoch that ends later than this many seconds is not checked for an early difference.
_LONGEST_EPOCH = 2
#: Added to a spread, in µV, so that flat signals don't differ clearly.
_LEAST_SPREAD = 1e-9

#: An oddball is looked for among this many of the commonest markers.
_MARKERS_TRIED = 8
#: Its rare marker comes at least this often.
_FEWEST_RARE = 5
#: The least and the greatest share of its stimuli that are rare.
_RARE_SHARES = (0.05, 0.4)
#: The usual intervals before its rare and its common stimuli are within this factor.
_ALIKE_INTERVALS = 1.3

#: Classes alternate if more than this share of the events is followed by the other class.
_ALTERNATING = 0.9
#: They come in blocks if they switch less often than this for each event of the rarer class.
_IN_BLOCKS = 0.1
#: A delay is fixed if more than this share of the delays is near the usual one.
_FIXED_SHARE = 0.9
#: A delay is near the usual one within this many seconds.
_NEAR_SECONDS = 0.012
#: It is also near within this share of the usual one.
_NEAR_SHARE = 0.1
#: A fixed delay counts only below this share of a short interval within the other class.
_SHORT_DELAY = 0.8
#: An interval is short at this percentile.
_SHORT_PERCENTILE = 10


def oddball_markers(events: Sequence[Event], column: str) -> tuple[str, str] | None:
    """Return the rare and the common marker, if just one pair is counted and timed like that."""
    counts = Counter(label for event in events if (label := event.label(column)))
    least_share, greatest_share = _RARE_SHARES
    pairs = itertools.combinations(counts.most_common(_MARKERS_TRIED), 2)
    fitting = []
    for (common, n_common), (rare, n_rare) in pairs:
        share = n_rare / (n_rare + n_common)
        if n_rare < _FEWEST_RARE or not least_share <= share <= greatest_share:
            continue
        stimuli = sorted(
            (event.onset, event.label(column) == rare)
            for event in events
            if event.label(column) in (rare, common)
        )
        times, is_rare = (np.array(part) for part in zip(*stimuli, strict=True))
        intervals = [np.median(np.diff(times)[is_rare[1:] == kind]) for kind in (True, False)]
        if max(intervals) < _ALIKE_INTERVALS * min(intervals) and not timing_fault(times, is_rare):
            fitting.append((rare, common))
    return fitting[0] if len(fitting) == 1 else None


def timing_fault(times: Array, first: Array) -> str | None:
    """Say why two classes can't have come in random order.

    `times` are the onsets in order, and `first` marks those of the first class.
    """
    fewest = min(first.sum(), (~first).sum())
    if fewest < _FEWEST:
        return None
    switches = np.sum(first[1:] != first[:-1])
    if switches > _ALTERNATING * len(first):
        return "they alternate, as the start and the end of one stimulus do"
    for members in (first, ~first):
        delay = _fixed_delay(times[members], times[~members])
        if delay is not None:
            return f"one follows the other after a fixed {1000 * delay:.0f} ms"
    if switches < _IN_BLOCKS * fewest:
        return "they come in separate blocks"
    return None


def _fixed_delay(own: Array, other: Array) -> float | None:
    """Return the seconds between each onset and its neighbour in `other`, if they are fixed."""
    following = np.searchsorted(other, own).clip(1, len(other) - 1)
    since_previous = np.abs(own - other[following - 1])
    until_next = np.abs(other[following] - own)
    short_interval = np.percentile(np.diff(other), _SHORT_PERCENTILE)
    for delays in (since_previous, until_next):
        usual = float(np.median(delays))
        is_near = np.abs(delays - usual) <= max(_NEAR_SECONDS, _NEAR_SHARE * usual)
        if np.mean(is_near) > _FIXED_SHARE and usual < _SHORT_DELAY * short_interval:
            return usual
    return None


def signal_fault(X: Array, first: Array, times: Array) -> str | None:
    """Say in which way the classes of these epochs differ as no brain responses do."""
    fewest = min(first.sum(), (~first).sum())
    if fewest < _FEWEST:
        return None
    medians = [np.median(X[own], axis=0) for own in (first, ~first)]
    apart = np.abs(medians[0] - medians[1])
    spread = np.maximum(X[first].std(axis=0), X[~first].std(axis=0)) + _LEAST_SPREAD
    # A clear difference is two standard deviations, and four standard errors on top.
    clear = apart > (2 + 4 / np.sqrt(fewest)) * spread
    starts_early = times[0] < _EARLIEST_RESPONSE < times[-1] <= _LONGEST_EPOCH
    if starts_early and clear[:, times < _EARLIEST_RESPONSE].any():
        return "their signals differ before the brain could have responded"
    if (clear & (apart > _LARGEST_RESPONSE)).any():
        return f"their signals differ by {apart[clear].max():.0f} µV, more than brain responses do"
    return None
