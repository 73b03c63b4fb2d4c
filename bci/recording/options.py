"""What a user can say about a file that does not say it itself."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from bci.base import limits
from bci.base.errors import InputError, listing
from bci.recording.channels import canonical


@dataclass(frozen=True)
class ReadingOptions:
    """The keyword arguments of `read_recording`; `docs/files.md` describes each."""

    events: str | Path | None = None
    sfreq: float | None = None
    scale: float | None = None
    eeg: Sequence[str] | None = None
    rename: Sequence[str] | None = None
    marker_column: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    board: str | None = None
    xdf_stream: str | None = None

    def __post_init__(self) -> None:
        if self.sfreq is not None and not 1 <= self.sfreq <= limits.SFREQ:
            raise InputError(f"--sfreq {self.sfreq:g} is no rate. Give 1 to {limits.SFREQ:,} Hz.")
        if self.scale is not None and not (self.scale and math.isfinite(self.scale)):
            raise InputError(f"--scale {self.scale:g} would erase the signal. Give µV per unit.")
        if self.decimal not in (None, ".", ","):
            raise InputError(f"--decimal {self.decimal} is no decimal mark. Give '.' or ','.")

    def eeg_rows(self, names: Sequence[str], likely: Sequence[bool], where: object) -> list[int]:
        """Return the rows that are EEG: those that the user names, or else the `likely` ones."""
        if self.eeg:
            wanted = self.eeg.split(",") if isinstance(self.eeg, str) else self.eeg
            return [find_row(str(name), names, "--eeg", where) for name in wanted]
        if not any(likely):
            raise InputError(
                f"{where} holds no EEG. It has {listing(names)}. "
                "If some of those are EEG, name them with --eeg."
            )
        return [row for row, is_likely in enumerate(likely) if is_likely]

    def marker_rows(self, names: Sequence[str], likely: Sequence[bool], where: object) -> list[int]:
        """Return the rows that may hold markers."""
        if self.marker_column is not None:
            return [find_row(str(self.marker_column), names, "--marker-column", where)]
        return [row for row, is_likely in enumerate(likely) if is_likely]


def find_row(name: str, names: Sequence[str], flag: str, where: object) -> int:
    """Find a channel or column by its name, or else by its number from 1."""
    if name in names:
        return names.index(name)
    keys = [canonical(known) for known in names]
    if canonical(name) in keys:
        return keys.index(canonical(name))
    if name in map(str, range(1, len(names) + 1)):
        return int(name) - 1
    raise InputError(
        f"{where} has no '{name}'; it has {listing(names, 32)}. "
        f"Give {flag} one of those, or its number from 1."
    )
