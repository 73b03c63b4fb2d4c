"""What lost samples cost: each person's held-out runs, whole and with holes in them.

python benchmarks/loss.py
"""

import itertools

import common  # noqa: F401
import numpy as np
import people

import bci
from bci.cli.common import table
from tests.headsets.holes import with_holes

#: The share of the samples that is lost, and the samples in a packet.
LOSSES = ((0.0, 1), (0.01, 1), (0.02, 1), (0.02, 12))
SEEDS = 5


def main() -> None:
    counts = {loss: np.zeros(3) for loss in LOSSES}
    for person in people.names():
        for training, test in itertools.permutations(people.halves(person)):
            if not test[0].events[0].symbols:
                continue
            model = bci.train(training)
            for recording, loss, seed in itertools.product(test, LOSSES, range(SEEDS)):
                result = bci.replay(with_holes(recording, *loss, seed), model, language="none")
                asked = {event.selection: event.attended for event in recording.events}.values()
                right = sum(
                    s.symbol == key for s, key in zip(result.selections, asked, strict=True)
                )
                counts[loss] += (right, len(asked), sum(s.flashes for s in result.selections))
    whole = counts[LOSSES[0]][2]
    rows = [
        [f"{share:.0%}", str(size), f"{right / asked:.1%}", f"{flashes / whole:.3f}"]
        for (share, size), (right, asked, flashes) in counts.items()
    ]
    print(table([["lost", "samples a packet", "letters right", "flashes"], *rows]))


if __name__ == "__main__":
    main()
