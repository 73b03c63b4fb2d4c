"""What a run gives back."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from bci.spelling.speller import Selection


@dataclass
class Result:
    """Each kind of run fills the fields that apply to it."""

    #: The `.vhdr` files written.
    recordings: list[Path] = field(default_factory=list)
    #: Whether someone ended the run before its end.
    stopped: bool = False
    text: str = ""
    #: The text that was to be copied.
    expected: str | None = None
    selections: list[Selection] = field(default_factory=list)
    #: Typed or, after a calibration, expected.
    letters_per_minute: float | None = None
    #: For each stimulus, its onset and the log-likelihood ratio of its epoch; 0 if rejected.
    onsets: list[float] = field(default_factory=list, repr=False)
    scores: list[float] = field(default_factory=list, repr=False)
    #: For each stimulus of a paradigm, the class that the model chose; None if rejected.
    predictions: list[str | None] = field(default_factory=list, repr=False)
    #: True class → predicted class → count.
    confusion: dict[str, dict[str, int]] = field(default_factory=dict)
    auc: float | None = None
    #: How often each outcome of a key press occurred, and the answer to the final question.
    responses: dict[str, int] = field(default_factory=dict)
    #: Lost samples, dropped frames, the true rate, vsync and rejected epochs.
    health: dict[str, Any] = field(default_factory=dict)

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
