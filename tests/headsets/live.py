"""Running an emulated headset in a process of its own, in real time.

The schedule's time 0 is when the product first asks for samples. From then on the true time of
a sample is `Running.zero + schedule.times(number, sfreq)`, on LSL's clock.
"""

import contextlib
import json
import pickle
import subprocess
import sys
import tempfile
from collections import deque
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pylsl

from tests.headsets.radio import Schedule

#: The name of the stimulus program's marker stream.
FLASHES = "flashes"


@dataclass
class Headset:
    """`signal` is µV, channels × samples by true number, and starts over when it runs out.

    By default row r sits at 100·r µV with 5 µV of noise. `flashes` are (seconds, text) pairs
    that a separate program sends as markers, stamped with their true times. Each kind of
    headset has a `run(log)`, which logs "ready" and then serves until it is killed.
    """

    schedule: Schedule = field(default_factory=Schedule)
    signal: np.ndarray | None = None
    flashes: tuple = ()

    def electrodes(self, count):
        if self.signal is not None:
            return self.signal
        return 100.0 * np.arange(count)[:, None] + np.random.default_rng(0).normal(
            0, 5, (count, 9973)
        )


class StimulusProgram:
    def __init__(self, flashes):
        self._due = deque(flashes)
        if flashes:
            info = pylsl.StreamInfo(FLASHES, "Markers", 1, 0, "string", FLASHES)
            self._outlet = pylsl.StreamOutlet(info)

    def advance(self, zero, now):
        while self._due and self._due[0][0] <= now:
            seconds, text = self._due.popleft()
            self._outlet.push_sample([text], zero + seconds)


class Running:
    """What the emulator has logged so far."""

    def __init__(self, process, log):
        self.process = process
        self._log = log

    def logged(self, key):
        lines = self._log.read_text().split("\n")[:-1]
        return [value for name, value in map(json.loads, lines) if name == key]

    @property
    def port(self):
        return self.logged("ready")[0]

    @property
    def zero(self):
        return self.logged("zero")[0]


@contextlib.contextmanager
def emulate(headset):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "headset").write_bytes(pickle.dumps(headset))
        program = f"from tests.headsets.live import _serve; _serve({folder!r})"
        root = Path(__file__).parents[2]
        with subprocess.Popen(
            [sys.executable, "-c", program], stdout=subprocess.PIPE, cwd=root
        ) as process:
            try:
                assert process.stdout.readline(), "the emulator did not start"
                yield Running(process, Path(folder, "log"))
            finally:
                process.kill()


def _serve(folder):
    with Path(folder, "log").open("w") as file:

        def log(key, value):
            print(json.dumps([key, value]), file=file, flush=True)
            if key == "ready":
                print(flush=True)

        pickle.loads(Path(folder, "headset").read_bytes()).run(log)
