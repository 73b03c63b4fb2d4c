"""Which stretches of raw signal can't be evidence."""

import numpy as np

from bci.base import limits
from bci.base.arrays import Array
from bci.processing.arithmetic import run_lengths
from bci.processing.holes import is_too_broken, lost_samples

#: No amplifier's range ends below this many µV; a Muse's ends at 1,000.
LOWEST_RAIL = 700.0
#: EEG never keeps one value this many seconds.
RAIL_SECONDS = 0.04
#: At a low rate, a value must still be kept for this many samples to count as a rail.
_FEWEST_RAIL_SAMPLES = 5
#: Only epochs whose span is above this percentile can be artefacts.
_ARTEFACT_PERCENTILE = 90


def at_rail(raw: Array, sfreq: float) -> Array:
    """Tell for each channel whether it sticks at its own large extreme for a while."""
    railed = np.zeros(len(raw), bool)
    run = max(_FEWEST_RAIL_SAMPLES, round(RAIL_SECONDS * sfreq))
    # Any such run covers three successive points of this grid, which is far cheaper to search.
    grid = raw[:, :: max(1, run // 3)]
    same = grid[:, 1:] == grid[:, :-1]
    for channel in np.flatnonzero((same[:, 1:] & same[:, :-1]).any(axis=1)):
        row = raw[channel]
        for extreme in (row.min(), row.max()):
            if abs(extreme) >= LOWEST_RAIL:
                railed[channel] |= bool(run_lengths(row == extreme).max() >= run)
    return railed


def broken_rows(raw: Array, sfreq: float) -> list[int]:
    """Return the channels of an epoch's raw samples that are railed, or are no numbers."""
    raw = raw[:, ~lost_samples(raw)]
    is_broken = np.asarray(~(np.abs(raw) < limits.MICROVOLTS).all(axis=1))
    is_broken[~is_broken] = at_rail(raw[~is_broken], sfreq)
    return np.flatnonzero(is_broken).tolist()


def artefacts(X: Array, limit: float | None) -> Array:
    """Mark the filtered epochs that span over `limit` µV on some channel.

    Only the largest tenth can be marked, so that one poor electrode does not cost them all.
    """
    return artefacts_by_span(np.ptp(X, axis=2).max(axis=1), limit)


def artefacts_by_span(peaks: Array, limit: float | None) -> Array:
    """Like `artefacts`, given only each epoch's largest span."""
    if limit is None or not len(peaks):
        return np.zeros(len(peaks), bool)
    return np.asarray(
        peaks > max(limit, np.percentile(peaks, _ARTEFACT_PERCENTILE, method="higher"))
    )


def rejection(raw: Array, before: Array, sfreq: float) -> str | None:
    """Return why an epoch's raw samples give no evidence, or None if they do.

    `before` is a thinned copy of the seconds before it. An electrode that has been stuck all
    that time has settled to zero after the filter, so the other electrodes can carry on.
    """
    high = raw.max(axis=1)
    low = raw.min(axis=1)
    size = max(high.max(), -low.min())
    if not size < limits.MICROVOLTS:
        lost = lost_samples(raw)
        if not lost.any():
            return "not finite"
        if is_too_broken(lost, sfreq):
            return "gap"
        return rejection(raw[:, ~lost], before, sfreq)
    stuck = high == low
    if stuck.all():
        return "railed" if size >= LOWEST_RAIL else "flat"
    if size < LOWEST_RAIL:
        return None
    railed = at_rail(raw, sfreq)
    if not railed.any():
        return None
    settled = stuck & ((before == raw[:, :1]) | np.isnan(before)).all(axis=1)
    if (railed & ~settled).any() or 2 * railed.sum() > len(raw):
        return "railed"
    return None
