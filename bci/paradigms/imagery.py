"""Cued imagined movement, with a feedback bar (Chahine)."""

from collections.abc import Iterator

import numpy as np
from pydantic import Field

from bci.paradigms.base import Paradigm, Seconds, deal
from bci.paradigms.steps import FIXATION, Scene, Step, Stimulus, stimulus_event


class Imagery(Paradigm):
    """A trial is `rest`, `fixation`, then the cue: alone for `cue`, with the bar for `imagery`."""

    cues: dict[str, Stimulus] = Field(min_length=2)
    rest: Seconds
    fixation: Seconds
    cue: Seconds
    imagery: Seconds
    #: The channels over the left and the right motor cortex, which move the bar.
    feedback: tuple[str, str] | tuple[()] = ()

    def scene(self) -> Scene:
        return Scene({**self.cues, "+": FIXATION})

    def schedule(self, rng: np.random.Generator) -> Iterator[list[Step]]:
        for name in deal(list(self.cues), self.trials, rng):
            yield [
                Step(self.rest),
                Step(self.fixation, show=("+",)),
                Step(self.cue, show=(name,), event=stimulus_event(name, self.cue + self.imagery)),
                Step(self.imagery, show=(name,), bar=bool(self.feedback)),
            ]
