"""How a model's flashes were shown."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bci.recording.events import Event
from bci.recording.recording import Recording

#: Numbers of keys, or intervals, count as alike while the larger is within this factor.
ALIKE = 1.25
#: A gap between stimuli of more than this many times the median is a pause.
_PAUSE = 1.5


@dataclass(frozen=True)
class Presentation:
    """How the stimuli of a calibration were shown. What is not known is empty, or None.

    Attributes
    ----------
    keys
        The keyboard's symbols.
    flashes
        The kinds of flash: ``letter``, or the names of pictures.
    interval
        The usual seconds from one stimulus to the next.
    """

    keys: tuple[str, ...] = ()
    flashes: tuple[str, ...] = ()
    interval: float | None = None

    def __post_init__(self) -> None:
        named = all(isinstance(name, str) for name in (*self.keys, *self.flashes))
        if not named or not (self.interval is None or 0 < self.interval < math.inf):
            raise ValueError("its keys, flashes or interval are damaged")

    @classmethod
    def of_events(cls, events: Sequence[Event], rows: object = None) -> "Presentation":
        """Read one run's events. Without the keyboard's `rows`, its keys are those that lit."""
        stored = rows if isinstance(rows, list | tuple) else ()
        keys = [str(key) for row in stored if isinstance(row, list | tuple) for key in row]
        keys = keys or sorted({symbol for event in events for symbol in event.symbols})
        flashes = sorted({kind for event in events if (kind := event.extra.get("flash"))})
        flashed = [event for event in events if event.symbols] or events
        return cls(tuple(keys), tuple(flashes), _usual_interval(flashed))

    @classmethod
    def of_recordings(cls, recordings: Sequence[Recording]) -> "Presentation":
        """Pool several runs. A keyboard or an interval on which they disagree is unknown."""
        runs = [cls.of_events(one.events, one.meta.get("keyboard")) for one in recordings]
        keyboards = [run.keys for run in runs if run.keys]
        intervals = [run.interval for run in runs if run.interval]
        return cls(
            keyboards[0] if are_alike([len(keys) for keys in keyboards]) else (),
            tuple(sorted({kind for run in runs for kind in run.flashes})),
            round(float(np.median(intervals)), 3) if are_alike(intervals) else None,
        )

    def describe(self) -> str:
        """Return what is known, such as ``56 keys, the flash 'letter', one every 125 ms``."""
        parts = []
        if self.keys:
            parts.append(f"{len(self.keys)} keys")
        if self.flashes:
            parts.append(describe_flashes(self.flashes))
        if self.interval:
            parts.append(f"one every {in_milliseconds(self.interval)}")
        return ", ".join(parts)


def _usual_interval(events: Sequence[Event]) -> float | None:
    gaps = np.diff(np.unique([event.onset for event in events]))
    if len(gaps):
        gaps = gaps[gaps <= _PAUSE * np.median(gaps)]
    if not len(gaps):
        return None
    # Onsets lie on samples and frames, so the median alone may be several milliseconds off.
    usual = round(float(gaps.mean()), 3)
    return usual if 0 < usual < math.inf else None


def are_alike(values: Sequence[float]) -> bool:
    return bool(values) and max(values) <= ALIKE * min(values)


def describe_flashes(flashes: Sequence[str]) -> str:
    return "the flash " + " or ".join(f"'{name}'" for name in flashes)


def in_milliseconds(seconds: float) -> str:
    return f"{1000 * seconds:.0f} ms"
