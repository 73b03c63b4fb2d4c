"""Quick synthetic speller recordings, for tests that need no source."""

import numpy as np

from bci.paradigms.flashes import repetitions
from bci.paradigms.keyboard import load_keyboard
from bci.recording.events import Event
from bci.recording.recording import Recording
from bci.recording.writer import Recorder

CHANNELS = ("Fz", "Cz", "Pz", "Oz")


def speller_recording(text="HELLO", rounds=5, sfreq=128.0, size=6.0, seed=0, channels=CHANNELS):
    """White noise of 10 µV, plus a bump of `size` µV 300 ms after each target flash."""
    rng = np.random.default_rng(seed)
    schedule = repetitions(load_keyboard("classic"), "row-column", rng)
    events, time = [], 2.0
    for number, symbol in enumerate(text):
        for flash in (flash for _ in range(rounds) for flash in next(schedule)):
            sample = round(time * sfreq)
            kind = "target" if symbol in flash else "nontarget"
            events.append(Event(sample / sfreq, sample, kind, number, flash, symbol))
            time += 0.175
        time += 2.0
    data = rng.normal(0, 10, (len(channels), round(time * sfreq)))
    bump = size * np.exp(-0.5 * ((np.arange(round(0.8 * sfreq)) / sfreq - 0.3) / 0.06) ** 2)
    for event in events:
        if event.trial_type == "target":
            data[:, event.sample : event.sample + len(bump)] += bump
    return Recording.from_array(data, sfreq, channels, events)


def save(recording, root, subject="test"):
    with Recorder(root, subject, "speller", recording.sfreq, recording.channels) as recorder:
        recorder.write(recording.data)
        for event in recording.events:
            recorder.add(event)
    return recorder.path
