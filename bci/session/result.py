"""What a run gives back."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from bci.models.model import Model
from bci.spelling.deciding.selection import Selection


@dataclass
class Result:
    """What a run gives back. Each kind of run fills the fields that apply to it.

    Attributes
    ----------
    recordings
        The `.vhdr` files written.
    stopped
        Whether someone ended the run before its end.
    text, expected
        What was typed, and the text that was to be copied.
    selections
        Each with its `symbol`, `flashes` and `confidence`.
    letters_per_minute
        Typed or, after a calibration, expected.
    onsets, scores
        For each stimulus, the seconds from the first sample, and the log-likelihood ratio of its
        epoch, which is 0 if it was rejected.
    predictions
        For each stimulus of a paradigm, the class that the model chose; None if rejected.
    confusion
        True class → predicted class → count.
    auc
        Of the live scores or, after a calibration, cross-validated.
    responses
        How often each outcome of a key press occurred, and the answer to the final question.
    health
        Lost samples, dropped frames, the true rate in Hz, vsync and rejected epochs.
    model
        After a calibration, the default classifier as `train` would fit it.
    """

    recordings: list[Path] = field(default_factory=list)
    stopped: bool = False
    text: str = ""
    expected: str | None = None
    selections: list[Selection] = field(default_factory=list)
    letters_per_minute: float | None = None
    onsets: list[float] = field(default_factory=list, repr=False)
    scores: list[float] = field(default_factory=list, repr=False)
    predictions: list[str | None] = field(default_factory=list, repr=False)
    confusion: dict[str, dict[str, int]] = field(default_factory=dict)
    auc: float | None = None
    responses: dict[str, int] = field(default_factory=dict)
    health: dict[str, Any] = field(default_factory=dict)
    model: Model | None = field(default=None, repr=False, compare=False)

    @property
    def accuracy(self) -> float | None:
        total = sum(sum(row.values()) for row in self.confusion.values())
        right = sum(row.get(name, 0) for name, row in self.confusion.items())
        return right / total if total else None

    @property
    def balanced_accuracy(self) -> float | None:
        """The mean of each class's accuracy, whose chance level is one over their number."""
        shares = [row.get(name, 0) / sum(row.values()) for name, row in self.confusion.items()]
        return sum(shares) / len(shares) if shares else None
