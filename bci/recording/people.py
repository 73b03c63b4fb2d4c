"""Whose recording a file is."""

import re
from collections.abc import Sequence
from pathlib import Path

from bci.recording.recording import Recording

UNNAMED, POOLED = "unnamed", "pooled"


def bids_subject(path: Path | None) -> str | None:
    """Return `ana` for a file named `sub-ana_…`, and None for one with no such label."""
    label = re.match(r"sub-([^_]+)", path.stem) if path else None
    return label[1] if label else None


def person_of(recording: Recording) -> str:
    """Tell whose recording it is from its name: `sub-ana_…`, `ana-run2` and `anaR2` are ana's."""
    stem = recording.path.stem if recording.path else ""
    numbered = re.fullmatch(r"(.+?)(?:[-_ ]?(?i:run)[-_ ]?|R)\d+", stem)
    return bids_subject(recording.path) or (numbered[1] if numbered else UNNAMED)


def by_person(recordings: Sequence[Recording]) -> dict[str, list[Recording]]:
    """Group the recordings by `person_of`, keeping their order."""
    people: dict[str, list[Recording]] = {}
    for recording in recordings:
        people.setdefault(person_of(recording), []).append(recording)
    return people
