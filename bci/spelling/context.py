"""All that a selection takes from outside the recording, as one line of text."""

from collections.abc import Mapping
from dataclasses import dataclass
from urllib.parse import parse_qs, urlencode

import numpy as np

from bci.base import limits
from bci.base.arrays import Array
from bci.base.errors import InputError
from bci.paradigms.keyboard import HOME
from bci.spelling.prediction import Prediction

FORMAT_VERSION = 2
#: Priors are kept as whole numbers of this many steps per factor of e.
_STEPS = 10
#: A context with a larger cost, or with more seconds, is damaged.
_MOST_COST = 1000
_MOST_SECONDS = 1e6


@dataclass(frozen=True)
class Gaze:
    """The person's `median` search time, and the seconds that the keys had been on show for when
    the flashes began. `spatial` says whether keys have neighbours."""

    median: float
    waited: float
    spatial: bool

    @classmethod
    def of(cls, median: float, waited: float, spatial: bool) -> "Gaze":
        if not (0 < median < _MOST_SECONDS and 0 <= waited < _MOST_SECONDS):
            raise ValueError("A search takes a positive time")
        return cls(max(round(median, 2), 0.01), round(waited, 2), bool(spatial))


@dataclass(frozen=True)
class Cue:
    """The `key` that a top-up asks the person to attend, and how many cues are `left` after it."""

    key: str
    left: int


@dataclass(frozen=True)
class Context:
    """A selection's settings, its prior (as `costs`, one per key) and its offers.

    Version 1 has no `gaze` and no `provisional` scores, and is decided without them. Nor does it
    say whether the speller was `asleep`, so `tells_of_sleep` is False.
    A selection that was recorded as not `wary` is decided without the extra proof of attention.
    """

    confidence: float
    language: str
    costs: tuple[int, ...]
    words: tuple[str, ...]
    gaze: Gaze | None = None
    provisional: bool = False
    page: str = HOME
    asleep: bool = False
    cue: Cue | None = None
    wary: bool = True
    tells_of_sleep: bool = True

    @classmethod
    def of(cls, confidence: float, language: str, prediction: Prediction) -> "Context":
        """Round the prior, so that the live run uses just what its replay will read."""
        costs = np.rint(_STEPS * np.log(prediction.prior.max() / prediction.prior)).astype(int)
        return cls(confidence, language, tuple(costs.tolist()), prediction.offers)

    @property
    def prior(self) -> Array:
        weights = np.exp(-np.array(self.costs) / _STEPS)
        return weights / weights.sum()

    def __str__(self) -> str:
        fields: dict[str, object] = {
            "v": FORMAT_VERSION,
            "confidence": repr(self.confidence),
            "language": self.language,
            "costs": ",".join(map(str, self.costs)),
            "word": self.words,
        }
        if self.gaze:
            fields["gaze"] = f"{self.gaze.median},{self.gaze.waited},{self.gaze.spatial:d}"
        if self.provisional:
            fields["provisional"] = 1
        if self.page != HOME:
            fields["page"] = self.page
        if self.cue:
            fields["cue"] = f"{self.cue.left},{self.cue.key}"
        if self.asleep:
            fields["asleep"] = 1
        if self.wary:
            fields["wary"] = 1
        return urlencode(fields, doseq=True, safe=",")

    @classmethod
    def parse(cls, line: str, sizes: Mapping[str, int]) -> "Context":
        """Read a line, for a board whose pages have these numbers of keys."""
        where = f"The events table's context '{line:.40}…'"
        damaged = InputError(
            f"{where} is damaged, or is not for this keyboard of {sizes[HOME]} keys. "
            "Use the recording's own keyboard, or delete the column 'context'."
        )
        fields = parse_qs(line)
        try:
            version = int(fields["v"][0])
        except (KeyError, ValueError):
            raise damaged from None
        limits.require_version(version, FORMAT_VERSION, where)
        try:
            context = cls._of_fields(fields, version)
        except (KeyError, ValueError):
            raise damaged from None
        costs = context.costs
        fits_page = len(costs) == sizes.get(context.page)
        is_in_range = 0 <= min(costs) <= max(costs) < _MOST_COST and 0.5 < context.confidence < 1
        if not (fits_page and is_in_range):
            raise damaged
        return context

    @classmethod
    def _of_fields(cls, fields: Mapping[str, list[str]], version: int) -> "Context":
        gaze = None
        if "gaze" in fields:
            median, waited, spatial = map(float, fields["gaze"][0].split(","))
            gaze = Gaze.of(median, waited, spatial > 0)
        cue = None
        if "cue" in fields:
            left, key = fields["cue"][0].split(",", 1)
            cue = Cue(key, int(left))
        return cls(
            confidence=float(fields["confidence"][0]),
            language=fields["language"][0],
            costs=tuple(map(int, fields["costs"][0].split(","))),
            words=tuple(fields.get("word", ())),
            gaze=gaze,
            provisional="provisional" in fields,
            page=fields.get("page", [HOME])[0],
            asleep="asleep" in fields,
            cue=cue,
            wary="wary" in fields,
            tells_of_sleep=version > 1,
        )
