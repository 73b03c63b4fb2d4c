"""Spelling at 64 channels × 1 kHz with the real windows: loss, latency, memory and flash timing.

A simulated person types, with the neural model and a vocabulary of 20,000 words.
"""

import argparse
import itertools
import os
import sys
import tempfile
from collections import Counter

import common  # noqa: F401
import numpy as np
import psutil
import rig
import typing_rig
import wordfreq
from pylsl import local_clock
from typing_rig import CHUNK, SFREQ

import bci
from bci.base.locations import person_folder
from bci.language.download import is_downloaded
from bci.language.vocabulary import MOST_ENTRIES, MOST_MESSAGES, Vocabulary
from bci.session.commands import Proceed, Stop
from bci.session.updates import Phase, Samples, State
from tests.screens import virtual_screen

SUBJECT = "soak"
INTERVAL = 1 / 6


class Measurements:
    """Notes when samples have been dealt with, and each process's megabytes at the given counts.

    After the last of those it stops the run.
    """

    def __init__(self, counts):
        self.memory = []
        #: For each read: its first sample, and when it had been recorded, epoched and scored.
        self.reads = []
        self._counts = counts
        self._commands = []

    def tell(self, update):
        if isinstance(update, State) and update.phase is Phase.WAITING:
            self._commands.append(Proceed())
        if isinstance(update, Samples) and self._counts:
            self.reads.append((update.first, local_clock()))
            if update.first > self._counts[0]:
                self._counts.pop(0)
                self.memory.append(megabytes())
                if not self._counts:
                    self._commands.append(Stop())

    def commands(self):
        commands = self._commands
        self._commands = []
        return commands

    def latencies(self, start):
        """Return each read's first sample, and the ms from when it was due until it was done."""
        firsts, times = np.array(self.reads).T
        late = times - start - (firsts // CHUNK * CHUNK + CHUNK - 1) / SFREQ
        # The run joined the stream after a whole number of chunks.
        period = CHUNK / SFREQ
        return firsts, 1000 * (late - late.min() // period * period)


def megabytes():
    children = {child.cmdline()[-1]: child for child in psutil.Process().children()}
    ours = {name.split(".")[1]: p for name, p in children.items() if name.startswith("bci.")}
    ours["engine"] = psutil.Process()
    return {name: process.memory_info().rss / 2**20 for name, process in ours.items()}


def seed_vocabulary():
    """Give the person a full vocabulary, and return how many words it counts."""
    words = list(filter(str.isalpha, wordfreq.top_n_list("en", 2 * MOST_ENTRIES)))[:MOST_ENTRIES]
    pairs = (f"{first} {second}" for first, second in itertools.pairwise(words))
    messages = (f"i would like {word}." for word in words[:MOST_MESSAGES])
    counts = Counter({word: 1 + 1000 // rank for rank, word in enumerate(words, 1)})
    Vocabulary(counts, Counter(pairs), Counter(messages)).save(person_folder(SUBJECT))
    return counts.total()


def spell(model, out, seconds, console):
    seeded = seed_vocabulary()
    measured = Measurements([SFREQ * each for each in seconds])
    options = {"out": out, "console": console, "windowed": True, "watcher": measured}
    profile = bci.load_profile(rig.profile(), {"publish": True})
    settings = {"trigger": None, "interval": INTERVAL}
    with typing_rig.sending() as start:
        result = bci.spell(profile, model, subject=SUBJECT, settings=settings, **options)
    learned = Vocabulary.load(person_folder(SUBJECT)).words.total() - seeded
    keys = sum(bool(selection.symbol) for selection in result.selections)
    print(f"console {'open' if console else 'closed'}:")
    print(f"  {keys} keys, {len(result.text)} characters, {learned} words learned")
    recording = bci.read_recording(result.recordings[0])
    print_timing(recording, result.health["dropped_frames"])
    print_latency(*measured.latencies(start), recording.events[0].sample)
    return measured.memory


def print_timing(recording, dropped):
    counter = np.concatenate([chunk[0] for chunk in recording.chunks()])
    lost = np.count_nonzero(np.diff(counter) % rig.COUNTER_PERIOD != 1)
    print(f"  {recording.n_samples} samples, {lost} lost or out of order; {dropped} frames dropped")
    pairs = itertools.pairwise(recording.events)
    errors = [abs(b.onset - a.onset - INTERVAL) for a, b in pairs if a.selection == b.selection]
    print(f"  {len(errors)} flash intervals, off by {spread(1000 * np.array(errors))}")


def print_latency(samples, latencies, first_flash):
    thirds = np.array_split(latencies[samples > first_flash], 3)
    for name, third in zip(("first", "middle", "last"), thirds, strict=True):
        print(f"  latency of a chunk in the {name} third: {spread(third)}")


def spread(milliseconds):
    median, p95, p99, most = np.percentile(milliseconds, [50, 95, 99, 100])
    return f"median {median:.1f}, p95 {p95:.1f}, p99 {p99:.1f}, at most {most:.1f} ms"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=30, help="the long run is ten times this")
    seconds = parser.parse_args().seconds
    if not is_downloaded():
        sys.exit("This needs the language model. Run bci download.")
    model = typing_rig.model()
    with tempfile.TemporaryDirectory() as out, virtual_screen(out) as screen:
        os.environ["DISPLAY"] = screen.name
        os.environ["BCI_HOME"] = out
        early, late = spell(model, out, [seconds, 10 * seconds], console=True)
        spell(model, out, [2 * seconds], console=False)
    for name in early:
        print(
            f"{name}: {early[name]:.0f} MB after {seconds} s, {late[name]:.0f} MB after "
            f"{10 * seconds} s ({late[name] / early[name] - 1:+.1%})"
        )


if __name__ == "__main__":
    main()
