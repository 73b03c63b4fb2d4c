"""TOML settings files (profiles, paradigms, keyboards), validated with helpful errors."""

import contextlib
import copy
import re
import tomllib
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, ValidationError

from bci.base import limits
from bci.base.advice import advise, in_console
from bci.base.errors import InputError, listing, suggest, warn
from bci.base.text import read_text

FORMAT_VERSION = 1

#: Settings whose value is text, even with commas or of digits alone.
_PROSE = ("text", "instructions", "question", "description")
_MOST_REPAIRS = 64
_LONGEST_REPAIRED = 1000
_REPAIRS: list[tuple[str, Any]] = [
    (r"[\xa0\u202f\u3000]", " "),
    (r"[“”„]", '"'),
    (r"[‘’]", "'"),
    (r"−(?=\d)", "-"),
    # A decimal comma, unless it may as well separate thousands.
    (r"(=\s*-?)(?![1-9]\d{0,2},\d{3}\b)(\d+),(\d+\s*(#.*)?)$", r"\1\2.\3"),
    (r"(=\s*)(True|TRUE|False|FALSE)\b", lambda found: found[0].lower()),
    # A Windows path, whose backslashes are no escapes.
    (r'"([^"\']*\\[^"\']*)"', r"'\1'"),
    (r"^(\s*\[*\s*\w+) +(\w[\w ]*[=\]])", r"\1_\2"),
]


class Settings(BaseModel):
    """A table of settings that refuses keys it does not know."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


S = TypeVar("S", bound=BaseModel)


def read_toml(path: Path, keys: Collection[str] = ()) -> dict[str, Any]:
    """Parse a settings file and check its `format_version`, which is 1 if left out.

    A line that begins with one of the `keys` that the file may have is never taken for a title.
    """
    text = read_text(path, limit=limits.SETTINGS_BYTES)
    # The parser needs quadratic time for a long dotted key, so that is refused beforehand.
    dotted = re.findall(r"(?m)(?:^|\{)[ \t\[]*+((?:[\w\"' -]++\.)++)[\w\"' -]++[=\]]", text)
    depth = max((key.count(".") for key in dotted), default=0)
    limits.require_at_most(depth, limits.NESTING, "levels of nesting", path)
    parsed = _parse(text.split("\n"), path, {*keys, "format_version"})
    limits.require_shallow(parsed, path)
    table = {plain_key(key): value for key, value in parsed.items()}
    if len(table) < len(parsed):
        twice = next(key for key, count in Counter(map(plain_key, parsed)).items() if count > 1)
        raise InputError(f"{path} sets '{twice}' twice, in different spellings. Remove one.")
    limits.require_version(table.pop("format_version", 1), FORMAT_VERSION, path)
    return table


def plain_key(key: str) -> str:
    """Return a key as the settings spell it: `Serial Port` is `serial_port`."""
    return re.sub(r"[\s-]+", "_", key.strip()).lower()


def _parse(lines: list[str], path: Path, keys: Collection[str]) -> dict[str, Any]:
    lines = _without_titles(lines, path, keys)
    for _ in range(_MOST_REPAIRS):
        try:
            return tomllib.loads("\n".join(lines))
        except (ValueError, RecursionError) as error:
            found = re.search(r"at line (\d+)", str(error))
            index = int(found[1]) - 1 if found else len(lines) - 1
            problem = f"{path} is not valid TOML: {error}. Correct that line"
            line = lines[index]
            lines[index] = _repair(line)
            if lines[index] == line:
                break
    raise InputError(f"{problem}: {line.strip()[:80]}" if line.strip() else f"{problem}.")


def _without_titles(lines: list[str], path: Path, keys: Collection[str]) -> list[str]:
    """Blank the lines of prose that a file begins with, and say so."""
    kept = list(lines)
    titles = []
    for index, line in enumerate(lines):
        words = line.partition("#")[0].strip()
        if not words:
            continue
        # A title has no sign of a setting; `key: value` is a setting with a slip.
        if len(line) > _LONGEST_REPAIRED or re.search(r"[=\[\"]|^\w+\s*:", words):
            break
        if _is_setting(words, keys):
            raise InputError(
                f"{path} is not valid TOML: line {index + 1} looks like a setting, but has no '='. "
                f"Write it as key = value or, if it is a title, begin it with #: {words[:80]}"
            )
        kept[index] = ""
        titles.append(f"'{words[:80]}'")
    if titles:
        warn(
            f"{path} begins with {listing(titles, 4)}, which is taken for a title and not used. "
            "Begin a title with #, and write a setting as key = value."
        )
    return kept


def _is_setting(words: str, keys: Collection[str]) -> bool:
    """Tell whether a line with no '=' is a key and its value."""
    if re.fullmatch(r"[a-z_]+\s+\S+", words):
        return True
    spelt = "_".join(re.findall(r"\w+", words.lower()))
    return any(f"{spelt}_".startswith(f"{key}_") for key in keys)


def _repair(line: str) -> str:
    """Mend a line that TOML refuses, where a person can have meant only one thing."""
    if len(line) > _LONGEST_REPAIRED:
        return line
    for pattern, replacement in _REPAIRS:
        if (mended := re.sub(pattern, replacement, line)) != line:
            return mended
    return line


def parse_overrides(assignments: Iterable[str]) -> dict[str, Any]:
    """Parse `key=value` texts. A value is TOML where it can be, and text otherwise."""
    overrides = {}
    for assignment in assignments:
        key, equals, text = assignment.partition("=")
        if not equals or not key.strip():
            raise InputError(f"The setting '{assignment}' has no value. Write it as key=value.")
        try:
            value = tomllib.loads(f"value = {text}")["value"]
        except (ValueError, RecursionError):
            value = [part.strip() for part in text.split(",")] if "," in text else text.strip()
        if key.strip().rpartition(".")[2] in _PROSE and not isinstance(value, str):
            value = text.strip()
        overrides[key.strip()] = value
    return overrides


def with_number_lists(parameters: Mapping[str, Any]) -> dict[str, Any]:
    """Read `5,5` as two numbers, for a classifier's parameters, whose types are not known."""
    converted = dict(parameters)
    for key, value in parameters.items():
        if isinstance(value, list) and all(isinstance(item, str) for item in value):
            with contextlib.suppress(ValueError):
                converted[key] = [int(item) if item.isdecimal() else float(item) for item in value]
    return converted


