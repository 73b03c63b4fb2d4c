"""What a run tells those who watch it, and what they can ask of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, Protocol

from bci.base.arrays import Array
from bci.display.messages import KeyPress
from bci.outputs.messages import SentMessage
from bci.processing.epocher import Epoch
from bci.processing.features import Features
from bci.processing.quality import ChannelQuality
from bci.recording.events import Event


@dataclass(frozen=True)
class Started:
    title: str
    sfreq: float
    channels: tuple[str, ...]
    keys: tuple[tuple[str, ...], ...] = ()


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
    text: str
    letters_per_minute: float
    asleep: bool = False


@dataclass(frozen=True)
class Sent:
    """An entry of the day's list is new, or its state has changed."""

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


@dataclass(frozen=True)
class State:
    """`message` is what the person sees instead of stimuli."""

    name: Literal["running", "waiting", "paused", "silent", "calling"]
    message: str | None = None


@dataclass(frozen=True)
class Notice:
    """Something that the operator should know."""

    text: str


Update = (
    Started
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
)


@dataclass(frozen=True)
class Command:
    """`value` is the confidence, the model file to swap in, or the speed of a replay. For `rest`
    it is the pause between selections in seconds, or None to have it fitted to the person, and for
    `hear` what was just said to them.

    `key` is one that the participant pressed, and counts as if the stimulus window had got it.
    """

    name: Literal[
        "pause", "resume", "proceed", "stop", "confidence", "swap", "speed", "press", "rest", "hear"
    ]
    value: float | Path | str | None = None
    key: KeyPress | None = None


class Watcher(Protocol):
    """Follows a run. Both methods are called from its loop, so they must return at once."""

    def tell(self, update: Update) -> None: ...

    def commands(self) -> Sequence[Command]: ...
