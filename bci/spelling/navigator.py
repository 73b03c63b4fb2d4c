"""Which page of the board is on show."""

from collections.abc import Sequence
from dataclasses import replace

from bci.paradigms.keyboard import HOME, LARGE_HOME, WAKE
from bci.spelling.keys import Key
from bci.spelling.pages import PagedKeys
from bci.spelling.prediction import Prediction


class Navigator:
    """`page` is what the person sees. It changes only at `lay_out`, to the page `next_name`.

    `home` is the page that serves as the first: that one itself, or its large keys.
    """

    def __init__(self, board: PagedKeys) -> None:
        self.board = board
        self.page = board.page(HOME, ())
        self.next_name = HOME
        self.home = HOME

    @property
    def has_large_keys(self) -> bool:
        return self.home == LARGE_HOME

    @property
    def sleeping_page(self) -> str | None:
        """The page with the wake key, if there is one."""
        if WAKE in self.board.page(self.home, ()).keys:
            return self.home
        return self.board.sleeping_page

    def go_to(self, name: str) -> None:
        self.next_name = name
        if name in (HOME, LARGE_HOME):
            self.home = name

    def use_large_keys(self, large: bool) -> None:
        """Go to the first page, with large keys if the board has them."""
        self.go_to(LARGE_HOME if large and LARGE_HOME in self.board.sizes else HOME)

    def follow(self, key: Key, was_asleep: bool) -> None:
        """Go where a chosen key leads. Waking leads to the first page."""
        if key.does in ("larger", "smaller"):
            self.use_large_keys(key.does == "larger")
        elif key.page == HOME or key.does == "top-up":
            self.next_name = self.home
        elif key.page is not None:
            self.next_name = key.page
        elif was_asleep:
            self.next_name = self.home

    def lay_out(self, offers: Sequence[str], asleep: bool) -> None:
        self.page = self.board.page(self.next_name, offers, asleep)

    def way_to(self, key: str) -> str:
        """Return the key of the next page that leads towards `key`, which may be elsewhere."""
        return self.board.way_to(key, self.next_name, self.home) or key

    def for_page(self, prediction: Prediction, name: str) -> Prediction:
        """Turn a prediction for the keys of all pages into one for a page."""
        page = self.board.page(name, prediction.offers)
        return replace(prediction, prior=self.board.prior(page, prediction.prior, self.home))
