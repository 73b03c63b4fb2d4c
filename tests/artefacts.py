"""What goes wrong with a twin's EEG. The sizes are textbook ones, and know nothing of the guard."""

import numpy as np
from scipy import signal

from bci.processing.positions import position
from bci.simulation.twin import Circumstances

#: A blink's share at each distance from between the eyes, on a head of radius 1: at Fpz, Fz, Cz,
#: Pz and Oz. Its peak at Fpz is in µV.
BLINK_SPREAD = ((0.2, 0.6, 1.0, 1.4, 1.8), (1.0, 0.4, 0.18, 0.1, 0.03))
BLINK_PEAK, BLINK_SECONDS = 250.0, 0.35


class Changed(Circumstances):
    """The amplifier sends `mixing` times the EEG plus `added`, from `start` to `stop` seconds."""

    def __init__(self, person, added=None, mixing=None, start=0.0, stop=np.inf):
        self._added = added
        self._mixing = mixing
        self._span = (start * person.sfreq, stop * person.sfreq)

    def amplified(self, eeg, first):
        if not self._span[0] <= first < self._span[1]:
            return eeg
        if self._mixing is not None:
            eeg = self._mixing @ eeg
        if self._added is not None:
            numbers = np.arange(first, first + eeg.shape[1])
            eeg = eeg + self._added[:, numbers % self._added.shape[1]]
        return eeg


class BlinkingAtFlashes(Circumstances):
    """A blink begins about 80 ms after each flash."""

    def __init__(self, rng):
        self._rng = rng

    def response(self, person, size):
        response = super().response(person, size)
        wave = blink(person) * self._rng.lognormal(0, 0.2)
        start = round(self._rng.uniform(0.06, 0.1) * person.sfreq)
        response[:, start : start + wave.shape[1]] += wave
        return response


def places(person):
    return np.array([position(name) or (0.0, 0.0) for name in person.channels])


def blink(person):
    """The lid closes in a third of the time, and opens in the rest."""
    phase = np.linspace(0, 1, round(BLINK_SECONDS * person.sfreq))
    wave = np.sin(np.pi * phase**0.63) ** 2
    distances = np.linalg.norm(places(person) - (0, 1), axis=1)
    return BLINK_PEAK * np.outer(np.interp(distances, *BLINK_SPREAD), wave)


def blinks(person, count, rng, per_minute=40):
    added = np.zeros((len(person.channels), count))
    wave = blink(person)
    total = round(per_minute * count / person.sfreq / 60)
    for start in rng.integers(0, count - wave.shape[1], total):
        added[:, start : start + wave.shape[1]] += wave * rng.lognormal(0, 0.3)
    return added


def walk(person, count, rng, microvolts):
    """Each channel wanders by so many µV in a second."""
    steps = rng.normal(0, microvolts / person.sfreq**0.5, (len(person.channels), count))
    return steps.cumsum(axis=1)


def sweat(person, count, rng):
    """Waves of 150 µV below 0.5 Hz, half of whose power the reference gives to all channels."""
    band = signal.butter(2, 0.5, fs=person.sfreq, output="sos")
    waves = signal.sosfilt(band, rng.normal(size=(len(person.channels) + 1, count)))
    waves = waves[1:] + waves[0]
    return 150 * waves / waves.std()


def hum(person, count, rng):
    """About 1 mV of slightly mistuned mains and its third harmonic, which swells and fades."""
    times = np.arange(count) / person.sfreq
    phase = 2 * np.pi * 50.2 * times
    swell = 1 + 0.5 * np.sin(2 * np.pi * times / 7)
    wave = swell * (np.sin(phase) + 0.05 * np.sin(3 * phase))
    return np.outer(1000 * rng.lognormal(0, 0.5, len(person.channels)), wave)


def chewing(person, count, rng):
    """Bursts of muscle at about 1.4 Hz, largest at the temples, on the jaw's own slow wave."""
    pace = 1.4 * rng.lognormal(0, 0.15, count // round(person.sfreq) + 1)
    phase = 2 * np.pi * np.repeat(pace, round(person.sfreq))[:count].cumsum() / person.sfreq
    band = signal.butter(1, 20, "high", fs=person.sfreq, output="sos")
    muscle = signal.sosfilt(band, rng.normal(size=(len(person.channels), count)))
    x, y = places(person).T
    near = 0.3 + np.exp(-((np.abs(x) - 0.8) ** 2 + (y - 0.2) ** 2) / 0.5)
    return near[:, None] * (120 * muscle * np.maximum(np.sin(phase), 0) ** 2 + 50 * np.sin(phase))


def mishap(name, person, seconds, rng, **span):
    """Return the circumstances of this name, which repeat after so many seconds."""
    count = round(seconds * person.sfreq)
    same = np.eye(len(person.channels))
    if name == "blinks at each flash":
        return BlinkingAtFlashes(rng)
    changes = {
        "clean": lambda: {},
        "headset off": lambda: {"mixing": 0 * same, "added": walk(person, count, rng, 100)},
        "headset off, quiet": lambda: {"mixing": 0 * same, "added": walk(person, count, rng, 20)},
        "drift": lambda: {"added": walk(person, count, rng, 30)},
        "sweat": lambda: {"added": sweat(person, count, rng)},
        "hum": lambda: {"added": hum(person, count, rng)},
        "gain 4": lambda: {"mixing": 4 * same},
        "gain 2": lambda: {"mixing": 2 * same},
        "gain 1/4": lambda: {"mixing": same / 4},
        "blinks": lambda: {"added": blinks(person, count, rng)},
        "chewing and blinks": lambda: {
            "added": chewing(person, count, rng) + blinks(person, count, rng)
        },
        "another order": lambda: {"mixing": same[rng.permutation(len(same))]},
        "another reference": lambda: {"mixing": same - same.mean(axis=0)},
    }
    return Changed(person, **changes[name](), **span)
