"""Spelling at 64 channels × 1 kHz with the real windows: loss, memory and flash timing."""

import argparse
import os
import tempfile

import common  # noqa: F401
import numpy as np
import psutil
import rig

import bci
from bci.session.updates import Command, Samples, State
from tests.screens import virtual_screen


class Memory:
    """Notes the megabytes of each process at the given sample counts, and then stops the run."""

    def __init__(self, counts):
        self.found, self._counts, self._commands = [], counts, []

    def tell(self, update):
        if isinstance(update, State) and update.name == "waiting":
            self._commands.append(Command("proceed"))
        if isinstance(update, Samples) and self._counts and update.first > self._counts[0]:
            self._counts.pop(0)
            children = {child.cmdline()[-1]: child for child in psutil.Process().children()}
            ours = {
                name.split(".")[1]: p for name, p in children.items() if name.startswith("bci.")
            }
            ours["engine"] = psutil.Process()
            self.found.append({name: p.memory_info().rss / 2**20 for name, p in ours.items()})
            self._commands += [Command("stop")] * (not self._counts)

    def commands(self):
        commands, self._commands = self._commands, []
        return commands


def spell(model, out, seconds, console):
    memory = Memory([1000 * each for each in seconds])
    options = {"out": out, "console": console, "windowed": True, "watcher": memory}
    # Nobody types, and in sleep the flashes would come at another pace.
    settings = {"trigger": None, "interval": 1 / 6, "sleep_after": 0}
    result = bci.spell(rig.profile(), model, settings=settings, **options)
    recording = bci.read_recording(result.recordings[0])
    counter = np.concatenate([chunk[0] for chunk in recording.chunks()])
    pairs = zip(recording.events, recording.events[1:], strict=False)
    errors = [abs(b.onset - a.onset - 1 / 6) * 1000 for a, b in pairs if a.selection == b.selection]
    print(
        f"console {'open' if console else 'closed'}: {recording.n_samples} samples, "
        f"{np.count_nonzero(np.diff(counter) % 64 != 1)} lost or out of order; {len(errors)} flash "
        "intervals, off by median {:.1f}, p99 {:.1f}, at most {:.1f} ms; ".format(
            *np.percentile(errors, [50, 99, 100])
        )
        + f"{result.health['dropped_frames']} frames dropped"
    )
    return memory.found


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=30, help="the long run is ten times this")
    seconds, size = parser.parse_args().seconds, rig.SIZES[1]
    model = rig.model(*size)
    with tempfile.TemporaryDirectory() as out, virtual_screen(out) as screen, rig.sending(*size):
        os.environ["DISPLAY"] = screen.name
        early, late = spell(model, out, [seconds, 10 * seconds], console=True)
        spell(model, out, [2 * seconds], console=False)
    for name in early:
        print(
            f"{name}: {early[name]:.0f} MB after {seconds} s, {late[name]:.0f} MB after "
            f"{10 * seconds} s ({late[name] / early[name] - 1:+.1%})"
        )


if __name__ == "__main__":
    main()
