"""Opening a model file, and checking that its parts fit together."""

import json
import math
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from bci.base import limits, plugins
from bci.base.advice import advise
from bci.base.errors import InputError
from bci.models.archive import (
    FORMAT,
    FORMAT_VERSION,
    OWN_ESTIMATOR,
    is_learned,
    is_model,
    read_array,
    read_member,
    require_replaceable,
    unpack,
)
from bci.models.model import HeldOut, Model, raw_scores
from bci.models.presentation import Presentation
from bci.models.registry import BUILT_IN, make_classifier
from bci.processing.features import Features
from bci.processing.norms import SignalNorms

__all__ = ["inspect_model", "is_model", "load_model", "require_replaceable"]

_ZIP_SIGNATURE = b"PK\3\4"


def load_model(path: str | Path, *, trust: bool = False) -> Model:
    """Open a model file.

    Parameters
    ----------
    path
        A file that `Model.save` or ``bci train`` wrote.
    trust
        Whether to open a file that holds someone's own estimator, which can run their code.

    Returns
    -------
    Model
        The model, ready to score.

    Raises
    ------
    InputError
        If the file is missing, damaged, of a later format, or needs `trust`.
    """
    return _load(Path(path), bool(trust))


def inspect_model(path: Path) -> Model:
    """Open a model to describe it. A user's own estimator stays unopened, and is None."""
    return _load(path, None)


def _load(path: Path, trust: bool | None) -> Model:
    """Open a model. If `trust` is None, a user's own estimator is neither opened nor refused."""
    if not path.is_file():
        raise InputError(f"The model {path} does not exist. Check the path, or run bci train.")
    limits.require_at_most(path.stat().st_size, limits.MODEL_BYTES, "bytes", path)
    try:
        with zipfile.ZipFile(path) as archive, np.errstate(all="ignore"):
            return _read(archive, path, trust)
    except InputError:
        raise
    except Exception as error:  # Damage can surface as nearly any type of exception.
        with path.open("rb") as file:
            start = file.read(len(_ZIP_SIGNATURE))
        # An archive's list of contents comes last, so one that is cut short only starts like a zip.
        if _ZIP_SIGNATURE.startswith(start) and not zipfile.is_zipfile(path):
            raise InputError(f"{path} is not a whole model file. Copy it again.") from error
        raise InputError(
            f"{path} is damaged, or is no model file ({error or type(error).__name__}). "
            "Make a new one with bci train."
        ) from error


def _read(archive: zipfile.ZipFile, path: Path, trust: bool | None) -> Model:
    size = sum(member.file_size for member in archive.infolist())
    limits.require_at_most(size, limits.MODEL_BYTES, "bytes when unpacked", path)
    header_size = archive.getinfo("model.json").file_size
    limits.require_at_most(header_size, limits.HEADER_BYTES, "bytes of header", path)
    header = json.loads(read_member(archive, "model.json"))
    if header.pop("format") != FORMAT:
        raise ValueError("it is another kind of file")
    limits.require_version(header.pop("format_version"), FORMAT_VERSION, path)
    limits.require_shallow(header, path)
    names = {name for name in archive.namelist() if name.endswith(".npy")}
    content = unpack(header, {name: read_array(read_member(archive, name)) for name in names})
    stored = content["estimator"]
    if stored is None:
        content["estimator"] = None if trust is None else _own_estimator(archive, path, trust)
    elif content["classifier"] in BUILT_IN:
        content["estimator"] = make_classifier(content["classifier"], stored["params"])
        vars(content["estimator"]).update(
            {key: value for key, value in stored["state"].items() if is_learned(key)}
        )
    else:
        raise InputError(
            f"{path} uses the classifier '{content['classifier']}', which this release lacks. "
            "Upgrade erp-bci to open it."
        )
    content["features"] = Features(**content["features"])
    content["held_out"] = HeldOut(**content["held_out"])
    # Format version 1 has none.
    content["presentation"] = Presentation(**content.get("presentation", {}))
    # Versions 1 and 2 have none.
    if content.get("norms") is not None:
        content["norms"] = SignalNorms(**content["norms"])
    model = Model(**content, path=path)
    _check(model, path)
    return model


def _check(model: Model, path: Path) -> None:
    """Score one epoch, so that parts which don't fit together fail now and not in a run."""
    features = model.features
    n_times = round((features.tmax - features.tmin) * features.sfreq) or 1
    shape = (1, len(model.channels), n_times)
    limits.require_signal(len(model.channels), model.sfreq, path)
    limits.require_at_most(math.prod(shape), limits.EPOCH_VALUES, "values in an epoch", path)
    score_shape = () if len(model.classes) == 2 else (len(model.classes),)
    scores = np.zeros((1, *score_shape))
    if model.estimator is not None:
        scores = raw_scores(model.estimator, np.random.default_rng(0).normal(size=shape))
    is_consistent = (
        scores.shape[1:] == np.shape(model.offset) == model.held_out.scores.shape[1:] == score_shape
        and all(isinstance(name, str) for name in (*model.channels, *model.classes, model.column))
        and isinstance(model.usable, bool)
        and all(isinstance(number, int | float) for number in (model.auc, model.slope))
        and isinstance(model.classifier, str)
        and isinstance(model.label_fault, str)
        and isinstance(model.rejected, dict)
        and (model.norms is None or model.norms.fits(len(model.channels)))
        and len(model.held_out.labels) == len(model.held_out.scores)
        and np.isfinite(model.slope * scores + model.offset + model.auc + model.sfreq).all()
    )
    if not is_consistent:
        raise ValueError("its parts don't fit together")


def _own_estimator(archive: zipfile.ZipFile, path: Path, trust: bool) -> Any:
    if not trust:
        raise InputError(
            advise(
                f"{path} holds someone's own estimator, and opening it can run their code.",
                terminal="If you trust its maker, add --trust (in Python, trust=True).",
                console="Choose another model, or calibrate again.",
            )
        )
    import skops.io

    stored = read_member(archive, OWN_ESTIMATOR)
    for folder in (Path.cwd(), path.parent):
        plugins.search_also(folder)
    try:
        return skops.io.loads(stored, trusted=skops.io.get_untrusted_types(data=stored))
    except (ImportError, AttributeError) as error:
        raise InputError(
            f"{path} needs the code of its own estimator, which can't be imported ({error}). "
            "Put its file beside the model, or install its package."
        ) from error
