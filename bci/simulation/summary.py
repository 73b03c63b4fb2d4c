"""Simulated typing over several people, as a table and as JSON."""

from collections.abc import Callable, Mapping, Sequence
from statistics import fmean
from typing import Any

from bci.base.arrays import Progress
from bci.models.registry import DEFAULT
from bci.recording.people import UNNAMED, by_person
from bci.recording.recording import Recording
from bci.simulation.comparison import BASELINE, STANDARD, STEPS, Simulation, held_out
from bci.simulation.dealt import Outcome

#: Each person's outcome with each speller.
People = Mapping[str, Mapping[str, Outcome]]


def compare(simulation: Simulation, recordings: Sequence[Recording], progress: Progress) -> People:
    """Run every step for each person, who is known by the names of their files."""
    # Programs that read the JSON know files with no name as `all`.
    runs = {"all" if name == UNNAMED else name: own for name, own in by_person(recordings).items()}
    people: dict[str, dict[str, Outcome]] = {person: {} for person in runs}
    progress(0, STEPS * len(people))
    for person, outcomes in people.items():
        standard, ours = (held_out(runs[person], name) for name in (STANDARD, DEFAULT))
        for name, outcome in simulation.steps(standard, ours):
            outcomes[name] = outcome
            progress(sum(map(len, people.values())), STEPS * len(people))
    return people


def as_json(people: People) -> dict[str, Any]:
    spellers: list[dict[str, Any]] = []
    for name in next(iter(people.values())):
        outcomes = {person: steps[name] for person, steps in people.items()}
        spellers.append(
            {
                "name": name,
                "characters_per_minute": fmean(o.per_minute for o in outcomes.values()),
                "bits_per_minute": fmean(o.bits_per_minute for o in outcomes.values()),
                "accuracy": fmean(o.accuracy for o in outcomes.values()),
                "people": {person: o.per_minute for person, o in outcomes.items()},
            }
        )
    base = next((s["characters_per_minute"] for s in spellers if s["name"] == BASELINE), 0)
    for speller in spellers:
        speller["ratio"] = speller["characters_per_minute"] / base if base else None
    return {"simulated": True, "spellers": spellers}


def as_text(people: People, table: Callable[[list[list[str]]], str]) -> str:
    named = list(people) if len(people) > 1 else []
    rows = [
        ["speller (simulated from recorded EEG)", "chars/min", "bits/min", "right", "ratio", *named]
    ]
    for speller in as_json(people)["spellers"]:
        rows.append(
            [
                speller["name"],
                f"{speller['characters_per_minute']:.1f}",
                f"{speller['bits_per_minute']:.1f}",
                f"{speller['accuracy']:.1%}",
                "-" if speller["ratio"] is None else f"{speller['ratio']:.2f}",
                *(f"{speller['people'][person]:.1f}" for person in named),
            ]
        )
    return table(rows)
