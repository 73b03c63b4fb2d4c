"""A causal filter that keeps its state between chunks."""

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


def design(features: Features, sfreq: float) -> Array:
    """Return the second-order sections of `features` for a signal sampled at `sfreq`."""
    high = min(features.h_freq, HIGHEST_EDGE * sfreq)
    edges, kind = ([features.l_freq, high], "bandpass") if features.l_freq else (high, "lowpass")
    sections = [signal.butter(features.order, edges, kind, fs=sfreq, output="sos")]
    if features.l_freq and features.high_pass_order:
        sections = [
            signal.butter(
                features.high_pass_order, features.l_freq, "highpass", fs=sfreq, output="sos"
            ),
            signal.butter(features.order, high, fs=sfreq, output="sos"),
        ]
    for mains in features.notch:
        if mains < HIGHEST_EDGE * sfreq:
            sections.append(np.concatenate(signal.iirnotch(mains, 10, fs=sfreq))[None])
    if (length := round(features.smooth * sfreq)) > 1:
        # A moving average has its zeros evenly around the unit circle. Taking them in a scattered
        # order keeps the signal between the sections small.
        steps = np.arange(1, (length + 1) // 2)
        cosines = np.cos(2 * np.pi * steps[np.argsort(steps * 0.618034 % 1)] / length)
        zeros = [[1, -2 * cosine, 1] for cosine in cosines] + [[1, 1, 0]] * (length % 2 == 0)
        sections.append(np.array([[*(b / np.sum(b)), 1, 0, 0] for b in np.array(zeros)]))
    return np.concatenate(sections)


class CausalFilter:
    """Filters channels × samples; the output does not depend on how they are cut up."""

    def __init__(self, features: Features, sfreq: float, n_channels: int) -> None:
        self._sos = design(features, sfreq)
        self._state = np.zeros((n_channels, len(self._sos), 2))
        self._held = np.full(n_channels, np.nan)
        self._started = False

    def __call__(self, data: Array) -> Array:
        if not data.shape[1]:
            return data
        # The comparison is false for NaN too.
        if not (self._started and np.abs(data).max() < limits.MICROVOLTS):
            data = self._without_holes(data)
        else:
            self._held = data[:, -1].copy()
        filtered = np.array(data, np.float64, order="C")
        _filter_in_place(self._sos, filtered, self._state)
        return filtered

    def _without_holes(self, data: Array) -> Array:
        """Hold the last value through unusable samples, which would ruin the state for good."""
        valid = np.abs(data) < limits.MICROVOLTS
        latest = np.maximum.accumulate(np.where(valid, np.arange(data.shape[1]), -1), axis=1)
        data = np.where(latest < 0, self._held[:, None], np.take_along_axis(data, latest, axis=1))
        # Starting as if the first value had always been there spares an offset's long ringing.
        for channel in np.flatnonzero(np.isnan(self._held) & valid.any(axis=1)):
            first = valid[channel].argmax()
            data[channel, :first] = data[channel, first]
            self._state[channel] = signal.sosfilt_zi(self._sos) * data[channel, first]
        self._held = data[:, -1].copy()
        self._started = not np.isnan(self._held).any()
        return np.nan_to_num(data)
