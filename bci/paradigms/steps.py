"""The building blocks of every paradigm: stimuli, the scene that holds them, and timed steps."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, ValidationInfo, model_validator

from bci.base.locations import shipped
from bci.base.settings import Settings
from bci.paradigms.keyboard import Keyboard
from bci.recording.events import Event

#: The look of a key that flashes, unless a picture is laid over it.
BRIGHT = "letter"
#: The look of the key that the person is asked to attend.
CUED = "cued"
#: The look of the key that was selected.
CHOSEN = "chosen"
#: At the end of a line, where the next letter will go.
CURSOR = "▏"


def find_media(name: str | Path, folder: Path | None) -> Path:
    """Find a picture or sound beside the paradigm's file, here, or among the shipped ones."""
    for root in (folder or Path(), Path(), shipped("stimuli")):
        if (root / name).is_file():
            return (root / name).resolve()
    raise ValueError(f"The file {name} does not exist. Give its path from the paradigm's folder")


def _found(name: Path, info: ValidationInfo) -> Path:
    return find_media(name, (info.context or {}).get("folder"))


Media = Annotated[Path, AfterValidator(_found)]


class Stimulus(Settings):
    """One thing to show or play. A bare string stands for that text.

    Give exactly one of `text`, `picture`, `shape` and `sound`.

    Attributes
    ----------
    text
        The words to show.
    picture, sound
        A file beside the paradigm's, in the working folder, or among the shipped stimuli.
    shape
        ``patch``, ``circle``, ``square``, ``triangle``, ``line`` or ``cross``.
    colour
        The colour of a text or a shape.
    size
        The height, as a share of the screen's.
    """

    text: str | None = Field(None, min_length=1, max_length=200)
    picture: Media | None = None
    shape: Literal["patch", "circle", "square", "triangle", "line", "cross"] | None = None
    sound: Media | None = None
    colour: str = "white"
    #: The height, as a share of the screen's.
    size: float = Field(0.3, gt=0, le=1)

    @model_validator(mode="before")
    @classmethod
    def _from_text(cls, given: Any) -> Any:
        return {"text": str(given)} if isinstance(given, str | int) else given

    @model_validator(mode="after")
    def _one_thing(self) -> Self:
        if sum(map(bool, (self.text, self.picture, self.shape, self.sound))) != 1:
            raise ValueError("Give exactly one of text, picture, shape and sound")
        return self

    @property
    def name(self) -> str:
        file = self.picture or self.sound
        if file:
            return file.stem
        return self.text or f"{self.colour} {self.shape}"


FIXATION = Stimulus(shape="cross", size=0.05, colour="grey")


@dataclass(frozen=True)
class Scene:
    """All that a run may show, so that the display can build it beforehand.

    Attributes
    ----------
    stimuli
        Each stimulus, by the name that steps use.
    rest
        The names of the stimuli shown between steps.
    keys
        The keyboard's symbols, row by row.
    faces
        What a key shows, by its symbol.
    pictures
        The files that can be laid over the keys, by name.
    board
        The keyboard whose first page is `keys`, with its other pages and its keys' pictures.
    serial
        Whether a lit key is shown alone, large and in the middle, in place of the keyboard.
    """

    stimuli: Mapping[str, Stimulus] = field(default_factory=dict)
    rest: tuple[str, ...] = ()
    keys: tuple[tuple[str, ...], ...] = ()
    faces: Mapping[str, str] = field(default_factory=dict)
    pictures: Mapping[str, Path] = field(default_factory=dict)
    board: Keyboard | None = None
    serial: bool = False


@dataclass(frozen=True)
class ExpectedKey:
    """The keys that may answer a step within `seconds`; `correct` is None if none should."""

    keys: tuple[str, ...]
    correct: str | None
    seconds: float


@dataclass(frozen=True)
class Step:
    """Shows stimuli or lights keys for `duration` s, then rests for `gap` s.

    `lines` and `faces` stay until they are replaced. They are laid out when the step starts, so
    trials carry none.

    Attributes
    ----------
    duration
        How long it is shown, in seconds.
    gap
        The rest that follows, in seconds.
    show
        The names of the scene's stimuli to show or play.
    lit
        The symbols of the keys to light.
    look
        How they are lit: ``letter``, ``cued``, ``chosen``, or the name of one of the scene's
        pictures.
    bar
        Whether to show the bar that gives live feedback, as in motor imagery.
    lines
        A prompt, and the typed text.
    faces
        What keys show from now on, by symbol. An empty face leaves the key dark, picture and all.
    event
        What is recorded, with the step's onset.
    answer
        The keys that may answer it, and for how long.
    page
        The page of the scene's board to show from now on; the first is called ``""``. Turning to
        another page gives its keys their own faces, to which `faces` is then applied.
    """

    duration: float
    gap: float = 0.0
    show: tuple[str, ...] = ()
    lit: tuple[str, ...] = ()
    look: str = BRIGHT
    bar: bool = False
    lines: tuple[str, str] | None = None
    faces: Mapping[str, str] | None = None
    event: Event | None = None
    answer: ExpectedKey | None = None
    page: str | None = None


def stimulus_event(trial_type: str | None, duration: float, **columns: str) -> Event:
    """Return an event that has no time yet."""
    return Event(0.0, 0, trial_type, duration=duration, extra=columns)
