"""The matrix speller: groups of keys flash while one key is attended."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, PrivateAttr, ValidationInfo, model_validator

from bci.base.errors import suggest
from bci.base.locations import shipped
from bci.paradigms.base import Paradigm, Seconds, deal
from bci.paradigms.flashes import Flash, repetitions
from bci.paradigms.keyboard import Keyboard, face, load_keyboard
from bci.paradigms.steps import BRIGHT, CUED, Scene, Step, find_media
from bci.recording.events import NONTARGET, TARGET, Event

Names = Annotated[list[str], BeforeValidator(lambda v: [v] if isinstance(v, str) else v)]
#: The seconds from flash to flash in the shipped speller.
INTERVAL = 0.1


class Matrix(Paradigm):
    """A trial is a selection: a random key is cued, and flashed `repetitions` times over."""

    columns: ClassVar[Mapping[str, str]] = {
        "flash": "How the keys were lit: letter, or the picture laid over them.",
        "target_flash": "The same, for targets alone.",
    }

    keyboard: str = "classic"
    #: `rsvp` shows one symbol at a time in the middle, for people who can't move their eyes.
    layout: Literal["matrix", "rsvp"] = "matrix"
    #: `letter`, a shipped picture or a picture file. Several take turns, a selection each.
    flash: Names = Field([BRIGHT], min_length=1)
    pattern: str = "row-column"
    repetitions: int = Field(10, ge=1, le=1000)
    duration: Seconds = 0.1
    #: From one flash's onset to the next.
    interval: Seconds = 0.175
    #: How long a key to attend is shown.
    cue: Seconds = 2.0
    #: The time between two selections while spelling; by default, it is fitted to the person.
    pause: Seconds | None = None
    _pictures: dict[str, Path] = PrivateAttr()
    _folder: Path = PrivateAttr()

    @model_validator(mode="after")
    def _find_pictures(self, info: ValidationInfo) -> Self:
        if self.duration >= self.interval:
            raise ValueError("The duration must be shorter than the interval")
        self._folder = (info.context or {}).get("folder") or Path()
        known = {path.stem: path for path in shipped("stimuli/pictures").glob("*.png")}
        self._pictures = {}
        for name in set(self.flash) - {BRIGHT}:
            if name not in known and not Path(name).suffix:
                raise ValueError(f"There is no flash '{name}'. {suggest(name, [BRIGHT, *known])}")
            self._pictures[Path(name).stem] = known.get(name) or find_media(name, self._folder)
        return self

    @cached_property
    def keys(self) -> Keyboard:
        beside = self._folder / self.keyboard
        return load_keyboard(beside if beside.is_file() else self.keyboard)

    def scene(self) -> Scene:
        faces = {symbol: face(symbol) for symbol in self.keys.symbols}
        return Scene(keys=self.keys.rows, faces=faces, pictures=self._pictures)

    def schedule(
        self, rng: np.random.Generator, symbols: Sequence[str] | None = None
    ) -> Iterator[list[Step]]:
        """Cue `symbols` in turn, or else random keys."""
        symbols = symbols or deal(self.keys.symbols, self.trials, rng)
        rounds = repetitions(self.keys, self.pattern, rng)
        for number, symbol in enumerate(symbols):
            flashes = itertools.chain(*itertools.islice(rounds, self.repetitions))
            lines = (f"Key {number + 1}: count its flashes", face(symbol))
            steps = [self.flash_step(flash, number, symbol) for flash in flashes]
            # The last responses must not meet the next cue.
            steps[-1] = replace(steps[-1], gap=steps[-1].gap + min(0.6, self.cue / 3))
            yield [Step(0.75 * self.cue, 0.25 * self.cue, (), (symbol,), CUED, lines=lines), *steps]

    def flash_step(self, flash: Flash, selection: int, attended: str | None, **extra: str) -> Step:
        look = Path(self.flash[selection % len(self.flash)]).stem
        kind = None if attended is None else TARGET if attended in flash else NONTARGET
        extra |= {"flash": look} | ({"target_flash": look} if kind == TARGET else {})
        event = Event(0.0, 0, kind, selection, tuple(flash), attended, self.duration, extra)
        gap = self.interval - self.duration
        return Step(self.duration, gap, lit=tuple(flash), look=look, event=event)
