"""An LSL amplifier in another process, and a model for it: what the live benchmarks share.

Row 0 counts the samples, and the last row is a trigger. The times at which the chunks that
complete an epoch are pushed go to a file.
"""

import contextlib
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import common  # noqa: F401
import numpy as np

NAME = "benchmark-rig"
SIZES = ((8, 256), (64, 1000))
#: Our epochs' last sample lies this long after the stimulus.
TMAX = 0.775
#: A stimulus comes with every so many chunks of 1/32 s.
CHUNKS = 5
#: This many results at the start are left out.
WARM_UP = 10
#: Row 0 starts again from 0 after this many samples.
COUNTER_PERIOD = 64


def labels(channels):
    return [f"E{number}" for number in range(1, channels + 1)]


def profile():
    from bci import load_profile

    return load_profile("lsl", {"connection.name": NAME, "trigger": "STI"})


def model(channels, sfreq):
    from bci import train
    from tests.synthetic import speller_recording

    return train(speller_recording("ABCDE", 3, float(sfreq), channels=labels(channels)))


def open_outlet(channels, sfreq):
    import pylsl

    info = pylsl.StreamInfo(NAME, "EEG", channels + 1, sfreq, "float32", NAME)
    info.set_channel_labels([*labels(channels), "STI"])
    info.set_channel_types(["eeg"] * channels + ["stim"])
    info.set_channel_units(["microvolts"] * channels + ["none"])
    return pylsl.StreamOutlet(info)


@contextlib.contextmanager
def sending(channels, sfreq):
    """Yield a function from the times of results to their latencies in milliseconds."""
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder) / "pushes"
        with subprocess.Popen([sys.executable, __file__, str(channels), str(sfreq), log]) as sender:

            def latencies(times):
                pushes = np.fromfile(log)
                return 1000 * (np.array(times) - pushes[np.searchsorted(pushes, times) - 1])

            try:
                yield latencies
            finally:
                sender.kill()


class ScoreTimer:
    """A watcher that notes when each score is ready, and passes all on to `other`."""

    def __init__(self, other=None):
        from pylsl import local_clock

        from bci.session.updates import Seen

        self.times = []
        self._other = other
        self._clock = local_clock
        self._seen = Seen

    def tell(self, update):
        if isinstance(update, self._seen) and update.prediction:
            self.times.append(self._clock())
        if self._other:
            self._other.tell(update)

    def commands(self):
        return self._other.commands() if self._other else []


def score_times(trained, count, other=None):
    """Record and classify `count` stimuli with the whole engine."""
    from bci import run

    timer = ScoreTimer(other)
    with tempfile.TemporaryDirectory() as out:
        options = {"headless": True, "out": out, "watcher": timer}
        run("external", profile(), trials=count + WARM_UP, model=trained, **options)
    return timer.times[WARM_UP:]


def _send(channels, sfreq, log):
    import pylsl

    outlet = open_outlet(channels, sfreq)
    size = sfreq // 32
    noise = np.random.default_rng(0).normal(0, 10, (997, size, channels + 1)).astype(np.float32)
    # Epochs end in the middle of a chunk, so a sample more or less favours no one.
    phase = (size // 2 - round(TMAX * sfreq)) % (CHUNKS * size)
    start = pylsl.local_clock()
    with log.open("wb", buffering=0) as file:
        for number in range(10**9):
            index = number * size + np.arange(size)
            chunk = noise[number % len(noise)]
            chunk[:, 0] = index % COUNTER_PERIOD
            chunk[:, -1] = index % (CHUNKS * size) == phase
            due = start + index[-1] / sfreq
            time.sleep(max(0.0, due - pylsl.local_clock()))
            if number % CHUNKS == 0:
                file.write(np.float64(pylsl.local_clock()).tobytes())
            outlet.push_chunk(chunk, due)


if __name__ == "__main__":
    _send(int(sys.argv[1]), int(sys.argv[2]), Path(sys.argv[3]))
