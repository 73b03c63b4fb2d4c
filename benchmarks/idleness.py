"""How often something is typed by people who attend no key.

python benchmarks/idleness.py

Each recording is decided twice: as `bci replay` decides another program's recording, and as a
live run would, with its lower confidence, provisional scores and allowance for the gaze.
"""

import itertools
from dataclasses import replace

import common
import numpy as np
import people

import bci
from bci.cli.common import table
from bci.paradigms.keyboard import Keyboard
from bci.spelling.settings import DEFAULT_LANGUAGE_MODEL
from tests.spelling.typist import Decoding

SHUFFLES = 3


def decide(model, recording, live):
    """Return the key chosen in each selection, beside the one attended."""
    keyboard = Keyboard.from_flashes(event.symbols for event in recording.events)
    decoding = Decoding(model, keyboard, language_model=DEFAULT_LANGUAGE_MODEL)
    epocher = model.epocher(recording.sfreq, recording.channels, recording.name)
    if live:
        speller = decoding.decoder.speller
        begin = decoding.decoder.speller.begin
        speller.begin = lambda context, pause: begin(None, speller.pause)
        decoding.decoder.prepare(epocher)
    for event in recording.events:
        epocher.mark(event)
    chosen = decoding.take(epocher.push(recording.data)).selections
    attended = {event.selection: event.attended for event in recording.events}.values()
    return list(zip((selection.symbol for selection in chosen), attended, strict=True))


def buttons():
    """Each run of a day is decoded with a model of the other."""
    for runs in common.speller_runs("buttons").values():
        for day in zip(runs[::2], runs[1::2], strict=True):
            for training, test in itertools.permutations(day):
                yield bci.train(training), bci.read_recording(test)


def shuffled():
    """The speller recordings, with each run's flashes dealt to its epochs at random."""
    rng = np.random.default_rng(0)
    for person in people.names():
        for training, test in itertools.permutations(people.halves(person)):
            if not test[0].events[0].symbols:
                continue
            model = bci.train(training)
            for recording in test * SHUFFLES:
                others = (
                    recording.events[i].symbols for i in rng.permutation(len(recording.events))
                )
                events = [replace(e, symbols=next(others), attended=None) for e in recording.events]
                yield model, replace(recording, events=events)


def main():
    rows = [["", "decided", "idle selections", "nothing typed", "attended ones", "right"]]
    for source in (buttons, shuffled):
        cases = list(source())
        for live in (False, True):
            pairs = [pair for case in cases for pair in decide(*case, live)]
            idle = [chosen is None for chosen, attended in pairs if not attended]
            right = [chosen == attended for chosen, attended in pairs if attended]
            figures = [
                [len(each), f"{np.mean(each):.1%}" if each else "-"] for each in (idle, right)
            ]
            rows.append(
                [source.__name__, "as live" if live else "replay", *figures[0], *figures[1]]
            )
    print(table(rows))


if __name__ == "__main__":
    main()
