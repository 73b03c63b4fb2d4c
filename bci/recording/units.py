"""Units of voltage, and whether values can be µV."""

import re
from dataclasses import replace

import numpy as np

from bci.base.advice import advise
from bci.base.errors import warn
from bci.recording.recording import Recording

_PREFIXES = {"": 1e6, "m": 1e3, "milli": 1e3, "n": 1e-3, "nano": 1e-3}
_PREFIXES |= dict.fromkeys(["u", "μ", "mu", "micro"], 1.0)
#: The least variation, in µV, of a signal that may be EEG.
_LEAST = 0.1
#: The most variation of such a signal.
_MOST = 5000.0
#: Text formats whose unit is known, although the files do not state it.
_IN_MICROVOLTS = ("BrainFlow", "OpenBCI GUI", "Unicorn", "Muse")


def microvolts_per(unit: str) -> float | None:
    """Return how many µV one `unit` is (`uV`, `mV`, `volts`…), or None if it is no voltage."""
    # Case folding turns the micro sign into the Greek letter.
    match = re.fullmatch(r"(\w*?)[ _-]?v(olts?)?", unit.strip().casefold())
    return _PREFIXES.get(match[1]) if match else None


def in_microvolts(recording: Recording, scale: float | None, mend: bool) -> Recording:
    """Apply the user's `scale`, or else name values that can't be µV.

    With `mend`, a slip between V and µV is put right: no other unit is that far off.
    """
    if scale is None and (size := _typical_size(recording)) and not _LEAST <= size <= _MOST:
        problem = f"{recording.name} varies by about {size:.2g} µV, which can't be EEG"
        if mend and 1e-6 <= size < 5e-4:
            scale = 1e6
            warn(
                advise(
                    f"{problem}, so its values are taken as volts.",
                    terminal="If they are not, give --scale.",
                )
            )
        elif mend and 1e6 <= size < 5e8 and recording.format not in ("text", "XDF"):
            scale = 1e-6
            warn(
                advise(
                    f"{problem}, so µV were stored as volts; that is undone.",
                    terminal="If not, give --scale.",
                )
            )
        elif recording.format in _IN_MICROVOLTS:
            warn(
                advise(
                    f"{problem}. Its program writes µV, so the electrodes were probably loose.",
                    terminal="If its values were changed since, give --scale.",
                )
            )
        else:
            hint = "1000 if they are mV" if size < 1 else "0.001 if they are nV, or µV per count"
            warn(advise(f"{problem}.", terminal=f"Multiply its values with --scale: {hint}."))
    if scale in (None, 1):
        return recording
    factor = np.float32(scale)
    return replace(recording, read=lambda start, stop: recording.read(start, stop) * factor)


def _typical_size(recording: Recording) -> float:
    """Return the usual SD over a quarter of a second, in which offsets and drift hardly count."""
    length = min(max(8, round(recording.sfreq / 4)), recording.n_samples)
    starts = np.linspace(0, recording.n_samples - length, 7).astype(int).tolist()
    if length < 8:
        return 0.0
    with np.errstate(all="ignore"):
        sizes = np.array(
            [recording.read(at, at + length).std(axis=1, dtype=float) for at in starts]
        )
    sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
    return float(np.median(sizes)) if sizes.size else 0.0
