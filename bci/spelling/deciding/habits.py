"""What the speller learns of the person as they type: their search time and their scores."""

from bci.spelling.context import Gaze
from bci.spelling.deciding.score_scale import ScoreScale
from bci.spelling.deciding.search import SHORTEST_PAUSE, SearchTime
from bci.spelling.deciding.selection import OpenSelection

#: After a selection that chose no key, the keys count as on show for so many usual searches.
_SEARCHES_WAITED = 10


class Habits:
    """`offers` is how many words there are to read. `separation` is the d′ of the scores."""

    def __init__(self, offers: int, separation: float) -> None:
        self._search = SearchTime(offers)
        #: The seconds for which the keys have been on show, in selections that chose none.
        self._waited = 0.0
        self._separation = separation
        self._scales: dict[bool, ScoreScale] = {}
        #: The last selection that typed a key, with that key, until the next lets it stand.
        self._unconfirmed: tuple[OpenSelection, str] | None = None

    def rescale(self, separation: float) -> None:
        """Start again with the scores of another model."""
        self._separation = separation
        self._scales = {}
        self._unconfirmed = None

    def scale(self, share: float) -> ScoreScale:
        """Return the scale of final scores or, for a `share` below 1, of provisional ones."""
        is_provisional = share < 1
        if is_provisional not in self._scales:
            self._scales[is_provisional] = ScoreScale(share * self._separation**2)
        return self._scales[is_provisional]

    def pause(self, allows_early_start: bool) -> float:
        """Return the seconds that the person should get to find their next key."""
        return max(self._search.pause(allows_early_start) - self._waited, SHORTEST_PAUSE)

    def gaze(self, pause: float, spatial: bool) -> Gaze:
        return Gaze.of(self._search.median, self._waited + pause, spatial)

    def note_end(self, chose_key: bool) -> None:
        self._waited = 0.0 if chose_key else self._search.median * _SEARCHES_WAITED

    def learn(self, selection: OpenSelection, typed_key: str | None, scales_too: bool) -> None:
        """Take a selection that chose a key, which is `typed_key` if it added to the text.

        A key teaches only once the next has let it stand, since a wrong one looks early and clear.
        """
        if typed_key and self._unconfirmed:
            earlier, key = self._unconfirmed
            self._search.learn(earlier.arrival(key))
            if scales_too:
                earlier.teach_scales(key)
        self._unconfirmed = None
        if typed_key and selection.follows_gaze:
            self._unconfirmed = (selection, typed_key)