def overridden(table: Mapping[str, Any], overrides: Mapping[str, Any] | None) -> dict[str, Any]:
    """Return a copy of `table` with values replaced; `a.b` names a key of a nested table."""
    result = dict(table)
    for key, value in (overrides or {}).items():
        head, dot, rest = key.partition(".")
        inner = result.get(head)
        if not isinstance(inner, dict):
            inner = {}
        result[head] = overridden(inner, {rest: value}) if dot else value
    return result


def with_overrides(where: object, overrides: Mapping[str, Any] | None) -> str:
    """Name the place of some settings, for a message about them."""
    if not overrides:
        return str(where)
    return advise(str(where), terminal="with --set")


def validate(kind: type[S], table: Mapping[str, Any], where: object, context: Any = None) -> S:
    """Build settings from a table, or name the file, the key and the remedy."""
    try:
        return kind.model_validate(table, context=context)
    except ValidationError as error:
        if (respelt := _respell(kind, table, error)) != table:
            return validate(kind, respelt, where)
        # A misspelt key also makes its true spelling go missing; the first is the cause.
        first = min(error.errors(), key=lambda problem: problem["type"] != "extra_forbidden")
        place = advise(
            terminal=f"{where}:",
            console=f"{in_console(where) if isinstance(where, str) else where}:",
        )
        raise InputError(advise(place, _describe(kind, first))) from None


def _respell(kind: type[BaseModel], table: Mapping[str, Any], error: ValidationError) -> Any:
    """Put right the letter case and spacing of unknown keys. Keys that are data stay as is."""
    respelt = copy.deepcopy(dict(table))
    for problem in error.errors():
        if problem["type"] == "extra_forbidden":
            *parents, key = problem["loc"]
            inner: Any = respelt
            with contextlib.suppress(LookupError, TypeError, AttributeError):
                for part in parents:
                    inner = inner[part]
                plain = plain_key(str(key))
                if plain not in inner and plain in _keys_at(kind, tuple(parents)):
                    inner[plain] = inner.pop(key)
    return respelt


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
    reason = reason[0].upper() + reason[1:]
    if not reason.endswith(("?", ".")):
        reason += "."
    return f"'{key}' can't be {problem['input']!r:.80}. {reason}" if key else reason


def _keys_at(annotation: Any, location: tuple[Any, ...]) -> list[str]:
    """List the keys allowed in the table that `location` leads to."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for index, part in enumerate(location):
            if part in annotation.model_fields:
                return _keys_at(annotation.model_fields[part].annotation, location[index + 1 :])
        return list(annotation.model_fields)
    return [key for inner in get_args(annotation) for key in _keys_at(inner, location)]
