"""An LSL amplifier in another process, with a simulated person who keeps finishing words.

They see the flashes that a run publishes, and take an offer at nearly every selection, which is
the most work that typing can give the language model and the vocabulary. Row 0 counts the samples.
"""

import contextlib
import multiprocessing
import time

import common  # noqa: F401
import numpy as np
import pylsl
import rig

from bci import train
from bci.acquisition.streams.markers import decode
from bci.acquisition.streams.outlets import MARKERS
from tests.synthetic import speller_recording

CHANNELS = 64
SFREQ = 1000
#: The samples in a chunk.
CHUNK = 32
#: The key that is attended in each selection, over and over.
KEYS = ("<word1>", "<word2>", "<word1>", "<word3>", "<word1>", "<word2>", "<word1>", "<send>")
#: The height of the response on each channel, in µV.
RESPONSE = 0.5
#: The standard deviation of the noise, in µV.
NOISE = 10
#: The seconds from a flash to the response's peak.
PEAK_SECONDS = 0.3
#: The response is a bell with this standard deviation.
WIDTH_SECONDS = 0.06
#: The responses to older targets than this many have died away.
KEPT_TARGETS = 20


def model():
    names = rig.labels(CHANNELS)
    calibration = speller_recording("ABCDEFGHIJ", 5, float(SFREQ), RESPONSE, channels=names)
    return train(calibration, channels=names[1:])


@contextlib.contextmanager
def sending():
    """Yield the time, on LSL's clock, at which the first sample was due."""
    start = pylsl.local_clock()
    sender = multiprocessing.get_context("spawn").Process(target=_send, args=(start,))
    sender.start()
    try:
        yield start
    finally:
        sender.kill()
        sender.join()


def _send(start):
    outlet = rig.open_outlet(CHANNELS, SFREQ)
    rng = np.random.default_rng(0)
    search = pylsl.ContinuousResolver("source_id", MARKERS)
    inlet = None
    targets = []
    first = CHUNK * int((pylsl.local_clock() - start) * SFREQ / CHUNK)
    while True:
        if inlet is None and (found := search.results()):
            inlet = pylsl.StreamInlet(found[0])
        if inlet is not None:
            targets = [*targets[-KEPT_TARGETS:], *_target_onsets(inlet)]
        index = first + np.arange(CHUNK)
        times = start + index / SFREQ
        chunk = rng.normal(0, NOISE, (CHUNK, CHANNELS + 1))
        for onset in targets:
            chunk += RESPONSE * np.exp(
                -0.5 * ((times[:, None] - onset - PEAK_SECONDS) / WIDTH_SECONDS) ** 2
            )
        chunk[:, 0] = index % rig.COUNTER_PERIOD
        chunk[:, -1] = 0
        time.sleep(max(0.0, times[-1] - pylsl.local_clock()))
        outlet.push_chunk(chunk.astype(np.float32), times[-1])
        first += CHUNK


def _target_onsets(inlet):
    for (text,), onset in zip(*inlet.pull_chunk(), strict=True):
        flash = decode(text)
        if flash.symbols and KEYS[flash.selection % len(KEYS)] in flash.symbols:
            yield onset
