"""Whose recording a file is."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from bci.base.errors import listing
from bci.recording.recording import Recording

UNNAMED = "unnamed"
POOLED = "pooled"
_NUMBERED_RUN = re.compile(r"(.+?)(?:[-_ ]?(?i:run)[-_ ]?|R)\d+")
_SUBJECT = re.compile(r"sub-([^\W_]+)|((?i:subject|subj|sub|participant|patient)[-_ ]?\d+)")
_BCIPY_SESSION = re.compile(r"(.+?)_(?:RSVP|Matrix|Mon|Tue|Wed|Thu|Fri|Sat|Sun|20\d\d)_")


def bids_subject(path: Path | None) -> str | None:
    """Return `ana` for a file named `sub-ana_…`, and None for one with no such label."""
    label = re.match(r"sub-([^_]+)", path.stem) if path else None
    return label[1] if label else None


def person_of(recording: Recording) -> str:
    """Tell whose recording it is, from its name or its folders.

    `sub-ana_…`, `ana-run2`, `anaR2` and BciPy's `ana_RSVP_Calibration_…/` are ana's. A file or
    folder such as `subject3` is that person's.
    """
    if not (path := recording.path):
        return UNNAMED
    if label := bids_subject(path):
        return label
    if recording.format == "BciPy" and (session := _BCIPY_SESSION.match(recording.name)):
        return session[1]
    folders = (_SUBJECT.fullmatch(folder.name) for folder in path.parents[:3])
    if subject := _SUBJECT.match(path.stem) or next(filter(None, folders), None):
        return subject[1] or subject[2]
    numbered = _NUMBERED_RUN.fullmatch(path.stem)
    return numbered[1] if numbered else UNNAMED


def by_person(recordings: Sequence[Recording]) -> dict[str, list[Recording]]:
    """Group the recordings by `person_of`, keeping their order."""
    people: dict[str, list[Recording]] = {}
    for recording in recordings:
        people.setdefault(person_of(recording), []).append(recording)
    return people


def unnamed_note(people: Mapping[str, Sequence[Recording]]) -> str | None:
    """Say which files are taken as one person's only because nothing tells whose they are."""
    if len(files := [one.name for one in people.get(UNNAMED, ()) if one.path]) < 2:
        return None
    return (
        f"{listing(files, 4)} are taken as one person's. If they are not, name them like "
        "sub-ana_1 or ana-run1."
    )
