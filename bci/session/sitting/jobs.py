"""The work that the console hands to other processes."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bci.models.model import Model


@dataclass(frozen=True)
class SearchJob:
    """Find the devices, keyboards and all else that can be chosen."""


@dataclass(frozen=True)
class DownloadJob:
    """Fetch the neural language model."""


@dataclass(frozen=True)
class CheckJob:
    """Watch the electrodes until told to stop. `options` are those of `Person.options`."""

    options: Mapping[str, Any]


@dataclass(frozen=True)
class CalibrationJob:
    """`options` are the arguments of `bci.calibrate`."""

    options: Mapping[str, Any]


@dataclass(frozen=True)
class SpellingJob:
    """`options` are the arguments of `bci.spell`, with the model."""

    options: Mapping[str, Any]


@dataclass(frozen=True)
class ParadigmJob:
    """Record a paradigm, and classify it if there is a `model`. `options` go to `bci.run`."""

    paradigm: str
    model: Path | None
    trials: int | None
    options: Mapping[str, Any]


@dataclass(frozen=True)
class ReplayJob:
    """Decode a recording in real time."""

    recording: str
    model: str


@dataclass(frozen=True)
class TrainingJob:
    """Train a model on a recording of `paradigm`, and save it in `folder`.

    If the run has already trained a `model`, that one is saved.
    """

    recording: Path
    paradigm: str
    folder: Path
    layout: str
    classifier: str | None = None
    model: Model | None = None


@dataclass(frozen=True)
class ReportJob:
    recordings: tuple[Path, ...]
    output: Path


#: The jobs that show stimuli to a person.
StimulusJob = CalibrationJob | SpellingJob | ParadigmJob
Job = StimulusJob | CheckJob | ReplayJob | SearchJob | DownloadJob | TrainingJob | ReportJob
