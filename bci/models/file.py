"""The model file: a zip of `model.json` and plain `.npy` arrays, never a pickle."""

import dataclasses
import io
import json
import math
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from bci.base import limits
from bci.base.arrays import Array
from bci.base.errors import InputError
from bci.base.locations import replace_file
from bci.models.model import HeldOut, Model, raw_scores
from bci.models.registry import BUILT_IN, built_in_name, make_classifier
from bci.processing.features import Features

FORMAT, FORMAT_VERSION = "erp-bci model", 1
_OWN_ESTIMATOR = "estimator.skops"


def require_replaceable(path: Path) -> None:
    """Let a model replace only another model, so that a slip can't destroy a recording."""
    if path.is_dir() or (path.exists() and path.stat().st_size and not is_model(path)):
        raise InputError(f"{path} exists and is not a model file. Choose another name.")


def is_model(path: Path) -> bool:
    """Tell whether a file is meant to be a model, even if it is damaged."""
    try:
        if path.stat().st_size <= limits.MODEL_BYTES:
            with zipfile.ZipFile(path) as archive:
                return "model.json" in archive.namelist()
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
        pass
    return path.suffix == ".bci"


def save_model(model: Model, path: Path) -> None:
    require_replaceable(path)
    arrays: list[Array] = []
    content = {field.name: getattr(model, field.name) for field in dataclasses.fields(model)}
    del content["path"]
    content["features"], content["held_out"] = vars(model.features), vars(model.held_out)
    content["estimator"] = None
    archive_bytes = io.BytesIO()
    with zipfile.ZipFile(archive_bytes, "w") as archive:
        if built_in_name(model.estimator):
            state = {k: v for k, v in vars(model.estimator).items() if _is_learned(k)}
            content["estimator"] = {"params": model.estimator.get_params(), "state": state}
        else:
            import skops.io

            archive.writestr(_OWN_ESTIMATOR, skops.io.dumps(model.estimator))
        header = {"format": FORMAT, "format_version": FORMAT_VERSION, **_pack(content, arrays)}
        archive.writestr("model.json", json.dumps(header, indent=1))
        for index, array in enumerate(arrays):
            with archive.open(f"{index}.npy", "w") as member:
                np.save(member, array, allow_pickle=False)
    limits.require_at_most(archive_bytes.tell(), limits.MODEL_BYTES, "bytes", "The model")
    try:
        replace_file(path, archive_bytes.getvalue())
    except OSError as error:
        raise InputError(f"Can't write {path}: {error.strerror}. Choose another path.") from error


def load_model(path: str | Path, *, trust: bool = False) -> Model:
    """Open a model file. One that holds a user's own estimator opens only with `trust`."""
    return _load(Path(path), bool(trust))


def inspect_model(path: Path) -> Model:
    """Open a model to describe it. A user's own estimator stays unopened, and is None."""
    return _load(path, None)


def _load(path: Path, trust: bool | None) -> Model:
    if not path.is_file():
        raise InputError(f"The model {path} does not exist. Check the path, or run bci train.")
    limits.require_at_most(path.stat().st_size, limits.MODEL_BYTES, "bytes", path)
    try:
        with zipfile.ZipFile(path) as archive, np.errstate(all="ignore"):
            return _read(archive, path, trust)
    except InputError:
        raise
    except Exception as error:  # Damage can surface as nearly any type of exception.
        raise InputError(
            f"{path} is not a whole model file ({error or type(error).__name__}). "
            "Copy it again, or make a new one with bci train."
        ) from error


