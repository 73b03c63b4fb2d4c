"""True replays of the real speller recordings: accuracy, confidence, idleness and learning.

python benchmarks/selections.py
"""

import itertools
import time
from collections.abc import Iterator
from dataclasses import replace

import common  # noqa: F401
import numpy as np
import people
from sklearn.metrics import roc_auc_score

from bci.cli.common import table
from bci.models.model import Model
from bci.models.training import train
from bci.paradigms.keyboard import Keyboard
from bci.processing.epocher import Epoch, cut_epochs
from bci.recording.events import TARGET
from bci.spelling.deciding.selection import ScoredFlash, Selection
from tests.spelling.typist import Decoding, make

WEAK = "bnci06"
#: How often each run is shuffled.
SHUFFLES = 5
#: A recording as its selections' epochs.
Run = list[list[Epoch]]


def cases() -> Iterator[tuple[str, Model, list[Run]]]:
    """Yield a model from each half of a person's runs, with the other half's epochs."""
    for person in people.names():
        for training, test in itertools.permutations(people.halves(person)):
            if not test[0].events[0].symbols:
                continue
            model = train(training)
            runs = []
            for recording in test:
                epochs = itertools.chain(*cut_epochs(recording, model.features, model.channels))
                groups = itertools.groupby(epochs, lambda epoch: epoch.event.selection)
                runs.append([list(group) for _, group in groups])
            yield person, model, runs


def keyboard(run: Run) -> Keyboard:
    return Keyboard.from_flashes(epoch.event.symbols for epoch in run[0])


def decode(model: Model, run: Run, **settings: object) -> tuple[list, list[float]]:
    """Return each selection with its attended key, and all scores."""
    done = Decoding(model, keyboard(run), **settings).take(list(itertools.chain(*run)))
    pairs = list(zip(done.selections, (epochs[0].event.attended for epochs in run), strict=True))
    return pairs, done.scores


def shuffled(run: Run, rng: np.random.Generator) -> Run:
    """Deal each selection's flashes to its epochs at random, so that no key is attended."""
    return [
        [
            replace(epoch, event=replace(epoch.event, symbols=epochs[other].event.symbols))
            for epoch, other in zip(epochs, rng.permutation(len(epochs)), strict=True)
        ]
        for epochs in run
    ]


def from_every_start(model: Model, run: Run, confidence: float) -> Iterator[tuple[Selection, str]]:
    """Decide each selection again from each of its repetitions on, wrapping round."""
    scores = [model.score_epochs(epochs) for epochs in run]
    for start in range(0, len(run[0]), people.GROUPS):
        speller = make(keyboard(run), language="none", confidence=confidence)
        for epochs, values in zip(run, scores, strict=True):
            speller.begin()
            for place in np.roll(np.arange(len(epochs)), -start):
                if speller.observe(ScoredFlash(epochs[place].event.symbols, values[place])):
                    break
            yield speller.conclude(), epochs[0].event.attended


def row(name: str, pairs: list[tuple[Selection, str]]) -> list[object]:
    typed = [(chosen.symbol == key, chosen.confidence) for chosen, key in pairs if chosen.symbol]
    right = "-"
    stated = "-"
    if typed:
        right, stated = (f"{value:.1%}" for value in np.mean(typed, axis=0))
    return [
        name,
        len(pairs),
        f"{np.mean([chosen.symbol == key for chosen, key in pairs]):.1%}",
        f"{1 - len(typed) / len(pairs):.1%}",
        f"{np.mean([chosen.flashes for chosen, _ in pairs]) / people.GROUPS:.2f}",
        right,
        stated,
    ]


def main() -> None:
    found = list(cases())
    rng = np.random.default_rng(0)
    every = [(person, model, run) for person, model, runs in found for run in runs]
    strong = [case for case in every if case[0] != WEAK]
    rows = [["", "selections", "right", "nothing", "repetitions", "right if typed", "confidence"]]
    for name, chosen, language in (
        (f"language none, without {WEAK}", strong, "none"),
        (f"language en, without {WEAK}", strong, "en"),
        (f"language none, {WEAK}", [case for case in every if case[0] == WEAK], "none"),
    ):
        rows.append(
            row(name, [p for _, m, r in chosen for p in decode(m, r, language=language)[0]])
        )
    for language in ("none", "en"):
        idle = (decode(m, shuffled(r, rng), language=language)[0] for _, m, r in every * SHUFFLES)
        rows.append(row(f"shuffled, language {language}", list(itertools.chain(*idle))))
    for level in (0.8, 0.95, 0.99):
        pairs = [pair for _, model, run in every for pair in from_every_start(model, run, level)]
        rows.append(row(f"every start, confidence {level}", pairs))

    learning = [["learning during use", "AUC", "CPU ms per flash"]]
    for adapt in (False, True):
        aucs = []
        flashes = 0
        start = time.process_time()
        for _, model, runs in found:
            # One sitting of all the test runs, numbered through.
            sitting = [
                [replace(epoch, event=replace(epoch.event, selection=number)) for epoch in epochs]
                for number, epochs in enumerate(itertools.chain(*runs))
            ]
            truth = [epoch.event.trial_type == TARGET for epoch in itertools.chain(*sitting)]
            aucs.append(roc_auc_score(truth, decode(model, sitting, adapt=adapt)[1]))
            flashes += len(truth)
        each = 1000 * (time.process_time() - start) / flashes
        learning.append(["on" if adapt else "off", f"{np.mean(aucs):.4f}", f"{each:.2f}"])
    print(table(rows), table(learning), sep="\n\n")


if __name__ == "__main__":
    main()
