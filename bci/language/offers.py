"""Chooses the phrases to offer, and works out how likely each key then is to be attended."""

from collections import defaultdict
from collections.abc import Callable, Iterable

import numpy as np

from bci.base.arrays import Array
from bci.language.forecast import UNIT, Forecast
from bci.language.neural.messages import MOST_CHARACTERS, MOST_WORDS
from bci.spelling.text import MARKS

#: How often someone sees an offer that fits.
SEEN = 0.88
#: What it is worth, in bits, to have a word or a mark out of the way however likely it was.
UNIT_BITS = 1.5
#: How many of the likeliest phrases are tried.
CANDIDATES = 40
#: One pass chooses the offers, and each further pass tries to replace every one.
_PASSES = 3


def choose_offers(
    forecast: Forecast,
    typed: str,
    passed: Iterable[str],
    count: int,
    allowed: Callable[[str], bool],
) -> tuple[dict[str, float], dict[str, float]]:
    """Return the chance of each character's key, and up to `count` phrases with their chances.

    A message holds a certain number of bits, so it takes the fewest selections if each tells as
    much as it can. The offers are those that spread the probability most evenly over the keys, for
    someone who takes the longest that fits. `passed` were on offer and would have fitted better
    than the key that was taken.
    """
    characters = defaultdict(float, forecast.characters)
    alone = _without_longer(forecast.phrases)
    first = {phrase: _next_character(phrase, typed) for phrase in alone}
    starts = {phrase: _starts(phrase) for phrase in alone}
    for offer in passed:
        for phrase in alone:
            if offer in starts[phrase]:
                characters[first[phrase]] -= SEEN * alone[phrase]
                alone[phrase] *= 1 - SEEN
    whole: dict[str, float] = defaultdict(float)
    for phrase, chance in alone.items():
        for start in starts[phrase]:
            whole[start] += chance
    ranked = sorted(whole, key=lambda phrase: (-whole[phrase], phrase))
    offers = [p for p in ranked[: 2 * CANDIDATES] if _fits_a_key(p, typed) and allowed(p)]
    offers = sorted(offers[:CANDIDATES], key=len)
    if not (offers and count):
        return characters, {}

    keys = sorted(set(first.values()))
    chances = np.array(list(alone.values()))
    # For each phrase, the number of the key that is taken for it: a character's, or an offer's.
    plain = np.array([keys.index(first[phrase]) for phrase in alone])
    fits = np.array([[offer in starts[phrase] for phrase in alone] for offer in offers])
    taken = np.where(fits, len(keys) + np.arange(len(offers))[:, None], plain)
    rest = np.array([characters[key] for key in keys]) - np.bincount(plain, chances)
    # A space or a mark finishes the word as an offer does.
    units = [1.0 if key in f" {MARKS}" else 0.0 for key in keys]
    units += [len(_starts(offer)) for offer in offers]
    total = max(sum(characters.values()), 1e-12)
    rest = np.pad(rest.clip(0), (0, len(offers)))
    best = _best_set(taken, plain, chances / total, rest / total, np.array(units), count)

    chosen = {offers[place]: 0.0 for place in sorted(best, reverse=True)}
    for phrase, chance in alone.items():
        for offer in chosen:
            if offer in starts[phrase]:
                chosen[offer] += SEEN * chance
                characters[first[phrase]] -= SEEN * chance
                chance *= 1 - SEEN
    return characters, dict(sorted(chosen.items(), key=lambda offer: -offer[1]))


def _best_set(
    taken: Array, plain: Array, chances: Array, rest: Array, units: Array, count: int
) -> list[int]:
    """Add the best offer until there are enough, then see if each has a better replacement."""
    best: list[int] = []
    count = min(count, len(taken))
    rows = len(rest) * np.arange(len(taken))[:, None]
    for _ in range(_PASSES * count):
        if len(best) == count:
            best = best[1:]
        keys = np.maximum(taken, np.vstack([plain, taken[best]]).max(0)) + rows
        shares = np.bincount(keys.ravel(), np.tile(chances, len(taken)), len(taken) * len(rest))
        shares = shares.reshape(len(taken), -1) + rest
        worth = (shares * (UNIT_BITS * units - np.log2(shares + 1e-12))).sum(1)
        worth[best] = -np.inf
        best.append(int(worth.argmax()))
    return best


def _next_character(phrase: str, typed: str) -> str:
    """Return the character that someone who spells out `phrase` types next."""
    if not typed:
        return phrase.lstrip()[0]
    untyped = phrase[len(typed) :]
    return untyped[0] if untyped else " "


def _starts(phrase: str) -> list[str]:
    return [phrase[: unit.end()] for unit in UNIT.finditer(phrase)]


def _without_longer(phrases: dict[str, float]) -> dict[str, float]:
    """Return the chance that the text goes on with each phrase, but with no longer one of these."""
    alone = {phrase: chance for phrase, chance in phrases.items() if _starts(phrase)}
    for phrase in list(alone):
        if shorter := [start for start in _starts(phrase)[:-1] if start in alone]:
            alone[shorter[-1]] -= phrases[phrase]
    return {phrase: max(chance, 0.0) for phrase, chance in alone.items()}


def _fits_a_key(phrase: str, typed: str) -> bool:
    words = [word for word in phrase.split() if word.strip(MARKS)]
    if phrase == typed or not words or any(mark in phrase[1:-1] for mark in ".?!"):
        return False
    return len(words) == 1 or (len(words) <= MOST_WORDS and len(phrase.strip()) <= MOST_CHARACTERS)
