"""Signal quality per channel, from a few seconds of raw signal."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bci.base import limits
from bci.base.advice import advise
from bci.base.arrays import Array
from bci.processing.rejection import at_rail

#: Thresholds in µV RMS. Scalp EEG has about 5 to 30 between 2 and 40 Hz.
FLAT, NOISY, MAINS = 0.3, 60.0, 25.0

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
        data = np.array([_bridged(row, known) for row, known in zip(data, valid, strict=True)])
    if data.shape[1] < 8:
        return [ChannelQuality(name, "missing", 0.0, 0.0) for name in channels]
    frequencies, power = spectra(data, sfreq)
    hums = [np.abs(frequencies - hum) <= 2 for hum in ([mains] if mains else [50, 60])]
    # The median over seconds keeps a blink from condemning an electrode.
    rms, *each = (
        np.sqrt(np.median(power[..., band].sum(axis=2), axis=1))
        for band in [(frequencies >= 2) & (frequencies <= 40), *hums]
    )
    hum = np.max(each, axis=0)
    # Broad noise reaches the mains frequency too, but does not stand out there.
    humming = (hum > MAINS) & (hum > rms / 2)
    faults = [valid.mean(axis=1) < 0.5, at_rail(data, sfreq), rms < FLAT, humming, rms > NOISY]
    verdicts = np.select(faults, list(REMEDIES), "good")
    return [
        ChannelQuality(name, str(verdicts[i]), float(rms[i]), float(hum[i]))
        for i, name in enumerate(channels)
    ]


def spectra(data: Array, sfreq: float) -> tuple[Array, Array]:
    """Return frequencies, and each second's power in µV² per bin: channels × seconds × bins."""
    length = min(max(8, round(sfreq)), data.shape[1])
    whole = data.shape[1] // length * length
    pieces = data[:, -whole:].astype(float).reshape(len(data), -1, length)
    ramp = np.linspace(-1, 1, length)
    pieces = pieces - pieces.mean(axis=2, keepdims=True)
    pieces -= (pieces @ ramp)[..., None] * (ramp / (ramp @ ramp))
    window = np.hanning(length)
    power = np.abs(np.fft.rfft(pieces * window)) ** 2 * (2 / (length * (window @ window)))
    return np.fft.rfftfreq(length, 1 / sfreq), power


def unit_doubt(qualities: Sequence[ChannelQuality], whole_numbers: bool) -> str | None:
    """Say so if the values as a whole look like another unit than µV."""
    sizes = [q.rms for q in qualities if q.verdict not in ("missing", "railed") and q.rms > 1e-9]
    typical = float(np.median(sizes)) if sizes else 10.0
    if typical < 0.1:
        unit, scale = ("volts", "1e6") if typical < 5e-4 else ("millivolts", "1000")
        return advise(
            f"The signal's size is {typical:.1g}, which looks like {unit} and not µV.",
            terminal=f"Add --set scale={scale}, or put that scale in the profile.",
            console=f"Put a scale of {scale} in the profile.",
        )
    if typical > 2000 or (whole_numbers and typical > NOISY):
        return (
            f"The signal's size is {typical:,.0f}, which looks like converter counts and not µV. "
            "If the electrodes are on, set scale in the profile to the µV of one count."
        )
    return None


def _bridged(row: Array, valid: Array) -> Array:
    known = np.flatnonzero(valid)
    return np.interp(np.arange(len(row)), known, row[known]) if len(known) else np.zeros(len(row))
