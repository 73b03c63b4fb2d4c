"""What the supervisor and the engine tell each other, beside commands and updates."""

import sys
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from bci.session.updates import Checkpoint


@dataclass(frozen=True)
class SpellingRequest:
    """`options` are the other arguments of `bci.spell`. A `checkpoint` is where to go on from."""

    model: Path
    options: Mapping[str, Any]
    trust: bool = False
    checkpoint: Checkpoint | None = None
    search_path: tuple[str, ...] = field(default_factory=lambda: tuple(sys.path))


@dataclass(frozen=True)
class Crashed:
    """The engine has ended with an exception that nobody foresaw."""

    summary: str
    traceback: str


@dataclass(frozen=True)
class Printed:
    """What the engine wrote to its standard output or error."""

    text: str
    is_error: bool
