"""What a user can say about a file that does not say it itself."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

from bci.base import limits
from bci.base.advice import advise
from bci.base.errors import InputError, listing
from bci.recording.channels import canonical, is_electrode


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
    onset_column: str | None = None
    symbol_column: str | None = None
    onset_marker: Sequence[str] | None = None
    marker_shift: float | None = None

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
        # Where the electrodes are labelled as EEG, what is not so labelled is something else.
        labelled = [name.upper().startswith("EEG") for name in names]
        if sum(map(all, zip(labelled, map(is_electrode, names), strict=True))) > 1:
            facts = zip(likely, labelled, names, strict=True)
            likely = [may and (said or is_electrode(name)) for may, said, name in facts]
        if not any(likely):
            raise InputError(
                advise(
                    f"{where} holds no EEG. It has {listing(names)}.",
                    terminal="If some of those are EEG, name them with --eeg.",
                )
            )
        return [row for row, is_likely in enumerate(likely) if is_likely]

    @property
    def track_flags(self) -> dict[str, str | None]:
        """What the user has named as holding the classes, the onsets and the symbols."""
        given = (self.marker_column, self.onset_column, self.symbol_column)
        flags = zip(("--marker-column", "--onset-column", "--symbol-column"), given, strict=True)
        return {flag: None if name is None else str(name) for flag, name in flags}

    def named_rows(self, names: Sequence[str], where: object) -> tuple[list[int], Self]:
        """Return the rows that `track_flags` name, and these options with their own names."""
        flags = self.track_flags.items()
        rows = [None if name is None else find_row(name, names, f, where) for f, name in flags]
        marker, onset, symbol = (None if row is None else names[row] for row in rows)
        named = replace(self, marker_column=marker, onset_column=onset, symbol_column=symbol)
        return [row for row in rows if row is not None], named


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
