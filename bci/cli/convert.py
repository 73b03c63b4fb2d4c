"""`bci convert`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from bci.base.errors import listing, warn
from bci.cli import common
from bci.cli.flags.reading import reading_flags


@common.flags(reading=reading_flags)
def command(
    recordings: Annotated[list[Path], typer.Argument(help="Recordings, or folders of them.")],
    reading: dict[str, Any],
    out: Annotated[
        Path, typer.Option("--out", "--output", "-o", help="The BIDS folder to add them to.")
    ] = Path("recordings"),
    subject: Annotated[
        str | None, typer.Option(help="Whose they are; by default as in the name, or anonymous.")
    ] = None,
    task: Annotated[str | None, typer.Option(help="The task's name in the file names.")] = None,
    labels: common.Labels = None,
    as_json: common.Json = False,
) -> None:
    """Turn recordings into a BIDS dataset with BrainVision data. The originals stay as they are."""
    from bci.recording.converting import convert
    from bci.recording.events import require_labels
    from bci.recording.people import UNNAMED, bids_subject, by_person, person_of
    from bci.recording.reading import read_recordings

    opened = read_recordings(recordings, **reading)
    named = common.parse_labels(labels)
    if named:
        # Check all files first. If only some were converted, a second try would double those.
        for recording in opened:
            require_labels(recording.events, named, recording.name)
    people = by_person(opened).keys() - {UNNAMED}
    if subject and len(people) > 1:
        warn(f"The recordings of {listing(sorted(people))} all become those of {subject}.")
    written = []
    lines = []
    for recording in opened:
        whose = subject
        # A BIDS name is kept in any case. Other names count once they tell people apart.
        if not (subject or bids_subject(recording.path)) and len(people) > 1:
            person = person_of(recording)
            whose = person if person in people else None
        with common.progress_bar(recording.name) as progress:
            path = convert(
                recording, out, subject=whose, task=task, labels=named, progress=progress
            )
        written.append(path)
        lines.append(f"Wrote {path} from {recording.name}.")
        if recording.other_channels:
            lines.append(f"  Not copied as EEG: {listing(recording.other_channels, 12)}.")
    common.emit({"recordings": written}, "\n".join(lines), as_json)
