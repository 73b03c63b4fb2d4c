"""Band-pass filtering and band power within an epoch."""

from collections.abc import Sequence

import numpy as np
from scipy import fft

from bci.base.arrays import Array


def in_band(n_times: int, sfreq: float, band: Sequence[float]) -> Array:
    """Tell which of an epoch's cosine components lie in `band`, whose top is excluded."""
    frequencies = np.arange(n_times) * sfreq / (2 * n_times)
    return (frequencies >= band[0]) & (frequencies < band[1])


def band_pass(X: Array, sfreq: float, band: Sequence[float]) -> Array:
    """Apply an ideal band-pass to the last axis.

    Unlike the Fourier transform, the cosine transform sees no jump between an epoch's ends.
    """
    return fft.idct(fft.dct(X, norm="ortho") * in_band(X.shape[-1], sfreq, band), norm="ortho")


def slice_windows(n_times: int, n_slices: int, length: int) -> Array:
    """Return samples × slices: evenly spread windows of `length` samples that each sum to 1."""
    starts = np.round(np.linspace(0, n_times - length, n_slices))
    offsets = np.arange(n_times)[:, None] - starts
    return ((offsets >= 0) & (offsets < length)) / length


def band_power(X: Array, sfreq: float, bands: Sequence[Sequence[float]], windows: Array) -> Array:
    """Return log power as epochs × (bands · channels) × slices."""
    power = [band_pass(X, sfreq, band) ** 2 @ windows for band in bands]
    return np.log(np.concatenate(power, axis=1) + 1e-12)
