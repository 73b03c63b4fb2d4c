"""An open P300/ERP brain-computer interface. `__all__` is the whole public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from bci.base.errors import BciError, BciWarning, InputError
from bci.base.version import __version__

if TYPE_CHECKING:
    from bci.acquisition.profiles import load_profile
    from bci.acquisition.source import Chunk, Source, StreamInfo
    from bci.evaluation.comparison import evaluate
    from bci.evaluation.epochs import load_epochs
    from bci.models.file import load_model
    from bci.models.model import Model
    from bci.models.registry import make_classifier
    from bci.models.training import train
    from bci.paradigms.base import Paradigm
    from bci.paradigms.steps import Scene, Step, Stimulus
    from bci.processing.features import Features
    from bci.recording.converting import convert
    from bci.recording.events import Event
    from bci.recording.reading import read_recording
    from bci.recording.recording import Recording
    from bci.report.page import write_report
    from bci.session.result import Result
    from bci.session.runs.calibration import calibrate
    from bci.session.runs.experiment import run
    from bci.session.runs.replaying import replay
    from bci.session.runs.spelling import spell
    from bci.simulation.server import serve

# Each is imported at its first use, so that `bci --help` is quick.
_MODULES = {
    "acquisition.profiles": "load_profile",
    "acquisition.server": "serve",
    "acquisition.source": "Chunk Source StreamInfo",
    "analysis.epochs": "load_epochs",
    "analysis.evaluation": "evaluate",
    "analysis.report": "write_report",
    "models.file": "load_model",
    "models.model": "Model",
    "models.registry": "make_classifier",
    "models.training": "train",
    "paradigms.base": "Paradigm",
    "paradigms.steps": "Scene Step Stimulus",
    "processing.features": "Features",
    "recording.converting": "convert",
    "recording.events": "Event",
    "recording.reading": "read_recording",
    "recording.recording": "Recording",
    "session.calibration": "calibrate",
    "session.experiment": "run",
    "session.replaying": "replay",
    "session.result": "Result",
    "session.spelling": "spell",
}

__all__ = [
    "BciError",
    "BciWarning",
    "Chunk",
    "Event",
    "Features",
    "InputError",
    "Model",
    "Paradigm",
    "Recording",
    "Result",
    "Scene",
    "Source",
    "Step",
    "Stimulus",
    "StreamInfo",
    "__version__",
    "calibrate",
    "convert",
    "evaluate",
    "load_epochs",
    "load_model",
    "load_profile",
    "make_classifier",
    "read_recording",
    "replay",
    "run",
    "serve",
    "spell",
    "train",
    "write_report",
]


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names.split():
            return getattr(import_module(f"bci.{module}"), name)
    raise AttributeError(f"module 'bci' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
