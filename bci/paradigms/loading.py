"""Paradigms by name or path."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from bci.base import plugins
from bci.base.errors import InputError, suggest
from bci.base.locations import find_file, named_files
from bci.base.settings import overridden, read_toml, validate, with_overrides
from bci.paradigms.base import Paradigm

FOLDER = "stimuli"

KINDS = {
    "speller": "bci.paradigms.matrix:Matrix",
    "oddball": "bci.paradigms.oddball:Oddball",
    "pairs": "bci.paradigms.pairs:Pairs",
    "imagery": "bci.paradigms.imagery:Imagery",
    "external": "bci.paradigms.external:External",
}


def paradigm_names() -> list[str]:
    return sorted(named_files(FOLDER))


def paradigm_kind(name: str | Path, overrides: Mapping[str, Any] | None = None) -> type[Paradigm]:
    path = find_file(name, FOLDER, "paradigm")
    return _kind_of(overridden(_read(path), overrides), path)


def _read(path: Path) -> dict[str, Any]:
    kinds = (plugins.load(kind, "paradigms", KINDS) for kind in KINDS)
    return read_toml(path, {key for kind in kinds for key in kind.model_fields})


def _kind_of(table: Mapping[str, Any], path: Path) -> type[Paradigm]:
    kind = str(table.get("kind", ""))
    if kind not in KINDS and kind not in (known := plugins.available("paradigms", KINDS)):
        raise InputError(f"{path}: the key 'kind' can't be '{kind}'. {suggest(kind, known)}")
    return plugins.load(kind, "paradigms", KINDS)


def load_paradigm(name: str | Path, overrides: Mapping[str, Any] | None = None) -> Paradigm:
    """Open a paradigm; `overrides` replace values (`training.window` is nested)."""
    path = find_file(name, FOLDER, "paradigm")
    table = {"name": path.stem, **_read(path)}
    asks_for_rsvp = (overrides or {}).get("layout") == "rsvp"
    if asks_for_rsvp and table.get("layout") != "rsvp":
        # The file's pace is meant for its own layout.
        table = {key: value for key, value in table.items() if key not in ("interval", "duration")}
    table = overridden(table, overrides)
    where = with_overrides(path, overrides)
    return validate(_kind_of(table, path), table, where, {"folder": path.parent})
