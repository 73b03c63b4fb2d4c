"""Signal quality and stimulus timing of whole recordings."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from bci.base import limits
from bci.base.arrays import Array
from bci.processing.quality import ChannelQuality, assess, spectra
from bci.recording.recording import Recording

PIECE_SECONDS = 4.0
#: The spectrum is the median of at most this many pieces of each recording.
MOST_SPECTRA = 100
#: A channel is good if it is so for this share of the time.
GOOD_SHARE = 0.8


@dataclass(frozen=True)
class ChannelHealth:
    """`good` is a share of the time; `rms` and `mains` are medians in µV."""

    name: str
    verdict: str
    good: float
    rms: float
    mains: float


@dataclass(frozen=True)
class SignalHealth:
    """`spectra` maps each channel to frequencies and µV²/Hz; `lost` counts missing samples."""

    channels: list[ChannelHealth]
    spectra: dict[str, tuple[Array, Array]]
    lost: int


@dataclass(frozen=True)
class StimulusTiming:
    """The seconds from each stimulus to the next, without the pauses between selections."""

    intervals: Array

    @property
    def median(self) -> float:
        return float(np.median(self.intervals))

    @property
    def spread(self) -> tuple[float, float]:
        """The range of the middle 95%."""
        low, high = np.percentile(self.intervals, [2.5, 97.5])
        return float(low), float(high)


def signal_health(recordings: Sequence[Recording]) -> SignalHealth:
    """Judge every few seconds of every channel, in constant memory."""
    judged: dict[str, list[ChannelQuality]] = defaultdict(list)
    powers: dict[str, list[Array]] = defaultdict(list)
    frequencies: dict[str, Array] = {}
    lost = 0
    for recording in recordings:
        every = int(recording.n_samples / recording.sfreq / PIECE_SECONDS) // MOST_SPECTRA + 1
        for number, piece in enumerate(recording.chunks(PIECE_SECONDS)):
            lost += int(np.isnan(piece).all(axis=0).sum())
            if piece.shape[1] < max(8, recording.sfreq):
                continue
            for quality in assess(piece, recording.sfreq, recording.channels):
                judged[quality.name].append(quality)
            if number % every == 0:
                valid = np.abs(piece) < limits.MICROVOLTS
                bins, power = spectra(np.where(valid, piece, 0), recording.sfreq)
                for name, row, known in zip(recording.channels, power, valid, strict=True):
                    if known.all() and np.array_equal(frequencies.setdefault(name, bins), bins):
                        powers[name].append(row.mean(axis=0) / bins[1])
    typical = {name: (frequencies[name], np.median(rows, axis=0)) for name, rows in powers.items()}
    return SignalHealth([_channel(name, seen) for name, seen in judged.items()], typical, lost)


def stimulus_timing(recordings: Sequence[Recording]) -> StimulusTiming | None:
    """Return the intervals between stimuli, or None if there are none."""
    intervals = []
    for recording in recordings:
        events = sorted(recording.events, key=lambda event: event.onset)
        pairs = list(pairwise(events))
        inside = [(first, second) for first, second in pairs if first.selection == second.selection]
        intervals += [second.onset - first.onset for first, second in inside or pairs]
    return StimulusTiming(np.array(intervals)) if intervals else None


def _channel(name: str, seen: list[ChannelQuality]) -> ChannelHealth:
    faults = Counter(quality.verdict for quality in seen if quality.verdict != "good")
    good = 1 - faults.total() / len(seen)
    verdict = "good" if good >= GOOD_SHARE else faults.most_common(1)[0][0]
    rms, mains = np.median([(quality.rms, quality.mains) for quality in seen], axis=0)
    return ChannelHealth(name, verdict, good, float(rms), float(mains))
