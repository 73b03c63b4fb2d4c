"""A board of one page or several, as the source of each selection's keys."""

from collections import deque
from collections.abc import Sequence

import numpy as np

from bci.base.arrays import Array
from bci.paradigms.keyboard import HOME, WAKE, Keyboard
from bci.spelling.keys import Key, Page

#: So many keys stay lit in sleep. The others than wake and call make a target rare.
SLEEPING_KEYS = 4
#: Away from the first page, the chance that the person wants to leave the page that they chose.
_LEAVING = 0.1
#: And the chance of each key there that the first page has too.
_ALSO_AT_HOME = _LEAVING / 4
#: A phrase on another page is this much less likely than one in sight.
_OUT_OF_SIGHT = 0.15
#: No key that does something gets less than this share of an even prior.
_FLOOR = 0.05
#: No key at all gets less than this share of the likeliest one's.
_NEVER = 1e-9


def all_keys(keyboard: Keyboard) -> Keyboard:
    """Return the keys of all pages as one keyboard."""
    rows = list(keyboard.rows)
    details = dict(keyboard.details)
    seen = set(keyboard.symbols)
    for page in keyboard.pages.values():
        new = tuple(symbol for symbol in page.symbols if symbol not in seen)
        rows.append(new)
        details |= {symbol: page.details[symbol] for symbol in new if symbol in page.details}
        seen.update(new)
    return Keyboard(tuple(row for row in rows if row), keyboard.language, details)


class PagedKeys:
    """A keyboard's pages.

    The predictor knows the keys of all pages as one `keyboard`.

    Copying a text is an exercise. So with one to `copy`, nothing can be sent or adjusted, and
    the first page is not left if it has all that the text needs.
    """

    def __init__(self, keyboard: Keyboard, copy: str | None = None) -> None:
        self.keyboard = all_keys(keyboard)
        self._all = Page.of(self.keyboard)
        self._pages = {n: Page.of(keyboard.page(n), n) for n in (HOME, *keyboard.pages)}
        if copy:
            home = self._pages[HOME]
            stays = set(copy) <= set(keyboard.characters.values())
            unused = home.doing("send") + [k for k in home.doing("turn") if stays and k.page]
            self._pages[HOME] = home.with_keys([Key(k.id, k.face, "nothing") for k in unused])
            self._pages = {name: _unadjustable(page) for name, page in self._pages.items()}
        #: How many keys each page has.
        self.sizes = {name: len(page.keys) for name, page in self._pages.items()}
        #: The page with the wake key, if there is one.
        self.sleeping_page = next((n for n, p in self._pages.items() if WAKE in p.keys), None)

    def page(self, name: str | None, offers: Sequence[str], asleep: bool = False) -> Page:
        """Return a page with the predictor's `offers` on it; with no name, all keys as one."""
        page = self._all if name is None else self._pages[name]
        if asleep:
            return _darkened(page)
        words = zip(self.keyboard.word_keys, offers, strict=False)
        return page.with_keys([Key(key, word, "complete", word, page=HOME) for key, word in words])

    def prior(self, page: Page, chances: Array, home: str = HOME) -> Array:
        """Turn the chances of `keyboard`'s keys into a page's. `home` serves as the first page."""
        keys = list(page.keys.values())
        prior = chances[[self.keyboard.index[key.id] for key in keys]]
        prior[[key.action == "nothing" and not key.face for key in keys]] = 0
        if len(self._pages) > 1:
            prior = self._with_links(page, prior, chances, home)
        return np.maximum(prior, _NEVER * (prior.max() or 1))

    def _with_links(self, page: Page, prior: Array, chances: Array, home: str) -> Array:
        """Give each key that turns the page the chance of what lies behind it."""
        keys = list(page.keys.values())
        links = [n for n, key in enumerate(keys) if key.action == "turn" and not key.say]
        for number in links:
            prior[number] += self._beyond(keys[number], page, chances)
        if page.name != home:
            # Whoever came here did not come for the way back, or for what the first page has.
            at_home = self._pages[home].keys
            back = [n for n in links if keys[n].page == HOME]
            also_at_home = [n for n, key in enumerate(keys) if key.id in at_home and n not in back]
            prior[back + also_at_home] = 0
            of_the_rest = prior.sum() or 1
            prior[back] = _LEAVING * of_the_rest
            prior[also_at_home] = _ALSO_AT_HOME * of_the_rest
        acting = np.array([key.action != "nothing" for key in keys])
        return np.maximum(prior, np.where(acting, _FLOOR * prior.sum() / len(keys), 0))

    def way_to(self, key: str, name: str, home: str = HOME) -> str | None:
        """Return the key of page `name` that leads towards `key`, or that key if it is there."""
        ways: deque[tuple[str, str | None]] = deque([(name, None)])
        seen = {name}
        while ways:
            name, first = ways.popleft()
            if key in self._pages[name].keys:
                return first or key
            # A key that says something on its way is taken only if there is no other.
            for link in sorted(self._pages[name].doing("turn"), key=lambda link: bool(link.say)):
                target = home if link.page == HOME else link.page
                if target is not None and target not in seen:
                    seen.add(target)
                    ways.append((target, first or link.id))
        return None

    def _beyond(self, link: Key, page: Page, chances: Array) -> float:
        """Return the chance of the keys that a link leads to and this page lacks."""
        keys = self._pages[link.page or HOME].keys.values()
        return sum(
            chances[self.keyboard.index[key.id]] * (_OUT_OF_SIGHT if len(key.text) > 1 else 1)
            for key in keys
            if key.id not in page.keys
        )


def _unadjustable(page: Page) -> Page:
    adjusting = [key for key in page.keys.values() if key.does]
    return page.with_keys([Key(key.id, key.face, "nothing") for key in adjusting])


def _darkened(page: Page) -> Page:
    """Leave wake, call and some dots, as far from those and from each other as can be."""
    rows = page.keyboard.rows
    places = {key: complex(r, c) for r, row in enumerate(rows) for c, key in enumerate(row)}
    shown = {key.id: key for key in (*page.doing("wake"), *page.doing("call"))}
    free = [key for key in places if key not in page.keyboard.word_keys]
    while len(shown) < min(SLEEPING_KEYS, len(free)):
        far = max(free, key=lambda k: min((abs(places[k] - places[s]) for s in shown), default=0))
        shown[far] = Key(far, "●", "nothing")
    return page.with_keys([shown.get(key) or Key(key, "", "nothing") for key in places])
