"""Recording while another program shows the stimuli and sends the markers."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import ClassVar

import numpy as np
from pydantic import Field

from bci.paradigms.base import Paradigm
from bci.paradigms.steps import Scene, Step
from bci.recording.events import Event


class External(Paradigm):
    """The run ends after `trials` markers, or after `seconds`."""

    columns: ClassVar[Mapping[str, str]] = {"marker": "The marker as it was sent."}

    #: The class of each marker. With none, a marker is its own class.
    labels: dict[str, str] = Field(default_factory=dict)
    seconds: float | None = Field(None, gt=0)

    def scene(self) -> Scene:
        return Scene()

    def schedule(self, rng: np.random.Generator) -> Iterator[list[Step]]:
        return iter(())

    def label(self, event: Event) -> Event:
        if not self.labels or not event.trial_type:
            return event
        kind = self.labels.get(event.trial_type)
        return replace(event, trial_type=kind, extra={**event.extra, "marker": event.trial_type})
