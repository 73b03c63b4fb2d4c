"""Least squares to band-passed class averages."""

import itertools
from collections.abc import Sequence

import numpy as np
from scipy import fft

from bci.base.arrays import Array
from bci.classifiers.average import nearest
from bci.classifiers.parts.bands import band_pass, in_band
from bci.classifiers.parts.base import class_means
from bci.classifiers.parts.checks import require_bands, require_between
from bci.classifiers.parts.prototypes import PrototypeClassifier
from bci.classifiers.parts.validation import balanced_rate, held_back

# The widest band comes first, and wins a tie.
#: The lower edges that are tried, in Hz.
LOW_EDGES = (0, 1, 2, 3, 4, 6, 8)
#: The upper edges that are tried, in Hz.
HIGH_EDGES = (32, 26, 21, 17, 14, 11, 9, 7, 5, 3)


class FilteredAverage(PrototypeClassifier):
    """Picks the nearest average within a band, `band_` (Wong et al. 2006, section 2.2.2).

    Parameters
    ----------
    bands
        The low and high edges to try, in Hz; None tries a grid from 0 to 32 Hz. The band that
        classifies best is kept.
    validation
        The share of the epochs, from 0 to 1, on which the bands are compared.
    n_channels
        How many channels to join, of those that classify best alone. None joins all.
    sfreq
        The epochs' rate, in Hz. Training sets it.
    random_state
        Seeds the random draws; None draws anew at each fit.

    Attributes
    ----------
    classes_
        The class labels, sorted.
    channels_
        The indices of the channels used, best first if they were ranked.
    weights_
        One time series for each class: classes × channels used × samples.
    bias_
        Each class's offset, shape (classes,).
    band_
        The low and high edge that were chosen, in Hz.

    References
    ----------
    Wong et al. (2006), section 2.2.2.
    """

    def __init__(
        self,
        bands: Sequence[Sequence[float]] | None = None,
        validation: float = 240 / 560,
        n_channels: int | None = None,
        sfreq: float = 62.5,
        random_state: int | None = 0,
    ) -> None:
        self.bands = bands
        self.validation = validation
        self.n_channels = n_channels
        self.sfreq = sfreq
        self.random_state = random_state

    def _solve(self, X: Array, indices: Array) -> tuple[Array, Array]:
        self.band_ = np.array(self._best_band(X, indices), dtype=float)
        # The filter is a projection, so filtering the epochs too would change no inner product.
        return nearest(band_pass(class_means(X, indices), self.sfreq, self.band_.tolist()))

    def _best_band(self, X: Array, indices: Array) -> Sequence[float]:
        grid = [band for band in itertools.product(LOW_EDGES, HIGH_EDGES) if band[0] < band[1]]
        bands = self.bands or grid
        require_bands("bands", bands)
        require_between("validation", self.validation, 0, 1)
        start = np.random.default_rng(self.random_state).random()
        held = held_back(indices, self.validation, start)
        spectra = fft.dct(X, norm="ortho")
        means = class_means(spectra[~held], indices[~held])
        # Each frequency's part in each class's output, for each epoch. A band sums some of them.
        by_frequency = np.einsum("ecf,kcf->ekf", spectra[held], means) - 0.5 * (means**2).sum(1)

        def rate(band: Sequence[float]) -> float:
            outputs = by_frequency @ in_band(X.shape[2], self.sfreq, band)
            return balanced_rate(outputs.argmax(axis=1), indices[held])

        return max(bands, key=rate)
