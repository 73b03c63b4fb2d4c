"""The matrix speller: groups of keys flash while one key is attended."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, PrivateAttr, ValidationInfo, model_validator

from bci.base.errors import suggest
from bci.base.locations import shipped
from bci.base.translations import translate
from bci.paradigms.base import Paradigm, Seconds, deal
from bci.paradigms.flashes import Flash, repetitions, series
from bci.paradigms.keyboard import HOME, SPACE, Keyboard, load_keyboard
from bci.paradigms.steps import BRIGHT, CUED, Scene, Step, find_media
from bci.recording.events import NONTARGET, TARGET, Event

Names = Annotated[list[str], BeforeValidator(lambda v: [v] if isinstance(v, str) else v)]
#: The seconds from flash to flash in the shipped speller.
INTERVAL = 0.1
#: The seconds from symbol to symbol when one is shown at a time.
SERIAL_INTERVAL = 0.2
#: The share of that time for which the symbol shows.
_SERIAL_SHARE = 0.75
#: The share of a cue's time for which the key is marked. A rest follows.
_CUE_SHARE = 0.75
#: The rest after a trial is a third of a cue's time, but at most this many seconds.
_LONGEST_FINAL_REST = 0.6
_PROMPTS = {
    "matrix": "Key {number}: count its flashes",
    "rsvp": "Symbol {number}: count each time it appears",
}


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

    @model_validator(mode="before")
    @classmethod
    def _serial_pace(cls, given: Any) -> Any:
        """A symbol that must be read needs longer than a key that lights up."""
        if not isinstance(given, dict) or given.get("layout") != "rsvp":
            return given
        interval = given.get("interval")
        duration = given.get("duration")
        if interval is None:
            long = isinstance(duration, int | float) and duration >= SERIAL_INTERVAL
            interval = given["duration"] / _SERIAL_SHARE if long else SERIAL_INTERVAL
        if isinstance(interval, int | float) and interval > 0:
            return {"interval": interval, "duration": round(_SERIAL_SHARE * interval, 4)} | given
        return given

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

    @property
    def serial(self) -> bool:
        return self.layout == "rsvp"

    def scene(self) -> Scene:
        board = self.keys
        faces = {symbol: board.face(symbol) for symbol in board.symbols}
        return Scene(
            keys=board.rows, faces=faces, pictures=self._pictures, board=board, serial=self.serial
        )

    def schedule(
        self, rng: np.random.Generator, symbols: Sequence[str] | None = None
    ) -> Iterator[list[Step]]:
        """Cue `symbols` in turn, or else random keys of the first page."""
        board = self.keys
        name = HOME
        symbols = symbols or deal(self._shown(board), self.trials, rng)
        rounds = repetitions(board, self.pattern, rng)
        for number, symbol in enumerate(symbols):
            turn = None
            if symbol not in board.page(name).index:
                names = (HOME, *board.pages)
                name = next((n for n in names if symbol in board.page(n).index), HOME)
                turn = name
                rounds = repetitions(board.page(name), self.pattern, rng)
            page = board.page(name)
            if self.serial:
                flashes = series(self._shown(page), symbol, self.repetitions, rng)
            else:
                flashes = [*itertools.chain(*itertools.islice(rounds, self.repetitions))]
            prompt = translate(_PROMPTS[self.layout], board.language, number=number + 1)
            marked = _CUE_SHARE * self.cue
            rest = (1 - _CUE_SHARE) * self.cue
            cue = Step(marked, rest, lit=(symbol,), look=CUED, page=turn)
            steps = [self.flash_step(flash, number, symbol) for flash in flashes]
            # The last responses must not meet the next cue.
            final_rest = min(_LONGEST_FINAL_REST, self.cue / 3)
            steps[-1] = replace(steps[-1], gap=steps[-1].gap + final_rest)
            shown = page.face(symbol)
            if self.serial and shown == SPACE:
                shown = translate("space", board.language)
            yield [replace(cue, lines=(prompt, shown)), *steps]

    def _shown(self, page: Keyboard) -> Sequence[str]:
        """Leave the offers' keys out of a series: alone and empty, they all look the same."""
        plain = [key for key in page.keys if key not in page.word_keys]
        return plain if self.serial and len(plain) > 1 else page.keys

    def flash_step(self, flash: Flash, selection: int, attended: str | None, **extra: str) -> Step:
        look = Path(self.flash[selection % len(self.flash)]).stem
        extra["flash"] = look
        if attended is None:
            kind = None
        elif attended in flash:
            kind = TARGET
            extra["target_flash"] = look
        else:
            kind = NONTARGET
        event = Event(0.0, 0, kind, selection, tuple(flash), attended, self.duration, extra)
        gap = self.interval - self.duration
        return Step(self.duration, gap, lit=tuple(flash), look=look, event=event)
