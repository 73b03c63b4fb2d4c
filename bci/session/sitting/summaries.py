"""How a run went, in the words of the page between runs."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from bci.session.result import Result
from bci.session.sitting.people import Calibration

#: Of a longer text, only the end is shown.
_MOST_LETTERS = 200


@dataclass(frozen=True)
class Verdict:
    """How good a calibration is. `text` is in plain words, and `figures` gives the AUC."""

    calibration: Calibration
    usable: bool
    text: str
    advice: tuple[str, ...]
    figures: str


@dataclass(frozen=True)
class SpareCalibration:
    """A calibration that is clearly worse than the one in use. The carer may still choose it."""

    paradigm: str
    calibration: Calibration


@dataclass(frozen=True)
class RunSummary:
    headline: str
    advice: Sequence[str] = ()
    figures: Sequence[str] = ()
    spare: SpareCalibration | None = None


def summarise_run(result: Result) -> RunSummary:
    """Sum up a run that used a model."""
    figures = _figures(result)
    accuracy = result.balanced_accuracy
    if accuracy is not None:
        figures.insert(0, f"Balanced accuracy: {accuracy:.0%}.")
        return RunSummary(f"The model was right {accuracy:.0%} of the time.", figures=figures)
    text = result.text
    if len(text) > _MOST_LETTERS:
        text = f"…{text[-_MOST_LETTERS:]}"
    headline = f"Typed: {text}" if text else "The run has ended."
    speed = f"{result.letters_per_minute or 0:.1f} letters a minute."
    return RunSummary(headline, [speed], figures)


def summarise_training(
    result: Result, verdict: Verdict, kept: Calibration | None, spare: SpareCalibration | None
) -> RunSummary:
    """`kept` is the older calibration, if it stays in use."""
    advice = []
    if verdict.advice:
        advice = ["What to try:", *(f"• {line}" for line in verdict.advice)]
    figures = [verdict.figures, *_responses(result)]
    if kept:
        advice.append("The last calibration was better, and stays in use.")
        figures.append(f"The last calibration has an AUC of {kept.auc:.2f}.")
    figures += _files(result.recordings)
    return RunSummary(verdict.text, advice, figures, spare)


def summarise_too_short(result: Result) -> RunSummary:
    headline = "That was too short to learn from. Let it run longer."
    return RunSummary(headline, figures=_figures(result))


def summarise_failure(recordings: Sequence[Path]) -> RunSummary:
    return RunSummary("That did not work.", figures=_files(recordings))


def _figures(result: Result) -> list[str]:
    return [*_responses(result), *_files(result.recordings)]


def _files(recordings: Sequence[Path]) -> list[str]:
    return [f"Saved in {path}" for path in recordings]


def _responses(result: Result) -> list[str]:
    if not result.responses:
        return []
    counts = ", ".join(f"{name} {count}" for name, count in result.responses.items())
    return [f"Responses: {counts}."]