def _read(archive: zipfile.ZipFile, path: Path, trust: bool | None) -> Model:
    size = sum(member.file_size for member in archive.infolist())
    limits.require_at_most(size, limits.MODEL_BYTES, "bytes when unpacked", path)
    header_size = archive.getinfo("model.json").file_size
    limits.require_at_most(header_size, limits.HEADER_BYTES, "bytes of header", path)
    header = json.loads(_member(archive, "model.json"))
    if header.pop("format") != FORMAT:
        raise ValueError("it is another kind of file")
    limits.require_version(header.pop("format_version"), FORMAT_VERSION, path)
    limits.require_shallow(header, path)
    names = {name for name in archive.namelist() if name.endswith(".npy")}
    content = _unpack(header, {name: _array(_member(archive, name)) for name in names})
    stored = content["estimator"]
    if stored is None:
        content["estimator"] = None if trust is None else _own_estimator(archive, path, trust)
    elif content["classifier"] in BUILT_IN:
        content["estimator"] = make_classifier(content["classifier"], stored["params"])
        vars(content["estimator"]).update(
            {key: value for key, value in stored["state"].items() if _is_learned(key)}
        )
    else:
        raise InputError(
            f"{path} uses the classifier '{content['classifier']}', which this release lacks. "
            "Upgrade erp-bci to open it."
        )
    content["features"] = Features(**content["features"])
    content["held_out"] = HeldOut(**content["held_out"])
    model = Model(**content, path=path)
    _check(model, path)
    return model


def _check(model: Model, path: Path) -> None:
    """Score one epoch, so that parts which don't fit together fail now and not in a run."""
    features = model.features
    shape = (1, len(model.channels), round((features.tmax - features.tmin) * features.sfreq) or 1)
    limits.require_signal(shape[1], model.sfreq, path)
    limits.require_at_most(math.prod(shape), limits.EPOCH_VALUES, "values in an epoch", path)
    expected = () if len(model.classes) == 2 else (len(model.classes),)
    scores = np.zeros((1, *expected))
    if model.estimator is not None:
        scores = raw_scores(model.estimator, np.random.default_rng(0).normal(size=shape))
    sound = (
        scores.shape[1:] == np.shape(model.offset) == model.held_out.scores.shape[1:] == expected
        and all(isinstance(name, str) for name in (*model.channels, *model.classes, model.column))
        and isinstance(model.usable, bool)
        and all(isinstance(number, int | float) for number in (model.auc, model.slope))
        and isinstance(model.classifier, str)
        and len(model.held_out.labels) == len(model.held_out.scores)
        and np.isfinite(model.slope * scores + model.offset + model.auc + model.sfreq).all()
    )
    if not sound:
        raise ValueError("its parts don't fit together")


def _own_estimator(archive: zipfile.ZipFile, path: Path, trust: bool) -> Any:
    if not trust:
        raise InputError(
            f"{path} holds someone's own estimator, and opening it can run their code. "
            "If you trust its maker, add --trust (in Python, trust=True)."
        )
    import skops.io

    stored = _member(archive, _OWN_ESTIMATOR)
    return skops.io.loads(stored, trusted=skops.io.get_untrusted_types(data=stored))


def _is_learned(name: str) -> bool:
    return name.endswith("_") and not name.startswith("_")


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    """Unpack no more than the size that the archive declares, which has been checked."""
    if archive.getinfo(name).compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError(f"{name} is compressed in an unknown way")
    with archive.open(name) as member:
        return member.read(archive.getinfo(name).file_size)


def _array(stored: bytes) -> Array:
    """Read `.npy` bytes without allocating what a damaged header may claim."""
    file = io.BytesIO(stored)
    np.lib.format.read_magic(file)
    shape, fortran, dtype = np.lib.format.read_array_header_1_0(file)
    if max(shape, default=0) > max(len(stored), 2**16):
        raise ValueError("an array is larger than its file")
    flat = np.frombuffer(stored, dtype, offset=file.tell()).copy()
    return flat.reshape(shape, order="F" if fortran else "C")


def _pack(value: Any, arrays: list[Array]) -> Any:
    if isinstance(value, np.ndarray):
        arrays.append(value)
        return {"$array": f"{len(arrays) - 1}.npy"}
    if isinstance(value, dict):
        return {key: _pack(item, arrays) for key, item in value.items()}
    if isinstance(value, list | tuple):
        items = [_pack(item, arrays) for item in value]
        return {"$tuple": items} if isinstance(value, tuple) else items
    return value.item() if isinstance(value, np.generic) else value


def _unpack(value: Any, arrays: dict[str, Array]) -> Any:
    if isinstance(value, list):
        return [_unpack(item, arrays) for item in value]
    if not isinstance(value, dict):
        return value
    if "$array" in value:
        return arrays[value["$array"]]
    if "$tuple" in value:
        return tuple(_unpack(value["$tuple"], arrays))
    return {key: _unpack(item, arrays) for key, item in value.items()}
