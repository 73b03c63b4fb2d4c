"""TOML settings files (profiles, paradigms, keyboards), validated with helpful errors."""

import re
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, ValidationError

from bci.base import limits
from bci.base.errors import InputError, suggest
from bci.base.text import read_text

FORMAT_VERSION = 1


class Settings(BaseModel):
    """A table of settings that refuses keys it does not know."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


S = TypeVar("S", bound=BaseModel)


def read_toml(path: Path) -> dict[str, Any]:
    """Parse a settings file and check its `format_version`, which is 1 if left out."""
    try:
        table = tomllib.loads(read_text(path, limit=limits.SETTINGS_BYTES))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}. Correct that line.") from None
    limits.require_version(table.pop("format_version", 1), FORMAT_VERSION, path)
    return table


def parse_overrides(assignments: Iterable[str]) -> dict[str, Any]:
    """Parse `key=value` texts. A value is TOML where it can be, and text otherwise."""
    overrides = {}
    for assignment in assignments:
        key, equals, text = assignment.partition("=")
        if not equals or not key.strip():
            raise InputError(f"The setting '{assignment}' has no value. Write it as key=value.")
        try:
            value = tomllib.loads(f"value = {text}")["value"]
        except (tomllib.TOMLDecodeError, RecursionError):
            value = [part.strip() for part in text.split(",")] if "," in text else text.strip()
        overrides[key.strip()] = value
    return overrides


def overridden(table: Mapping[str, Any], overrides: Mapping[str, Any] | None) -> dict[str, Any]:
    """Return a copy of `table` with values replaced; `a.b` names a key of a nested table."""
    result = dict(table)
    for key, value in (overrides or {}).items():
        head, dot, rest = key.partition(".")
        inner = result.get(head)
        inner = inner if isinstance(inner, dict) else {}
        result[head] = overridden(inner, {rest: value}) if dot else value
    return result


def validate(kind: type[S], table: Mapping[str, Any], where: object) -> S:
    """Build settings from a table, or name the file, the key and the remedy."""
    try:
        return kind.model_validate(table)
    except ValidationError as error:
        # A misspelt key also makes its true spelling go missing; the first is the cause.
        first = min(error.errors(), key=lambda problem: problem["type"] != "extra_forbidden")
        raise InputError(f"{where}: {_describe(kind, first)}") from None


def _describe(kind: type[BaseModel], problem: Mapping[str, Any]) -> str:
    key = ".".join(str(part) for part in problem["loc"])
    if problem["type"] == "extra_forbidden":
        known = _keys_at(kind, problem["loc"][:-1])
        return f"there is no key '{key}'. {suggest(str(problem['loc'][-1]), known)}"
    if problem["type"] == "missing":
        return f"the key '{key}' is missing. Add it."
    reason = problem["msg"].removeprefix("Value error, ").rstrip(".")
    if problem["type"] == "literal_error":
        choices = re.findall(r"'([^']*)'", problem["ctx"]["expected"])
        if choices:
            reason = suggest(str(problem["input"]), choices)
    reason = reason[0].upper() + reason[1:] + ("" if reason.endswith(("?", ".")) else ".")
    return f"'{key}' can't be {problem['input']!r:.80}. {reason}" if key else reason


def _keys_at(annotation: Any, location: tuple[Any, ...]) -> list[str]:
    """List the keys allowed in the table that `location` leads to."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for index, part in enumerate(location):
            if part in annotation.model_fields:
                return _keys_at(annotation.model_fields[part].annotation, location[index + 1 :])
        return list(annotation.model_fields)
    return [key for inner in get_args(annotation) for key in _keys_at(inner, location)]
