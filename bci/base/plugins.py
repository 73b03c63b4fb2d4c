"""Finding sources, paradigms, classifiers and language models by name."""

from collections.abc import Mapping
from importlib import import_module
from importlib.metadata import entry_points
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
    except (ImportError, AttributeError, ValueError, TypeError) as error:
        raise InputError(
            f"Can't import '{path}': {error}. Write it as module:name, and check that the "
            "module is installed or on PYTHONPATH."
        ) from error


def load(name: str, group: str, built_in: Mapping[str, str], *, paths: bool = False) -> Any:
    """Return the plug-in called `name`.

    With `paths`, a name may be an import path. Names read from files never are, because a
    file must not choose what code runs.
    """
    known = built_in if name in built_in else available(group, built_in)
    if name in known:
        return import_object(known[name])
    if paths and (":" in name or "." in name):
        return import_object(name)
    raise InputError(f"There is no {group.removesuffix('s')} '{name}'. {suggest(name, known)}")
