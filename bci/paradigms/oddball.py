"""Single stimuli in random order, of which one is the target (Lange et al.; Sobhani 2014)."""

from collections.abc import Iterator, Mapping
from typing import ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from bci.paradigms.base import ANSWER_COLUMNS, KeyName, Paradigm, Seconds, deal
from bci.paradigms.steps import ExpectedKey, Scene, Step, Stimulus, stimulus_event
from bci.recording.events import NONTARGET, TARGET


class Oddball(Paradigm):
    """`interval` runs from onset to onset, and up to `jitter` is added to it at random."""

    columns: ClassVar[Mapping[str, str]] = {"stimulus": "What was shown.", **ANSWER_COLUMNS}

    target: Stimulus
    #: The target is left out if it is among them.
    nontargets: list[Stimulus]
    target_share: float = Field(gt=0, lt=1)
    duration: Seconds
    interval: Seconds
    jitter: float = Field(0.0, ge=0, le=600)
    #: The key to press on a target.
    key: KeyName | None = None

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.duration >= self.interval:
            raise ValueError("The duration must be shorter than the interval")
        if not self._others():
            raise ValueError("Give at least one of the nontargets that is not the target")
        return self

    def fill(self, text: str) -> str:
        return text.replace("{target}", self.target.name).replace("{key}", self.key or "")

    def scene(self) -> Scene:
        return Scene({TARGET: self.target, **self._others()})

    def schedule(self, rng: np.random.Generator) -> Iterator[list[Step]]:
        stimuli = self.scene().stimuli
        targets = round(self.trials * self.target_share)
        names = [TARGET] * targets + deal(list(self._others()), self.trials - targets, rng)
        for name in deal(names, len(names), rng):
            kind = TARGET if name == TARGET else NONTARGET
            correct = self.key if kind == TARGET else None
            yield [
                Step(
                    self.duration,
                    self.interval - self.duration + rng.uniform(0, self.jitter),
                    show=(name,),
                    event=stimulus_event(kind, self.duration, stimulus=stimuli[name].name),
                    answer=ExpectedKey((self.key,), correct, self.interval) if self.key else None,
                )
            ]

    def _others(self) -> dict[str, Stimulus]:
        return {str(i): other for i, other in enumerate(self.nontargets) if other != self.target}
