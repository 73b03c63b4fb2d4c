"""Telling a lasting bad spell from the mistakes of an ordinary day."""

from bci.spelling.deciding.selection import Selection
from bci.spelling.keys import Key

#: What a correction or a slow key adds to the strain. So do each `SLOW_FLASHES` tried in vain.
SETBACK = 1.0
#: What any other key takes off it. So it builds up once more than one key in eight is a setback.
RELIEF = 0.15
#: A bad spell begins at the first strain and ends at the second. The third is the most.
BEGINS_AT = 5.0
ENDS_AT = 3.0
MOST_STRAIN = 6.0
#: A key is slow after so many flashes. A weak calibration is allowed the second number over d′².
SLOW_FLASHES = 120
_SLOW_FLASHES_AT_UNIT_SEPARATION = 500


class BadSpell:
    """Adds up setbacks, as Page's cumulative sum does. `separation` is the calibration's d′."""

    def __init__(self, separation: float) -> None:
        self.is_present = False
        self._strain = 0.0
        self._was_deleting = False
        self._slow_flashes = max(SLOW_FLASHES, _SLOW_FLASHES_AT_UNIT_SEPARATION / separation**2)

    def take(self, selection: Selection, key: Key | None, was_trying: bool) -> None:
        """Take a selection, its key, and whether someone seemed to attend a key."""
        strain = self._strain + self._change(selection, key, was_trying)
        self._strain = min(max(strain, 0.0), MOST_STRAIN)
        if key:
            self._was_deleting = key.action in ("undo", "clear")
        if self._strain >= BEGINS_AT:
            self.is_present = True
        elif self._strain <= ENDS_AT:
            self.is_present = False

    def _change(self, selection: Selection, key: Key | None, was_trying: bool) -> float:
        is_slow = selection.flashes >= self._slow_flashes
        if key is None:
            was_in_vain = was_trying and selection.flashes >= SLOW_FLASHES
            return SETBACK * selection.flashes / SLOW_FLASHES if was_in_vain else 0.0
        if is_slow:
            return SETBACK
        if key.action not in ("undo", "clear"):
            return -RELIEF
        # Someone who deletes many keys in a row has changed their mind, and that counts once.
        return 0.0 if self._was_deleting else SETBACK
