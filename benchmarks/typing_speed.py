"""Simulated typing speed from each person's held-out real scores.

python benchmarks/typing_speed.py [--characters N] [--jobs N] [--seed N] [PERSON ...]
"""

import argparse

import common
from joblib import Parallel, delayed

from bci.cli.common import table
from bci.recording.reading import read_recordings
from bci.simulation import comparison as steps
from bci.simulation.dealt import Outcome
from bci.simulation.summary import as_text
from bci.simulation.texts import SENTENCES, random_strings


def measure(person: str, characters: int | None, seed: int) -> tuple[dict, dict]:
    """Return each speller's outcome on sentences, and on random strings."""

    runs = read_recordings(common.speller_runs()[person])
    standard, ours = steps.held_out(runs, steps.STANDARD), steps.held_out(runs, "blend")
    sentences = steps.Simulation(SENTENCES[:characters], seed=seed)
    codes = steps.Simulation(random_strings(characters or 1000), seed=seed)
    return dict(sentences.steps(standard, ours)), {
        steps.BASELINE: codes.best(standard, "confidence", steps.THRESHOLDS, Outcome())[0],
        "ours, language prior on": codes.run(ours),
        "ours, language prior off": codes.run(ours, language="none"),
    }


def main() -> None:

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("people", nargs="*", default=list(common.speller_runs()))
    parser.add_argument("--characters", type=int, help="type only so many, for a quick look")
    parser.add_argument("--jobs", type=int, default=-1, help="processes; by default, one a core")
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    work = (delayed(measure)(person, given.characters, given.seed) for person in given.people)
    results = zip(*Parallel(given.jobs)(work), strict=True)
    for title, outcomes in zip(("Everyday sentences", "Random strings"), results, strict=True):
        print(title, as_text(dict(zip(given.people, outcomes, strict=True)), table), "", sep="\n")


if __name__ == "__main__":
    main()
