"""The simulated participant's resting EEG: 1/f background, rhythms and blinks."""

from collections.abc import Sequence

import numpy as np
from scipy import signal

from bci.base.arrays import Array
from bci.processing.positions import position

Place = tuple[float, float]
LEFT_HAND = (0.4, 0.0)
RIGHT_HAND = (-0.4, 0.0)

# Place, width, frequency and µV RMS. The first two are the left hand's, the next two the right's.
_RHYTHMS: list[tuple[Place, float, float, float]] = [
    (LEFT_HAND, 0.25, 11.0, 6.0),
    (LEFT_HAND, 0.25, 21.0, 3.5),
    (RIGHT_HAND, 0.25, 11.0, 6.0),
    (RIGHT_HAND, 0.25, 21.0, 3.5),
    ((0.0, -0.7), 0.4, 10.0, 7.0),
]
_BACKGROUND_UV = 11.0
_SENSOR_UV = 1.0
#: So many of the rhythms are the hands'.
_HAND_RHYTHMS = 4
#: The background's correlation falls by e over this distance, in radii of the head.
_CORRELATION_DISTANCE = 0.9
#: The share of the background's power that each electrode has alone.
_UNSHARED_POWER = 0.03
#: The band in which a decoder looks, in Hz.
_LOWEST_HZ = 0.5
_HIGHEST_HZ = 14


class Head:
    """Turns sources at places on the head into channels, which may be bipolar pairs."""

    def __init__(self, channels: Sequence[str], sfreq: float, rng: np.random.Generator) -> None:
        self._sfreq = sfreq
        self._rng = rng
        parts = [name.split("-", 1) if position(name) else [name] for name in channels]
        electrodes = list(dict.fromkeys(part for pair in parts for part in pair))
        self._places = np.array([position(name) or _spiral(i) for i, name in enumerate(electrodes)])
        self._leads = np.zeros((len(channels), len(electrodes)))
        for row, pair in enumerate(parts):
            self._leads[row, [electrodes.index(part) for part in pair]] = [1, -1][: len(pair)]
        distances = np.linalg.norm(self._places[:, None] - self._places, axis=2)
        shared = np.exp(-distances / _CORRELATION_DISTANCE)
        spread = np.linalg.cholesky(shared + _UNSHARED_POWER * np.eye(len(electrodes)))
        self._mixing = _BACKGROUND_UV * self._leads @ spread
        self._patterns = np.stack([size * self.pattern(at, w) for at, w, _, size in _RHYTHMS], 1)
        self._filters = [_pink(sfreq), *(_resonator(hz, sfreq) for _, _, hz, _ in _RHYTHMS)]
        self._ahead = np.empty((_HAND_RHYTHMS + len(channels), 0))
        counts = [len(electrodes), *[1] * len(_RHYTHMS)]
        self._states = [
            np.zeros((count, max(map(len, both)) - 1))
            for count, both in zip(counts, self._filters, strict=True)
        ]

    def pattern(self, place: Place, width: float) -> Array:
        """Return how strongly each channel sees a source."""
        return self._leads @ np.exp(-0.5 * ((self._places - place) ** 2).sum(axis=1) / width**2)

    def resting_eeg(self, hands: Array) -> Array:
        """Return the next samples. `hands` (2 × samples) scales the left and right rhythms."""
        count = hands.shape[1]
        while self._ahead.shape[1] < count:
            self._ahead = np.concatenate([self._ahead, self._next_second()], axis=1)
        now = self._ahead[:, :count]
        self._ahead = self._ahead[:, count:]
        scaled = now[:_HAND_RHYTHMS] * np.repeat(hands, 2, axis=0)
        return now[_HAND_RHYTHMS:] + self._patterns[:, :_HAND_RHYTHMS] @ scaled

    def _next_second(self) -> Array:
        """Return the hands' four rhythms, and below them all else as the channels see it."""
        length = round(self._sfreq) + 1
        sources = []
        for i, (b, a) in enumerate(self._filters):
            white = self._rng.normal(size=(len(self._states[i]), length))
            source, self._states[i] = signal.lfilter(b, a, white, zi=self._states[i])
            sources.append(source)
        rhythms = np.concatenate(sources[1:])
        sensor = self._rng.normal(0, _SENSOR_UV, (len(self._leads), length))
        alpha = self._patterns[:, _HAND_RHYTHMS:] @ rhythms[_HAND_RHYTHMS:]
        others = self._mixing @ sources[0] + alpha + sensor
        return np.concatenate([rhythms[:_HAND_RHYTHMS], others])

    def detectability(self, wave: Array) -> float:
        """Return the d′ with which an ideal decoder finds `wave` (channels × samples) at rest."""
        frequencies = np.fft.rfftfreq(wave.shape[1], 1 / self._sfreq)
        band = (frequencies > _LOWEST_HZ) & (frequencies < _HIGHEST_HZ)
        gains = np.abs(
            [signal.freqz(b, a, frequencies[band], fs=self._sfreq)[1] for b, a in self._filters]
        )
        total = 0.0
        for gain, part in zip(gains.T, np.fft.rfft(wave)[:, band].T, strict=True):
            mixing = np.hstack([gain[0] * self._mixing, gain[1:] * self._patterns])
            noise = mixing @ mixing.T + _SENSOR_UV**2 * np.eye(len(wave))
            total += (part.conj() @ np.linalg.solve(noise, part)).real
        return float(np.sqrt(2 * total / wave.shape[1]))


def _spiral(number: int) -> Place:
    """A place for an electrode whose name tells nothing; the first lies near Pz."""
    radius = 0.8 * np.sqrt((number * 0.618 + 0.25) % 1)
    angle = number * 2.4 - np.pi / 2
    return radius * np.cos(angle), radius * np.sin(angle)


def _unit_power(b: Array, a: Array, sfreq: float) -> tuple[Array, Array]:
    impulse = signal.lfilter(b, a, signal.unit_impulse(round(8 * sfreq)))
    return b / np.linalg.norm(impulse), a


def _pink(sfreq: float) -> tuple[Array, Array]:
    # Poles and zeros that alternate along the frequency axis make the power fall as 1/f.
    poles = np.array([0.4, 3.0, 20.0])
    zeros = np.array([1.1, 8.0])
    b, a = (np.poly(np.exp(-2 * np.pi * hz / sfreq)) for hz in (zeros, poles))
    return _unit_power(b, a, sfreq)


def _resonator(hz: float, sfreq: float) -> tuple[Array, Array]:
    b, a = signal.iirpeak(min(hz, 0.45 * sfreq), 5, fs=sfreq)
    return _unit_power(b, a, sfreq)
