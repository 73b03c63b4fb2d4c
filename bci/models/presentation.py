"""How a model's flashes were shown, and whether spelling shows them in another way."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePath
from typing import Protocol

import numpy as np

from bci.recording.events import Event
from bci.recording.recording import Recording

#: Numbers of keys, or intervals, count as alike while the larger is within this factor.
ALIKE = 1.25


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
        gaps = np.diff(np.unique([event.onset for event in flashed]))
        # Onsets lie on samples and frames, so the median alone may be several milliseconds off.
        gaps = gaps[gaps <= 1.5 * np.median(gaps)] if len(gaps) else gaps
        usual = round(float(gaps.mean()), 3) if len(gaps) else 0.0
        return cls(tuple(keys), tuple(flashes), usual if 0 < usual < math.inf else None)

    @classmethod
    def of_recordings(cls, recordings: Sequence[Recording]) -> "Presentation":
        """Pool several runs. A keyboard or an interval on which they disagree is unknown."""
        runs = [cls.of_events(one.events, one.meta.get("keyboard")) for one in recordings]
        boards = [run.keys for run in runs if run.keys]
        intervals = [run.interval for run in runs if run.interval]
        return cls(
            boards[0] if _alike([len(keys) for keys in boards]) else (),
            tuple(sorted({kind for run in runs for kind in run.flashes})),
            round(float(np.median(intervals)), 3) if _alike(intervals) else None,
        )

    def describe(self) -> str:
        """Return what is known, such as ``56 keys, the flash 'letter', one every 125 ms``."""
        parts = [
            f"{len(self.keys)} keys" if self.keys else "",
            _kinds(self.flashes) if self.flashes else "",
            f"one every {_milliseconds(self.interval)}" if self.interval else "",
        ]
        return ", ".join(filter(None, parts))


class Calibrated(Protocol):
    """The part of a `Model` that tells how it was calibrated."""

    @property
    def name(self) -> str: ...

    @property
    def presentation(self) -> Presentation: ...


def mismatch(
    model: Calibrated,
    keyboard_rows: Sequence[Sequence[str]],
    flash: str | Sequence[str],
    interval: float,
) -> str | None:
    """Say how spelling differs from a model's calibration, if that is known and may matter.

    Parameters
    ----------
    model
        The model that is about to spell.
    keyboard_rows
        The symbols of spelling's keyboard, row by row.
    flash
        Its kind of flash, or several: ``"letter"``, a picture's name, or a picture file.
    interval
        Its seconds from one flash to the next.

    Returns
    -------
    str or None
        A notice that names each difference and the remedy.
    """
    known, n_keys = model.presentation, sum(map(len, keyboard_rows))
    kinds = sorted({PurePath(name).stem for name in ([flash] if isinstance(flash, str) else flash)})
    differences = []
    if known.keys and not _alike([len(known.keys), n_keys]):
        differences.append((f"a keyboard of {len(known.keys)} keys", f"{n_keys} keys"))
    if known.flashes and not set(kinds) <= set(known.flashes):
        differences.append((_kinds(known.flashes), _kinds(kinds)))
    if known.interval and not _alike([known.interval, interval]):
        before, after = _milliseconds(known.interval), _milliseconds(interval)
        differences.append((f"a flash every {before}", f"a flash every {after}"))
    if not differences:
        return None
    then, now = (" and ".join(side) for side in zip(*differences, strict=True))
    return (
        f"{model.name} was calibrated with {then}, but this run has {now}. "
        "If typing is slow or wrong, calibrate again with the settings that you spell with."
    )


def _alike(values: Sequence[float]) -> bool:
    return bool(values) and max(values) <= ALIKE * min(values)


def _kinds(flashes: Sequence[str]) -> str:
    return "the flash " + " or ".join(f"'{name}'" for name in flashes)


def _milliseconds(seconds: float) -> str:
    return f"{1000 * seconds:.0f} ms"
