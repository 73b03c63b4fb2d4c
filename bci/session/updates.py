"""What a run tells those who watch it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from pathlib import Path
from typing import Any, Protocol

from bci.base.arrays import Array
from bci.base.notices import Notice
from bci.outputs.messages import SentMessage
from bci.processing.epocher import Epoch
from bci.processing.features import Features
from bci.processing.quality import ChannelQuality
from bci.recording.events import Event
from bci.session.commands import Command
from bci.spelling.deciding.selection import Selection

#: The names of the faults that are on show while an alarm rings.
CALL_FAULT = "call"
TROUBLE_FAULT = "alarm"


class RunKind(Enum):
    CHECK = auto()
    CALIBRATION = auto()
    SPELLING = auto()
    COPYING = auto()
    EXPERIMENT = auto()
    REPLAY = auto()

    @property
    def spells(self) -> bool:
        return self in (RunKind.SPELLING, RunKind.COPYING)


@dataclass(frozen=True)
class Started:
    kind: RunKind
    title: str
    sfreq: float
    channels: tuple[str, ...]
    keys: tuple[tuple[str, ...], ...] = ()


@dataclass(frozen=True)
class Recorded:
    """A recording has begun, whose header is `path`."""

    path: Path


@dataclass(frozen=True)
class Samples:
    """Raw µV, channels × samples, from sample number `first`."""

    data: Array
    first: int


@dataclass(frozen=True)
class Marked:
    event: Event


@dataclass(frozen=True)
class Seen:
    """An epoch with its true class, if known, and what a model made of it."""

    epoch: Epoch
    channels: tuple[str, ...]
    features: Features
    label: str | None
    score: float | None = None
    prediction: str | None = None


@dataclass(frozen=True)
class Posterior:
    probabilities: Array
    faces: Mapping[str, str]
    #: The page's symbols, row by row.
    rows: tuple[tuple[str, ...], ...] = ()


@dataclass(frozen=True)
class Typed:
    """The unsent text, and the `selection` that has just ended, if one has."""

    text: str
    letters_per_minute: float
    asleep: bool = False
    selection: Selection | None = None


@dataclass(frozen=True)
class Sent:
    """An entry of the day's list is new, or has been delivered or has failed to be."""

    message: SentMessage


@dataclass(frozen=True)
class Tuned:
    """What the speller decides with, from this selection on."""

    confidence: float
    classifier: str
    #: The seconds between two selections, and whether they are fitted to the person.
    pause: float = 2.0
    pause_is_fitted: bool = False


@dataclass(frozen=True)
class Advanced:
    """`done` of `total` trials are over; `note` says how it is going."""

    done: int
    total: int
    note: str = ""


@dataclass(frozen=True)
class Health:
    """`latency` is the seconds from an epoch's last sample to its score."""

    rate: float
    lost_samples: int = 0
    dropped_frames: int = 0
    latency: float | None = None
    rejected: Mapping[str, int] = field(default_factory=dict)
    qualities: Sequence[ChannelQuality] = ()


class Phase(Enum):
    RUNNING = auto()
    WAITING = auto()
    PAUSED = auto()
    SILENT = auto()
    CALLING = auto()
    #: The person's screen asks whether to stop.
    ASKING = auto()
    RESTARTING = auto()


@dataclass(frozen=True)
class State:
    """`message` is what the person sees instead of stimuli."""

    phase: Phase
    message: str | None = None


@dataclass(frozen=True)
class AlarmSetup:
    """What another process needs to ring in the engine's place. `screen` is None if headless."""

    alarm_after: float
    language: str
    screen: int | None
    windowed: bool


@dataclass(frozen=True)
class Checkpoint:
    """All that a new engine needs to go on where this one is. It also shows that this one runs.

    `messages` are those not yet stored or delivered. `script` is how far the simulated participant
    has got, as `Intention.progress` has it.
    """

    alarm_setup: AlarmSetup
    text: str = ""
    messages: tuple[SentMessage, ...] = ()
    asleep: bool = False
    calling: bool = False
    paused: bool = False
    stranded_seconds: float = 0.0
    model: Path | None = None
    script: tuple[int, str | None] | None = None
    large_keys: bool = False
    slowness: int = 0


@dataclass(frozen=True)
class Interrupted:
    """Ctrl-C or the system has asked the run's process to end."""


@dataclass(frozen=True)
class Closing:
    """The run has come to its end, and closes its files and devices."""


@dataclass(frozen=True)
class Done:
    """The result of work in another process, or else its error."""

    value: Any = None
    error: Exception | None = None


Update = (
    Started
    | Recorded
    | Samples
    | Marked
    | Seen
    | Posterior
    | Typed
    | Sent
    | Tuned
    | Advanced
    | Health
    | State
    | Notice
    | Checkpoint
    | Interrupted
    | Closing
)


class Watcher(Protocol):
    """Follows a run. Both methods are called from its loop, so they must return at once."""

    def tell(self, update: Update) -> None: ...

    def commands(self) -> Sequence[Command]: ...
