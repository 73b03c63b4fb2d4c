"""A causal filter that keeps its state between chunks."""

from functools import partial

import numpy as np
from scipy import signal

from bci.base import limits
from bci.base.arrays import Array
from bci.processing.features import HIGHEST_EDGE, Features

try:
    # For a few samples, the checks in scipy's public function cost 20 times the filtering.
    from scipy.signal._sosfilt import _sosfilt as _filter_in_place
except ImportError:

    def _filter_in_place(sos: Array, data: Array, state: Array) -> None:
        data[:], final = signal.sosfilt(sos, data, zi=state.swapaxes(0, 1))
        state[:] = final.swapaxes(0, 1)


#: A notch is as wide as its frequency divided by this.
_NOTCH_QUALITY = 10
#: Multiples of this number, modulo 1, are scattered as evenly as can be.
_GOLDEN_RATIO = 0.618034


def design(features: Features, sfreq: float) -> Array:
    """Return the second-order sections of `features` for a signal sampled at `sfreq`."""
    sections = [_band_pass(features, sfreq)]
    for mains in features.notch:
        if mains < HIGHEST_EDGE * sfreq:
            numerator, denominator = signal.iirnotch(mains, _NOTCH_QUALITY, fs=sfreq)
            sections.append(np.array([[*numerator, *denominator]]))
    smoothed_samples = round(features.smooth * sfreq)
    if smoothed_samples > 1:
        sections.append(_moving_average(smoothed_samples))
    return np.concatenate(sections)


def _band_pass(features: Features, sfreq: float) -> Array:
    low = features.l_freq
    high = min(features.h_freq, HIGHEST_EDGE * sfreq)
    butterworth = partial(signal.butter, fs=sfreq, output="sos")
    if not low:
        return butterworth(features.order, high, "lowpass")
    if not features.high_pass_order:
        return butterworth(features.order, [low, high], "bandpass")
    high_pass = butterworth(features.high_pass_order, low, "highpass")
    low_pass = butterworth(features.order, high, "lowpass")
    return np.concatenate([high_pass, low_pass])


def _moving_average(length: int) -> Array:
    """Return a moving average as sections, each with one pair of its zeros."""
    # The zeros lie evenly around the unit circle. Taking them in a scattered order keeps the
    # signal between the sections small.
    steps = np.arange(1, (length + 1) // 2)
    scattered = steps[np.argsort(steps * _GOLDEN_RATIO % 1)]
    numerators = [[1, -2 * cosine, 1] for cosine in np.cos(2 * np.pi * scattered / length)]
    if length % 2 == 0:
        # The zero at half the sampling rate has no partner.
        numerators.append([1, 1, 0])
    denominator = (1, 0, 0)
    return np.array([[*(each / np.sum(each)), *denominator] for each in np.array(numerators)])


class CausalFilter:
    """Filters channels × samples; the output does not depend on how they are cut up."""

    def __init__(self, features: Features, sfreq: float, n_channels: int) -> None:
        self._sos = design(features, sfreq)
        self._state = np.zeros((n_channels, len(self._sos), 2))
        self._last_values = np.full(n_channels, np.nan)
        self._started = False

    def __call__(self, data: Array) -> Array:
        if not data.shape[1]:
            return data
        # The comparison is false for NaN too.
        if self._started and np.abs(data).max() < limits.MICROVOLTS:
            self._last_values = data[:, -1].copy()
        else:
            data = self._without_holes(data)
        filtered = np.array(data, np.float64, order="C")
        _filter_in_place(self._sos, filtered, self._state)
        return filtered

    def _without_holes(self, data: Array) -> Array:
        """Hold the last value through unusable samples, which would ruin the state for good."""
        valid = np.abs(data) < limits.MICROVOLTS
        # For each sample, the index of the latest valid one, or -1 if this chunk has had none.
        latest = np.maximum.accumulate(np.where(valid, np.arange(data.shape[1]), -1), axis=1)
        data = np.where(
            latest < 0, self._last_values[:, None], np.take_along_axis(data, latest, axis=1)
        )
        # Starting as if the first value had always been there spares an offset's long ringing.
        for channel in np.flatnonzero(np.isnan(self._last_values) & valid.any(axis=1)):
            first = valid[channel].argmax()
            data[channel, :first] = data[channel, first]
            self._state[channel] = signal.sosfilt_zi(self._sos) * data[channel, first]
        self._last_values = data[:, -1].copy()
        self._started = not np.isnan(self._last_values).any()
        return np.nan_to_num(data)
