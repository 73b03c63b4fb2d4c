"""False and meant wakes and calls, with real scores dealt to a speller that is asleep.

python benchmarks/sleep.py [--hours N]

The scores are those of `buttons/`, each run scored by a model of the day's other run.
"""

import argparse
import itertools

import common  # noqa: F401
import idleness
import numpy as np

from bci.cli.common import table
from bci.models.separation import separation
from bci.paradigms.keyboard import CALL, WAKE
from bci.processing.epocher import cut_epochs
from bci.simulation.rig import LateScore, SimulatedRig
from bci.spelling.typing_loop import SelectionListener, TypingLoop
from tests.spelling.typist import make

#: A wandering gaze rests on one of the lit keys after another, for this many seconds on average.
DWELL = 2.0


class Sleeper(SelectionListener):
    """Gets a target's score for the key that `gaze` names, and else the next idle score."""

    def __init__(self, model, recording, rng):
        epochs = list(itertools.chain(*cut_epochs(recording, model.features, model.channels)))
        scores = model.score_epochs(epochs)
        events = [epoch.event for epoch in epochs]
        self._idle = scores[[not event.attended for event in events]]
        self._targets = scores[[event.attended in event.symbols for event in events]]
        self._separation = separation(model)
        self._rng = rng

    def sleep(self, seconds, gaze, once=False):
        """Return the times of the wakes and calls. After each, the speller is put back to sleep."""
        self._speller = make(language="none", seed=self._rng.integers(2**31))
        self._times = []
        self._speller.habits.rescale(self._separation)
        self._speller.fall_asleep()
        idle = self._dealt(self._idle)
        targets = self._dealt(self._targets)
        loop = TypingLoop(self._speller)

        def respond(flash, _):
            lit = [key for key, face in self._speller.page.faces.items() if face]
            return [
                LateScore(0.8, next(targets if gaze(flash.onset, lit) in flash.symbols else idle))
            ]

        self._rig = rig = SimulatedRig(respond, loop.take)
        loop.add_listener(self)
        going = lambda _: rig.now() < seconds and not (once and self._times)  # noqa: E731
        loop.run(rig, rig, numbers=itertools.takewhile(going, itertools.count()))
        return self._times

    def selection_ended(self, selection):
        if selection.symbol:
            self._times.append(self._rig.now())
            self._speller.fall_asleep()

    def _dealt(self, scores):
        """Yield stretches of 40 consecutive scores, so that good and bad spells stay whole."""
        while True:
            yield from np.roll(scores, -self._rng.integers(len(scores)))[:40].tolist()


def wandering(rng):
    until = 0.0
    key = None

    def gaze(time, lit):
        nonlocal until, key
        if time > until:
            until = time + rng.exponential(DWELL)
            key = rng.choice([k for k in lit if k != key])
        return key

    return gaze


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=float, default=2, help="for each run")
    seconds = 3600 * parser.parse_args().hours
    rng = np.random.default_rng(0)
    sleepers = [Sleeper(model, recording, rng) for model, recording in idleness.buttons()]
    rows = [["asleep", "hours", "false wakes and calls", "most in one run"]]
    for name, gaze in (("idle", lambda _: lambda *_: None), ("wandering gaze", wandering)):
        counts = [len(sleeper.sleep(seconds, gaze(rng))) for sleeper in sleepers]
        rows.append([name, f"{len(sleepers) * seconds / 3600:.0f}", sum(counts), max(counts)])
    meant = [
        [
            (sleeper.sleep(300, lambda *_, key=key: key, True) or [300])[0]
            for key in [WAKE, CALL] * 10
        ]
        for sleeper in sleepers
    ]
    print(table(rows))
    print(
        f"A meant one takes {np.median(meant):.0f} s in the median, "
        f"{np.percentile(meant, 95):.0f} s at p95, and "
        f"{np.median(meant, axis=1).max():.0f} s in the median of the slowest run."
    )


if __name__ == "__main__":
    main()
