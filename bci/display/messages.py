"""What the engine and the display tell each other."""

from dataclasses import dataclass

from bci.paradigms.steps import Scene, Step

_PAD = "insert end down pagedown left begin right home up pageup"
#: What the numeric pad sends while Num Lock is off, and the digit on each key.
PAD_DIGITS = {name: str(digit) for digit, name in enumerate(_PAD.split())} | {"clear": "5"}


@dataclass(frozen=True)
class Open:
    """`backdrop` has the text and keys of a window that this one replaces."""

    scene: Scene
    screen: int
    windowed: bool
    backdrop: Step | None = None


@dataclass(frozen=True)
class Queue:
    """Show this step after those before it. If `joined` to them, no message comes between."""

    number: int
    step: Step
    joined: bool = False


@dataclass(frozen=True)
class Cancel:
    """Drop the steps that have not begun. It comes back once they are dropped."""

    last: int


@dataclass(frozen=True)
class Hold:
    """Show a message instead of the next step; None goes on. An `alarm` fills the window."""

    message: str | None
    alarm: bool = False


@dataclass(frozen=True)
class Bar:
    """The feedback bar, from -1 (left) to 1 (right)."""

    value: float


@dataclass(frozen=True)
class Caution:
    """A line about the signal, shown above the keyboard and above messages; None removes it."""

    text: str | None
    alarm: bool = False


Order = Queue | Cancel | Hold | Bar | Caution


@dataclass(frozen=True)
class Ready:
    """The window is open. Without `vsync`, frames are paced by the clock at `rate`."""

    rate: float
    vsync: bool
    #: Whether the window fills the only screen, so that no one can see the console.
    hides_console: bool = False


@dataclass(frozen=True)
class Alive:
    """Sent twice a second, so that a window that hangs can be told from one that waits."""

    is_minimised: bool


@dataclass(frozen=True)
class Shown:
    """Step `number` began at `time`. `dropped` counts the run's dropped frames so far."""

    number: int
    time: float
    dropped: int = 0


@dataclass(frozen=True)
class KeyPress:
    """A key press; closing the window counts as `escape`."""

    name: str
    time: float


Report = Shown | KeyPress | Cancel
