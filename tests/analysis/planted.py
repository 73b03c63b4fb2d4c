"""Simulated epochs and recordings with known classes."""

import numpy as np

from bci.models.trials import Trials
from bci.processing.features import Features
from bci.recording.events import Event
from bci.recording.recording import Recording

CHANNELS = ("C3", "C4", "Pz", "Oz")


def bump(times, latency, width=0.05):
    return np.exp(-0.5 * ((times - latency) / width) ** 2)


def as_trials(X, y, sfreq=40.0, gap=2.0, extras=None):
    """Wrap epochs that come `gap` seconds apart."""
    features = Features(0.5, sfreq / 2.5, sfreq, 0.0, X.shape[2] / sfreq)
    events = [
        Event(i * gap, round(i * gap * sfreq), str(name), extra=extras[i] if extras else {})
        for i, name in enumerate(y)
    ]
    runs = np.zeros(len(y), int)
    return Trials(X, np.array(y, str), runs, events, CHANNELS[: X.shape[1]], features, sfreq)


def evoked(classes="abcd", each=60, size=1.0, seed=0, gap=2.0):
    """White noise of 1 µV; each class adds a bump of its own latency, mostly at Pz."""
    rng = np.random.default_rng(seed)
    labels = rng.permutation(np.repeat(np.arange(len(classes)), each))
    waves = bump(np.arange(32) / 40, np.linspace(0.15, 0.65, len(classes))[:, None])
    X = rng.normal(size=(len(labels), 4, 32))
    X += size * waves[labels, None] * np.array([0, 0.3, 1, 0.5])[:, None]
    return as_trials(X, np.array(list(classes))[labels], gap=gap)


def cued_recording(classes=("left", "right"), each=20, seconds=1.0, seed=0, **training):
    """One cue after another. Each class has its own bump, and damps 10 Hz on its own channel."""
    rng, sfreq = np.random.default_rng(seed), 128.0
    labels = rng.permutation(np.repeat(np.arange(len(classes)), each))
    length = round((seconds + 0.5) * sfreq)
    times = np.arange(length) / sfreq
    data = rng.normal(0, 5, (len(labels) + 2, 4, length))
    events = []
    for number, label in enumerate(labels, 1):
        rhythm = np.where(np.arange(4) == label % 4, 0.5, 3.0)[:, None]
        data[number] += rhythm * np.sin(2 * np.pi * (10 * times + rng.random((4, 1))))
        data[number, 2:] += 8 * bump(times, 0.2 + 0.45 * label / len(classes))
        extra = {"response_time": f"{rng.normal(0.45, 0.05):.3f}"}
        events.append(Event(number * length / sfreq, number * length, classes[label], extra=extra))
    recording = Recording.from_array(np.concatenate(data, axis=1), sfreq, CHANNELS, events)
    recording.meta["training"] = {"window": (0.0, seconds), **training}
    return recording
