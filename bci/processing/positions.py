"""Where the electrodes of the 10-10 system lie on a flat map of the head."""

import math
import re

from bci.recording.channels import canonical

# Rows from the forehead (0) to the back (8).
_ROWS = {"fp": 0, "af": 1, "f": 2, "fc": 3, "ft": 3, "c": 4, "t": 4}
_ROWS |= {"cp": 5, "tp": 5, "p": 6, "po": 7, "o": 8}
_OTHERS = {"nz": (0.0, 1.0), "iz": (0.0, -1.0)}
_RING = 0.8


def position(name: str) -> tuple[float, float] | None:
    """Return x (to the right) and y (to the nose) on a head of radius 1, if the name is known.

    A bipolar pair lies midway between its electrodes.
    """
    places = [_electrode(part) for part in canonical(name).split("-")]
    known = [place for place in places if place]
    if len(known) < len(places):
        return None
    return sum(x for x, _ in known) / len(known), sum(y for _, y in known) / len(known)


def _electrode(key: str) -> tuple[float, float] | None:
    match = re.fullmatch(r"([a-z]+?)(z|[1-9]|10)", key)
    if not match or match[1] not in _ROWS:
        return _OTHERS.get(key)
    row = _ROWS[match[1]]
    middle = _RING * (1 - row / 4)
    if match[2] == "z":
        return 0.0, middle
    number = int(match[2])
    side, angle = (-1 if number % 2 else 1), math.radians(18 * (row + 1))
    if number > 8:
        return side * math.sin(angle), math.cos(angle)
    share = 1.0 if row in (0, 8) else (number + 1) // 2 / 4
    x, y = side * _RING * math.sin(angle), _RING * math.cos(angle)
    return share * x, middle + share * (y - middle)
