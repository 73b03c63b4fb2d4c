"""What those who watch a run can ask of it."""

from dataclasses import dataclass
from pathlib import Path

from bci.display.messages import KeyPress


@dataclass(frozen=True)
class Pause:
    pass


@dataclass(frozen=True)
class Resume:
    pass


@dataclass(frozen=True)
class Proceed:
    """Go on from a message, or answer a call or an alarm."""


@dataclass(frozen=True)
class Stop:
    pass


@dataclass(frozen=True)
class Press:
    """A key that the participant pressed. It counts as if the stimulus window had got it."""

    key: KeyPress


@dataclass(frozen=True)
class SetConfidence:
    confidence: float


@dataclass(frozen=True)
class SetPause:
    """The seconds between two selections, or None to have them fitted to the person."""

    seconds: float | None


@dataclass(frozen=True)
class SetSpeed:
    """The speed of a replay, as a multiple of real time."""

    speed: float


@dataclass(frozen=True)
class SwapModel:
    path: Path


@dataclass(frozen=True)
class Hear:
    """What was just said to the person."""

    text: str


@dataclass(frozen=True)
class Dismiss:
    """The carer has passed on a message that was not delivered."""

    message_id: str


Command = (
    Pause
    | Resume
    | Proceed
    | Stop
    | Press
    | SetConfidence
    | SetPause
    | SetSpeed
    | SwapModel
    | Hear
    | Dismiss
)


def describe(command: Command) -> str | None:
    """Return a command's line in the journal, which holds no key and nothing that was said."""
    if isinstance(command, Press):
        return None
    if isinstance(command, Hear):
        return "Command: Hear."
    values = ", ".join(str(value) for value in vars(command).values())
    return f"Command: {type(command).__name__} {values}".rstrip() + "."
