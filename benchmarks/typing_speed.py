"""Simulated typing speed from each person's held-out real scores.

python benchmarks/typing_speed.py [--table NAME] [--lines N] [--jobs N] [--seed N] [PERSON ...]
"""

import argparse
from dataclasses import replace

import common
from joblib import Parallel, delayed

from bci.cli.common import table
from bci.paradigms.keyboard import WORDS
from bci.recording.reading import read_recordings
from bci.simulation import comparison
from bci.simulation.comparison import OURS, Simulation, held_out
from bci.simulation.dealt import Outcome, TypingPace
from bci.simulation.summary import as_text
from bci.simulation.texts import random_strings
from bci.spelling.settings import WORD_LIST

RUNS = common.speller_runs() | common.speller_runs("cohort")
#: Each person's messages begin this many lines after the previous person's.
LINES_PER_PERSON = 12


def spellers(simulation, runs):
    """The standard speller without and with language help."""
    return simulation.stopping_by_evidence(held_out(runs, comparison.STANDARD))[1]


def changes(simulation, runs):
    """The defaults, with one thing changed at a time."""
    ours = held_out(runs, "blend")
    rows = simulation.keyboard.rows

    def offering(count):
        first = (*WORDS[:count], *(key for key in rows[0] if key not in WORDS))
        keyboard = replace(simulation.keyboard, rows=(first, *rows[1:]))
        return replace(simulation, keyboard=keyboard).run(ours)

    return {
        OURS: simulation.run(ours),
        "word list alone": simulation.run(ours, language_model=WORD_LIST),
        "no allowance for the gaze": simulation.run(ours, gaze=False),
        "no provisional scores": simulation.run(ours, provisional=False),
        "scores' scale not followed": simulation.run(ours, adapt=False),
        "a fixed pause of 2.5 s": replace(simulation, timing=TypingPace(pause=2.5)).run(ours),
        "a flash every 175 ms": replace(simulation, timing=TypingPace(0.175)).run(ours),
        "confidence 0.7": simulation.run(ours, confidence=0.7),
        "confidence 0.95": simulation.run(ours, confidence=0.95),
        "3 offers": offering(3),
        "9 offers": offering(9),
    }


def codes(simulation, runs):
    """Random letters and digits, which no language model can predict."""
    simulation = replace(
        simulation, text=random_strings(len(simulation.text) // 3, simulation.seed)
    )
    standard = held_out(runs, comparison.STANDARD)
    ours = held_out(runs, "blend")
    best, _ = simulation.best(standard, "confidence", comparison.THRESHOLDS, Outcome())
    return {
        comparison.BASELINE: best,
        OURS: simulation.run(ours),
        "the same with no language": simulation.run(ours, language="none"),
    }


def layouts(simulation, runs):
    """The defaults, and one symbol at a time."""
    ours = held_out(runs, "blend")
    serial = TypingPace(0.2, layout="rsvp")
    return {OURS: simulation.run(ours), "RSVP": replace(simulation, timing=serial).run(ours)}


TABLES = {measure.__name__: measure for measure in (spellers, changes, codes, layouts)}


def measure(person, tables, lines, seed):
    """Each person types messages of their own."""
    messages = (common.data_folder() / "text" / "messages.txt").read_text("utf-8").splitlines()
    first = LINES_PER_PERSON * list(RUNS).index(person)
    simulation = Simulation(" ".join(messages[first : first + lines]), seed=seed)
    return [TABLES[name](simulation, read_recordings(RUNS[person])) for name in tables]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("people", nargs="*", default=list(RUNS))
    parser.add_argument("--table", action="append", choices=TABLES, help="by default, all")
    parser.add_argument("--lines", type=int, default=2, help="messages for each person")
    parser.add_argument("--jobs", type=int, default=-1, help="processes; by default, one a core")
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    tables = given.table or list(TABLES)
    work = (delayed(measure)(person, tables, given.lines, given.seed) for person in given.people)
    for name, outcomes in zip(tables, zip(*Parallel(given.jobs)(work), strict=True), strict=True):
        people = dict(zip(given.people, outcomes, strict=True))
        print(TABLES[name].__doc__, as_text(people, table), "", sep="\n")


if __name__ == "__main__":
    main()
