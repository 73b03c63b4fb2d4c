"""Finding sources, paradigms, classifiers and language models by name."""

import sys
from collections.abc import Mapping
from importlib import import_module, invalidate_caches
from importlib.metadata import entry_points
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from bci.base.errors import InputError, suggest


def available(group: str, built_in: Mapping[str, str]) -> dict[str, str]:
    """Map names to import paths: ours, then those of the entry-point group `bci.<group>`."""
    installed = {point.name: point.value for point in entry_points(group=f"bci.{group}")}
    return {**built_in, **{k: v for k, v in installed.items() if k not in built_in}}


def import_object(path: str) -> Any:
    """Import `module:name` or `module.name`."""
    module, _, name = path.partition(":") if ":" in path else path.rpartition(".")
    try:
        return getattr(import_module(module), name)
    except (ImportError, AttributeError, ValueError, TypeError, SyntaxError) as error:
        raise InputError(
            f"Can't import '{path}': {error}. Write it as module:name, and check that the "
            "module is installed or on PYTHONPATH."
        ) from error


def search_also(folder: Path) -> None:
    """Let modules be imported from a folder, unless an installed one has the same name."""
    if (place := str(folder.resolve())) not in sys.path:
        sys.path.append(place)
    invalidate_caches()


def _import_own(path: str) -> Any:
    """Import `file.py:name`, or `module:name`, which may lie in the current folder."""
    module, _, name = path.rpartition(":")
    if path.endswith(".py"):
        raise InputError(f"Say which class of {path} is meant, as in {path}:Own.")
    if not module.endswith(".py"):
        search_also(Path.cwd())
        return import_object(path)
    if not (file := Path(module).expanduser().resolve()).is_file():
        raise InputError(f"There is no file {module} in {Path.cwd()}. Check the path.")
    search_also(file.parent)
    found = find_spec(file.stem) if file.stem.isidentifier() else None
    if not found or Path(found.origin or "").resolve() != file:
        raise InputError(
            f"{module} can't be imported as '{file.stem}', which is taken or is no name for a "
            "module. Rename the file, with only letters, digits and underscores."
        )
    try:
        return import_object(f"{file.stem}:{name}")
    except InputError:
        if (loaded := sys.modules.get(file.stem)) is None:
            raise
    known = [key for key in vars(loaded) if not key.startswith("_")]
    raise InputError(f"{module} has no '{name}'. {suggest(name, known)}")


def load(name: str, group: str, built_in: Mapping[str, str], *, paths: bool = False) -> Any:
    """Return the plug-in called `name`.

    With `paths`, a name may be an import path. Names read from files never are, because a
    file must not choose what code runs.
    """
    known = built_in if name in built_in else available(group, built_in)
    if name in known:
        return import_object(known[name])
    if paths and (":" in name or "." in name):
        return _import_own(name)
    raise InputError(f"There is no {group.removesuffix('s')} '{name}'. {suggest(name, known)}")
