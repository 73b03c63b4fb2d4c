"""Which models decoded a recording: noting them during the run, and finding them for a replay."""

import contextlib
import hashlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BaseModel, TypeAdapter, ValidationError

from bci.base.errors import BciError, inform, warn
from bci.base.job_thread import JobThread
from bci.base.notices import Kind
from bci.models.file import load_model
from bci.models.model import Model
from bci.recording.recording import Recording
from bci.session.recordings.lasting import FIRST_SAMPLE

#: The key of `Recording.meta` that lists the models.
MODELS = "models"
_FINGERPRINT_DIGITS = 16


class _Entry(BaseModel):
    """A model, which decoded from the run's `sample` on."""

    fingerprint: str
    classifier: str
    file: str | None
    sample: int


@dataclass(frozen=True)
class Swap:
    sample: int
    model: Model


def fingerprint(model: Model) -> str:
    """Return what tells a model from all others, whether it is in memory or in any file."""
    digest = hashlib.sha256(repr((model.classifier, *model.channels)).encode())
    for numbers in (model.held_out.scores, model.slope, model.offset):
        digest.update(np.asarray(numbers, "<f8").tobytes())
    return digest.hexdigest()[:_FINGERPRINT_DIGITS]


class ModelHistory:
    """The models of a run. Once there are two, a copy of each is kept in the dataset `root`."""

    def __init__(self, first: Model, root: Path) -> None:
        self._root = root
        self._swaps = [Swap(0, first)]
        self._copier = JobThread("the copies of the models")

    @property
    def current(self) -> Model:
        return self._swaps[-1].model

    def add(self, model: Model, sample: int) -> None:
        both = (self.current, model)
        self._swaps.append(Swap(sample, model))
        self._copier.submit(lambda: self._keep_copies(both))

    def table(self) -> list[dict[str, Any]]:
        entries = [
            _Entry(
                fingerprint=fingerprint(swap.model),
                classifier=swap.model.classifier,
                file=swap.model.path.name if swap.model.path else None,
                sample=swap.sample,
            )
            for swap in self._swaps
        ]
        return [entry.model_dump() for entry in entries]

    def close(self) -> None:
        self._copier.close()

    def _keep_copies(self, models: tuple[Model, ...]) -> None:
        for model in models:
            path = _copy_path(self._root, fingerprint(model))
            try:
                if not path.exists():
                    model.save(path)
            except (BciError, OSError) as error:
                warn(f"No copy of the model is kept for a replay. {error}", Kind.MODEL)


def models_for_replay(recording: Recording, given: Model) -> tuple[Model, list[Swap]]:
    """Return the model to begin with and the swaps, if `given` is one of the live run's models."""
    entries = _entries(recording)
    if len(entries) < 2 or fingerprint(given) not in [entry.fingerprint for entry in entries]:
        return given, []
    swaps = []
    for entry in entries:
        model = _find(entry, recording, given)
        if model is None:
            warn(
                f"{recording.name} was partly decoded by {entry.file or entry.classifier}, which "
                f"can't be opened, so {given.name} decodes all of it and the scores differ.",
                Kind.MODEL,
            )
            return given, []
        swaps.append(Swap(entry.sample, model))
    names = ", then ".join(entry.classifier for entry in entries)
    inform(f"The replay changes its model as the live run did: {names}.", Kind.MODEL)
    return swaps[0].model, swaps[1:]


def _entries(recording: Recording) -> list[_Entry]:
    """Return the models of this part of a run, with the part's own numbers of samples."""
    try:
        entries = TypeAdapter(list[_Entry]).validate_python(recording.meta.get(MODELS, []))
        first = TypeAdapter(int).validate_python(recording.meta.get(FIRST_SAMPLE, 0))
    except ValidationError:
        warn(f"The list of models in the sidecar of {recording.name} is damaged.", Kind.MODEL)
        return []
    earlier = [entry for entry in entries if entry.sample <= first]
    later = [entry for entry in entries if entry.sample > first]
    own = [*earlier[-1:], *later]
    return [entry.model_copy(update={"sample": entry.sample - first}) for entry in own]


def _find(entry: _Entry, recording: Recording, given: Model) -> Model | None:
    if entry.fingerprint == fingerprint(given):
        return given
    places = []
    if recording.path and entry.fingerprint.isalnum():
        root = Path(recording.path).absolute().parent.parent.parent
        places.append(_copy_path(root, entry.fingerprint))
    if given.path and entry.file:
        places.append(given.path.parent / Path(entry.file).name)
    for path in places:
        with contextlib.suppress(BciError):
            model = load_model(path)
            if fingerprint(model) == entry.fingerprint:
                return model
    return None


def _copy_path(root: Path, name: str) -> Path:
    return root / "derivatives" / "models" / f"{name}.bci"
