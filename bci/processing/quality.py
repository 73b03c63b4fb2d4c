"""Signal quality per channel, from a few seconds of raw signal."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bci.base import limits
from bci.base.advice import advise
from bci.base.arrays import Array
from bci.processing.rejection import at_rail

#: The band in which a channel's size is measured, in Hz. Scalp EEG has 5 to 30 µV RMS there.
_EEG_BAND = (2, 40)
#: A channel is flat below this many µV RMS.
FLAT = 0.3
#: A channel is noisy above this many µV RMS.
NOISY = 60.0
#: A channel hums above this many µV RMS at the mains frequency.
MAINS = 25.0
#: Hum is measured within this many Hz of the mains frequency.
_HUM_WIDTH = 2
#: A spectrum needs this many samples.
_FEWEST_SAMPLES = 8
#: A channel is missing if less than this share of its samples is valid.
_LEAST_VALID = 0.5

# The sizes (RMS) by which another unit than µV is recognised.
_SILENT_BELOW = 1e-9
_VOLTS_BELOW = 5e-4
_MILLIVOLTS_BELOW = 0.1
_COUNTS_ABOVE = 2000

REMEDIES = {
    "missing": "No valid samples arrive. Check the amplifier and its link.",
    "railed": "It is stuck at the end of the amplifier's range. Reseat the electrode.",
    "flat": "There is no signal. Check that it is plugged in and not bridged to the reference.",
    "mains": "It picks up mains hum. Add gel, check the ground, and move power cables away.",
    "noisy": "It is too large for EEG. Improve its contact, and relax jaw and neck.",
}


@dataclass(frozen=True)
class ChannelQuality:
    """`verdict` is `good` or a key of `REMEDIES`; `rms` (2 to 40 Hz) and `mains` are in µV."""

    name: str
    verdict: str
    rms: float
    mains: float


def assess(
    data: Array, sfreq: float, channels: Sequence[str], mains: float | None = None
) -> list[ChannelQuality]:
    """Judge raw µV, channels × samples. Without `mains`, both 50 and 60 Hz are looked at."""
    valid = np.abs(data) < limits.MICROVOLTS
    if not valid.all():
        data = np.array([_interpolated(row, known) for row, known in zip(data, valid, strict=True)])
    if data.shape[1] < _FEWEST_SAMPLES:
        return [ChannelQuality(name, "missing", 0.0, 0.0) for name in channels]
    frequencies, power = spectra(data, sfreq)
    low, high = _EEG_BAND
    rms = _band_rms(power, (frequencies >= low) & (frequencies <= high))
    mains_frequencies = [mains] if mains else [50, 60]
    hum_bands = [np.abs(frequencies - each) <= _HUM_WIDTH for each in mains_frequencies]
    hum = np.max([_band_rms(power, band) for band in hum_bands], axis=0)
    # Broad noise reaches the mains frequency too, but does not stand out there.
    humming = (hum > MAINS) & (hum > rms / 2)
    faults = {
        "missing": valid.mean(axis=1) < _LEAST_VALID,
        "railed": at_rail(data, sfreq),
        "flat": rms < FLAT,
        "mains": humming,
        "noisy": rms > NOISY,
    }
    # The first fault that a channel has is its verdict.
    verdicts = np.select(list(faults.values()), list(faults), "good")
    return [
        ChannelQuality(name, str(verdicts[row]), float(rms[row]), float(hum[row]))
        for row, name in enumerate(channels)
    ]


def spectra(data: Array, sfreq: float) -> tuple[Array, Array]:
    """Return frequencies, and each second's power in µV² per bin: channels × seconds × bins."""
    length = min(max(_FEWEST_SAMPLES, round(sfreq)), data.shape[1])
    whole = data.shape[1] // length * length
    pieces = data[:, -whole:].astype(float).reshape(len(data), -1, length)
    # Each second loses its mean and its slope, which would leak into the low frequencies.
    ramp = np.linspace(-1, 1, length)
    pieces = pieces - pieces.mean(axis=2, keepdims=True)
    pieces -= (pieces @ ramp)[..., None] * (ramp / (ramp @ ramp))
    window = np.hanning(length)
    power = np.abs(np.fft.rfft(pieces * window)) ** 2 * (2 / (length * (window @ window)))
    return np.fft.rfftfreq(length, 1 / sfreq), power


def unit_doubt(qualities: Sequence[ChannelQuality], whole_numbers: bool) -> str | None:
    """Say so if the values as a whole look like another unit than µV."""
    sizes = [
        quality.rms
        for quality in qualities
        if quality.verdict not in ("missing", "railed") and quality.rms > _SILENT_BELOW
    ]
    if not sizes:
        return None
    typical = float(np.median(sizes))
    if typical < _MILLIVOLTS_BELOW:
        unit, scale = ("volts", "1e6") if typical < _VOLTS_BELOW else ("millivolts", "1000")
        return advise(
            f"The signal's size is {typical:.1g}, which looks like {unit} and not µV.",
            terminal=f"Add --set scale={scale}, or put that scale in the profile.",
            console=f"Put a scale of {scale} in the profile.",
        )
    if typical > _COUNTS_ABOVE or (whole_numbers and typical > NOISY):
        return (
            f"The signal's size is {typical:,.0f}, which looks like converter counts and not µV. "
            "If the electrodes are on, set scale in the profile to the µV of one count."
        )
    return None


def _band_rms(power: Array, in_band: Array) -> Array:
    # The median over seconds keeps a blink from condemning an electrode.
    return np.sqrt(np.median(power[..., in_band].sum(axis=2), axis=1))


def _interpolated(row: Array, valid: Array) -> Array:
    known = np.flatnonzero(valid)
    return np.interp(np.arange(len(row)), known, row[known]) if len(known) else np.zeros(len(row))
