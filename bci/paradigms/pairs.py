"""Two stimuli in turn, to be judged the same or different (Wong et al. 2006)."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import ClassVar, Literal, Self

import numpy as np
from pydantic import Field, PrivateAttr, ValidationInfo, model_validator

from bci.base.errors import suggest
from bci.base.settings import Settings
from bci.paradigms.base import ANSWER_COLUMNS, KeyName, Paradigm, Seconds, deal
from bci.paradigms.steps import (
    FIXATION,
    ExpectedKey,
    Scene,
    Step,
    Stimulus,
    find_media,
    stimulus_event,
)

#: The height of a written word, as a share of the screen's.
_WORD_SIZE = 0.2


class Concept(Settings):
    """A class: its image, and its word in each language."""

    group: str
    image: Stimulus
    words: dict[str, str] = Field(default_factory=dict)


class Pairs(Paradigm):
    """A trial is a pair. `session` picks how each group of classes is presented."""

    columns: ClassVar[Mapping[str, str]] = {
        "position": "Whether the stimulus came first or second in its pair.",
        "modality": "image, written or spoken.",
        **ANSWER_COLUMNS,
    }

    classes: dict[str, Concept]
    pairs: list[tuple[str, str]] = Field(min_length=1)
    sessions: dict[str, dict[str, Literal["image", "written", "spoken"]]]
    session: str
    language: str
    #: Where the spoken words are; `{language}` and `{name}` are filled in.
    sounds: str = "sounds/{language}/{name}.wav"
    duration: Seconds
    first_to_second: Seconds
    second_to_next: Seconds
    same_key: KeyName = "1"
    different_key: KeyName = "2"
    _stimuli: dict[str, Stimulus] = PrivateAttr()

    @model_validator(mode="after")
    def _possible(self, info: ValidationInfo) -> Self:
        if self.duration >= min(self.first_to_second, self.second_to_next):
            raise ValueError("The duration must be shorter than the times between onsets")
        _require("session", self.session, self.sessions)
        for pair in self.pairs:
            for name in pair:
                _require("class", name, self.classes)
        folder = (info.context or {}).get("folder")
        self._stimuli = {name: self._stimulus(name, folder) for name in self.classes}
        return self

    def fill(self, text: str) -> str:
        return text.replace("{same}", self.same_key).replace("{different}", self.different_key)

    def scene(self) -> Scene:
        return Scene({**self._stimuli, "+": FIXATION}, rest=("+",))

    def schedule(self, rng: np.random.Generator) -> Iterator[list[Step]]:
        keys = (self.same_key, self.different_key)
        for first, second in deal(self.pairs, self.trials, rng):
            correct = self.same_key if first == second else self.different_key
            answer = ExpectedKey(keys, correct, self.second_to_next)
            yield [
                self._step(first, "first", self.first_to_second, None),
                self._step(second, "second", self.second_to_next, answer),
            ]

    def _step(self, name: str, position: str, seconds: float, answer: ExpectedKey | None) -> Step:
        modality = self._modality(name)
        event = stimulus_event(name, self.duration, position=position, modality=modality)
        show = (name, "+") if modality == "spoken" else (name,)
        return Step(self.duration, seconds - self.duration, show, event=event, answer=answer)

    def _modality(self, name: str) -> str:
        group = self.classes[name].group
        _require("group", group, self.sessions[self.session])
        return self.sessions[self.session][group]

    def _stimulus(self, name: str, folder: Path | None) -> Stimulus:
        concept = self.classes[name]
        modality = self._modality(name)
        if modality == "image":
            return concept.image
        _require("language", self.language, concept.words)
        if modality == "written":
            return Stimulus(text=concept.words[self.language], size=_WORD_SIZE)
        file = self.sounds.replace("{language}", self.language).replace("{name}", name)
        return Stimulus(sound=find_media(file, folder))


def _require(what: str, name: str, known: Mapping[str, object]) -> None:
    if name not in known:
        raise ValueError(f"There is no {what} '{name}'. {suggest(name, known)}")
