"""All that a selection takes from outside the recording, as one line of text."""

from dataclasses import dataclass
from urllib.parse import parse_qs, urlencode

import numpy as np

from bci.base import limits
from bci.base.arrays import Array
from bci.base.errors import InputError
from bci.paradigms.keyboard import Keyboard

FORMAT_VERSION = 1
#: Priors are kept as whole numbers of this many steps per factor of e.
_STEPS = 10


@dataclass(frozen=True)
class Context:
    """A selection's settings, its prior (as `costs`, one per key) and its completions."""

    confidence: float
    language: str
    costs: tuple[int, ...]
    words: tuple[str, ...]

    @classmethod
    def of(
        cls, confidence: float, language: str, prior: Array, words: tuple[str, ...]
    ) -> "Context":
        """Round the prior, so that the live run uses just what its replay will read."""
        costs = np.rint(_STEPS * np.log(prior.max() / prior)).astype(int)
        return cls(confidence, language, tuple(costs.tolist()), words)

    @property
    def prior(self) -> Array:
        weights = np.exp(-np.array(self.costs) / _STEPS)
        return weights / weights.sum()

    def __str__(self) -> str:
        fields = {
            "v": FORMAT_VERSION,
            "confidence": repr(self.confidence),
            "language": self.language,
            "costs": ",".join(map(str, self.costs)),
            "word": self.words,
        }
        return urlencode(fields, doseq=True, safe=",")

    @classmethod
    def parse(cls, line: str, keyboard: Keyboard) -> "Context":
        where = f"The events table's context '{line:.40}…'"
        damaged = InputError(
            f"{where} is damaged, or is not for this keyboard of {len(keyboard.symbols)} keys. "
            "Use the recording's own keyboard, or delete the column 'context'."
        )
        fields = parse_qs(line)
        try:
            version = int(fields["v"][0])
        except (KeyError, ValueError):
            raise damaged from None
        limits.require_version(version, FORMAT_VERSION, where)
        try:
            costs = tuple(map(int, fields["costs"][0].split(",")))
            confidence, language = float(fields["confidence"][0]), fields["language"][0]
        except (KeyError, ValueError):
            raise damaged from None
        sound = len(costs) == len(keyboard.symbols) and 0 <= min(costs) <= max(costs) < 1000
        if not (sound and 0.5 < confidence < 1):
            raise damaged
        return cls(confidence, language, costs, tuple(fields.get("word", ())))
