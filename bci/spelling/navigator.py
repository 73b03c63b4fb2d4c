"""Which page of the board is on show."""

from collections.abc import Sequence
from dataclasses import replace

from bci.paradigms.keyboard import HOME
from bci.spelling.keys import Key
from bci.spelling.pages import PagedKeys
from bci.spelling.prediction import Prediction


class Navigator:
    """`page` is what the person sees. It changes only at `lay_out`, to the page `next_name`."""

    def __init__(self, board: PagedKeys) -> None:
        self.board = board
        self.page = board.page(HOME, ())
        self.next_name = HOME

    def go_to(self, name: str) -> None:
        self.next_name = name

    def follow(self, key: Key, was_asleep: bool) -> None:
        """Go where a chosen key leads. Waking leads to the first page."""
        if key.page is not None:
            self.next_name = key.page
        elif was_asleep:
            self.next_name = HOME

    def lay_out(self, offers: Sequence[str], asleep: bool) -> None:
        self.page = self.board.page(self.next_name, offers, asleep)

    def way_to(self, key: str) -> str:
        """Return the key of the next page that leads towards `key`, which may be elsewhere."""
        return self.board.way_to(key, self.next_name) or key

    def for_page(self, prediction: Prediction, name: str) -> Prediction:
        """Turn a prediction for the keys of all pages into one for a page."""
        page = self.board.page(name, prediction.offers)
        return replace(prediction, prior=self.board.prior(page, prediction.prior))
