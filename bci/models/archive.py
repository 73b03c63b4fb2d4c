"""The model file's format: a zip of `model.json` and plain `.npy` arrays, never a pickle."""

import io
import json
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from bci.base import limits
from bci.base.arrays import Array
from bci.base.errors import InputError
from bci.base.locations import replace_file
from bci.models.registry import Estimator, built_in_name

FORMAT = "erp-bci model"
FORMAT_VERSION = 3
OWN_ESTIMATOR = "estimator.skops"
#: An empty array takes no bytes, but may still have an axis of up to this length.
_LONGEST_EMPTY_AXIS = 2**16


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


def write_archive(path: Path, fields: Mapping[str, Any], estimator: Estimator) -> None:
    """Write a model's `fields`, which hold only plain values and arrays, and its estimator."""
    require_replaceable(path)
    arrays: list[Array] = []
    content = {**fields, "estimator": None}
    archive_bytes = io.BytesIO()
    with zipfile.ZipFile(archive_bytes, "w") as archive:
        if built_in_name(estimator):
            state = {name: value for name, value in vars(estimator).items() if is_learned(name)}
            content["estimator"] = {"params": estimator.get_params(), "state": state}
        else:
            import skops.io

            archive.writestr(OWN_ESTIMATOR, skops.io.dumps(estimator))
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


def is_learned(name: str) -> bool:
    """Tell whether an attribute is one that `fit` sets, by scikit-learn's convention."""
    return name.endswith("_") and not name.startswith("_")


def read_member(archive: zipfile.ZipFile, name: str) -> bytes:
    """Unpack no more than the size that the archive declares, which has been checked."""
    if archive.getinfo(name).compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError(f"{name} is compressed in an unknown way")
    with archive.open(name) as member:
        return member.read(archive.getinfo(name).file_size)


def read_array(stored: bytes) -> Array:
    """Read `.npy` bytes without allocating what a damaged header may claim."""
    file = io.BytesIO(stored)
    np.lib.format.read_magic(file)
    shape, fortran, dtype = np.lib.format.read_array_header_1_0(file)
    if max(shape, default=0) > max(len(stored), _LONGEST_EMPTY_AXIS):
        raise ValueError("an array is larger than its file")
    flat = np.frombuffer(stored, dtype, offset=file.tell()).copy()
    return flat.reshape(shape, order="F" if fortran else "C")


def _pack(value: Any, arrays: list[Array]) -> Any:
    """Make `value` fit for JSON. Its arrays are appended to `arrays`, and replaced by names."""
    if isinstance(value, np.ndarray):
        arrays.append(value)
        return {"$array": f"{len(arrays) - 1}.npy"}
    if isinstance(value, dict):
        return {key: _pack(item, arrays) for key, item in value.items()}
    if isinstance(value, list | tuple):
        items = [_pack(item, arrays) for item in value]
        return {"$tuple": items} if isinstance(value, tuple) else items
    return value.item() if isinstance(value, np.generic) else value


def unpack(value: Any, arrays: dict[str, Array]) -> Any:
    """Restore the arrays and tuples in a value that was read from `model.json`."""
    if isinstance(value, list):
        return [unpack(item, arrays) for item in value]
    if not isinstance(value, dict):
        return value
    if "$array" in value:
        return arrays[value["$array"]]
    if "$tuple" in value:
        return tuple(unpack(value["$tuple"], arrays))
    return {key: unpack(item, arrays) for key, item in value.items()}
