"""How much faster than real time a replay from disk runs, and how quickly `bci --help` answers."""

import subprocess
import sys
import tempfile
import timeit
from functools import partial
from pathlib import Path

import common  # noqa: F401
import numpy as np
import rig

import bci
from tests.synthetic import save, speller_recording


def median_seconds(work):
    work()
    return np.median(timeit.repeat(work, number=1, repeat=5))


for channels, sfreq in rig.SIZES:
    made = speller_recording("GOOD_MORNING", 10, float(sfreq), 3, channels=rig.labels(channels))
    with tempfile.TemporaryDirectory() as folder:
        replay = partial(bci.replay, save(made, Path(folder)), rig.model(channels, sfreq))
        ratio = made.n_samples / sfreq / median_seconds(replay)
    print(f"replay at {channels} channels × {sfreq} Hz: {ratio:.0f}× real time")
ask = partial(subprocess.run, [sys.executable, "-m", "bci", "--help"], capture_output=True)
print(f"bci --help: {median_seconds(ask):.2f} s")
