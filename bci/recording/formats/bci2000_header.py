"""The header of a BCI2000 data file: its first line, its states and its parameters."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import unquote_to_bytes

from bci.base import limits
from bci.base.errors import InputError
from bci.recording.formats.faults import CutShort

_TYPES = {"int16": "<i2", "int32": "<i4", "float32": "<f4"}
_CLOSING = {"{": "}", "[": "]", "(": ")", "<": ">"}


@dataclass(frozen=True)
class Header:
    """`states` maps a name to its first bit and its number of bits; keys are in lower case."""

    length: int
    n_channels: int
    state_bytes: int
    dtype: str
    states: dict[str, tuple[int, int]]
    parameters: dict[str, str]

    def get(self, name: str) -> list[Any]:
        """Return a parameter's values: one for a scalar, rows for a matrix, none if absent."""
        if name.lower() not in self.parameters:
            return []
        kind, *tokens = self.parameters[name.lower()].split()
        try:
            value = _value(kind, iter(tokens), 0)
        except StopIteration:
            raise ValueError(f"the parameter {name} breaks off") from None
        return value if isinstance(value, list) else [value]


def read_header(path: Path) -> Header:
    """Parse the header, or raise `ValueError` with what is wrong."""
    with path.open("rb") as file:
        first = dict(re.findall(r"(\w+)= *(\S+)", file.readline(1024).decode("latin-1").lower()))
        if not {"headerlen", "sourcech"} <= first.keys():
            raise ValueError("its first line lacks HeaderLen or SourceCh")
        if float(version := first.get("bci2000v", "1.0")) > 1.1:
            raise InputError(
                f"{path} has BCI2000 format version {version}, which is newer than this release "
                "reads (1.1). Upgrade erp-bci, or export the file with BCI2000Export."
            )
        length = int(first["headerlen"])
        n_channels = int(first["sourcech"])
        state_bytes = int(first.get("statevectorlen") or first.get("statevectorlength") or -1)
        limits.require_at_most(length, limits.HEADER_BYTES, "bytes of header", path)
        limits.require_at_most(n_channels, limits.CHANNELS, "channels", path)
        limits.require_at_most(state_bytes, 2**16, "bytes of states in a sample", path)
        if min(length, n_channels) < 1 or state_bytes < 0:
            raise ValueError("its first line gives an impossible size")
        if (kind := first.get("dataformat", "int16")) not in _TYPES:
            raise ValueError(f"its samples have the unknown type {kind}")
        file.seek(0)
        stored = file.read(length)
    if len(stored) < length:
        raise CutShort("it is cut short inside its header")
    if not stored.endswith(b"\n"):
        raise ValueError("its header does not end where HeaderLen says")
    states, parameters = _definitions(stored, state_bytes)
    return Header(length, n_channels, state_bytes, _TYPES[kind], states, parameters)


def _definitions(
    stored: bytes, state_bytes: int
) -> tuple[dict[str, tuple[int, int]], dict[str, str]]:
    """Return the states and the parameters that the lines after the first define."""
    states = {}
    parameters = {}
    # As ASCII bytes, since Unicode has more kinds of white space than BCI2000 does.
    for line in stored.decode("ascii", "surrogateescape").split("\n")[1:]:
        if state := re.fullmatch(r"(\w+) +(\d+) +-?\d+ +(\d+) +(\d+)", line.strip()):
            start = 8 * int(state[3]) + int(state[4])
            bits = int(state[2])
            if start + bits > 8 * state_bytes:
                raise ValueError(f"the state {state[1]} lies outside the state vector")
            states[state[1].lower()] = start, bits
        elif parameter := re.match(r"\S++\s++(\S++)\s++([^\s=]++)=(.*)", line):
            parameters[parameter[2].lower()] = f"{parameter[1]} {parameter[3]}"
    return states, parameters


def _value(kind: str, tokens: Iterator[str], depth: int) -> Any:
    if depth > limits.NESTING:
        raise ValueError("its parameters are nested too deeply")
    if kind.endswith("matrix"):
        rows = _count(tokens)
        columns = _count(tokens)
        if not columns:
            return []
        return [[_cell(tokens, depth) for _ in range(columns)] for _ in range(rows)]
    if kind.endswith("list"):
        return [_cell(tokens, depth) for _ in range(_count(tokens))]
    return _cell(tokens, depth)


def _count(tokens: Iterator[str]) -> int:
    """Read a size, which is a number or a list of labels in brackets."""
    token = next(tokens)
    if token not in _CLOSING:
        return int(token)
    return sum(1 for _ in iter(tokens.__next__, _CLOSING[token]))


def _cell(tokens: Iterator[str], depth: int) -> Any:
    token = next(tokens)
    if token == "{":
        inner = _value(next(tokens), tokens, depth + 1)
        while next(tokens) != "}":
            pass
        return inner
    if token in ("%", "%0", "%00"):
        return ""
    stored = unquote_to_bytes(token.replace("%%", "%25").encode("ascii", "surrogateescape"))
    try:
        return stored.decode()
    except UnicodeDecodeError:
        return stored.decode("cp1252", "replace")
