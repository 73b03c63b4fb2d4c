"""What the engine and the display tell each other."""

from dataclasses import dataclass

from bci.paradigms.steps import Scene, Step


@dataclass(frozen=True)
class Open:
    scene: Scene
    screen: int
    windowed: bool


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
    """Show a message instead of the next step; None goes on."""

    message: str | None


@dataclass(frozen=True)
class Bar:
    """The feedback bar, from -1 (left) to 1 (right)."""

    value: float


Order = Queue | Cancel | Hold | Bar


@dataclass(frozen=True)
class Ready:
    """The window is open. Without `vsync`, frames are paced by the clock at `rate`."""

    rate: float
    vsync: bool


@dataclass(frozen=True)
class Shown:
    """Step `number` began at `time`. `dropped` counts the run's dropped frames so far."""

    number: int
    time: float
    dropped: int = 0


@dataclass(frozen=True)
class Key:
    """A key press; closing the window counts as `escape`."""

    name: str
    time: float


Report = Shown | Key | Cancel
