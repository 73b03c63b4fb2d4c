"""Where the electrodes of the 10-10 system lie on a flat map of the head."""

import math
import re

from bci.recording.channels import canonical

# Rows from the forehead (0) to the back (8).
_ROWS = {"fp": 0, "af": 1, "f": 2, "fc": 3, "ft": 3, "c": 4, "t": 4}
_ROWS |= {"cp": 5, "tp": 5, "p": 6, "po": 7, "o": 8}
_OTHERS = {"nz": (0.0, 1.0), "iz": (0.0, -1.0)}
_CENTRAL_ROW = 4
_END_ROWS = (0, 8)
#: The radius of the ring through Fpz, T7, Oz and T8.
_RING = 0.8
#: Each row ends on that ring, this many degrees further from the nose than the row before.
_DEGREES_PER_ROW = 18
#: The electrodes numbered 7 and 8 lie on the ring, this many steps from the midline.
_STEPS_TO_RING = 4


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
    midline_y = _RING * (1 - row / _CENTRAL_ROW)
    if match[2] == "z":
        return 0.0, midline_y
    number = int(match[2])
    side = -1 if number % 2 else 1
    steps = (number + 1) // 2
    angle = math.radians(_DEGREES_PER_ROW * (row + 1))
    if steps > _STEPS_TO_RING:
        return side * math.sin(angle), math.cos(angle)
    ring_x = side * _RING * math.sin(angle)
    ring_y = _RING * math.cos(angle)
    way_to_ring = 1.0 if row in _END_ROWS else steps / _STEPS_TO_RING
    return way_to_ring * ring_x, midline_y + way_to_ring * (ring_y - midline_y)
