"""Opening a recording, whatever its format."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import fields, replace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from bci.base import limits
from bci.base.errors import InputError, listing, suggest, warn
from bci.recording import sidecars
from bci.recording.channels import distinct
from bci.recording.conventions import at_onsets, understood
from bci.recording.event_table import read_events
from bci.recording.events import Event, column_name, mark_repeats
from bci.recording.locating import TEXT_READER, format_module, recording_files
from bci.recording.options import ReadingOptions
from bci.recording.recording import Recording
from bci.recording.segments import away_from_cuts
from bci.recording.tables import Table, split
from bci.recording.units import in_microvolts

if TYPE_CHECKING:
    from mne import BaseEpochs
    from mne.io import BaseRaw

# Quoted, so that MNE is imported only for a recording that needs it.
RecordingLike: TypeAlias = "str | os.PathLike[str] | Recording | BaseRaw | BaseEpochs"
Recordings: TypeAlias = "RecordingLike | Iterable[RecordingLike]"
ReadingOption: TypeAlias = str | Path | float | Sequence[str] | None


def read_recording(source: RecordingLike, **options: ReadingOption) -> Recording:
    """Open one recording.

    Parameters
    ----------
    source
        A file, a folder that holds one recording, an MNE `Raw` or `Epochs`, or a `Recording`, which
        is returned as it is.
    **options
        What the file does not say itself: `events` (the table's path), `sfreq` (Hz), `scale` (µV
        per unit), `eeg` and `rename` (channel names), `marker_column`, `encoding`, `decimal`,
        `board`, `xdf_stream`, `onset_column`, `symbol_column`, `onset_marker` and `marker_shift`
        (s). ``docs/files.md`` describes them.

    Returns
    -------
    Recording
        The EEG in µV, with its events.
    """
    found = _sources(source)
    if len(found) > 1:
        names = listing((file.relative_to(source) for file in found), 8)
        raise InputError(f"{source} holds {len(found)} recordings: {names}. Name one of them.")
    return _open(found[0], _options(options))


def read_recordings(sources: Recordings, **options: ReadingOption) -> list[Recording]:
    """Open one source or several; a folder gives all the recordings in it."""
    several = isinstance(sources, Iterable) and not (isinstance(sources, str) or _is_mne(sources))
    given: Any = sources if several else [sources]
    found = [one for source in given for one in _sources(source)]
    if len(found) > 1 and options.get("events"):
        raise InputError(
            f"--events names one table, but there are {len(found)} recordings. "
            "Put each one's table beside it, as NAME_events.tsv or NAME_events.csv."
        )
    return [_open(source, _options(options)) for source in found]


def _options(given: dict[str, Any]) -> ReadingOptions:
    known = [field.name for field in fields(ReadingOptions)]
    if unknown := given.keys() - known:
        name = next(iter(unknown))
        raise InputError(f"There is no reading option '{name}'. {suggest(name, known)}")
    return ReadingOptions(**given)


def _is_mne(source: Any) -> bool:
    return hasattr(source, "info") and hasattr(source, "get_data")


def _sources(source: Any) -> list[Any]:
    if isinstance(source, Recording) or (_is_mne(source) and not hasattr(source, "nave")):
        return [source]
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"A {type(source).__name__} is no recording. Give a path, an MNE Raw or Epochs, or "
            "Recording.from_array(data, sfreq, channels)."
        )
    try:
        return recording_files(Path(source).expanduser())
    except OSError as error:
        raise InputError(f"Can't open {source}: {error.strerror}. Check the path.") from error


def _open(source: Any, options: ReadingOptions) -> Recording:
    if isinstance(source, Recording):
        return source
    if _is_mne(source):
        from bci.recording.formats.mne_objects import from_epochs, from_raw

        wrap = from_epochs if hasattr(source, "event_id") else from_raw
        recording = wrap(source, options)
        recording = _with_table(recording, options.events, options)
    else:
        try:
            recording = _read_file(source, options)
        except OSError as error:
            raise InputError(f"Can't read {source}: {error.strerror}. Check the path.") from error
    if options.sfreq and options.sfreq != recording.sfreq:
        warn(f"{recording.name} states its rate, {recording.sfreq:g} Hz, so --sfreq is not used.")
    if options.rename:
        recording = _renamed(recording, options.rename)
    _report_events(recording)
    recording = replace(recording, events=mark_repeats(_stimuli(recording, options)))
    return in_microvolts(recording, options.scale, mend="format_version" not in recording.meta)


def _stimuli(recording: Recording, options: ReadingOptions) -> Sequence[Event]:
    events = recording.events
    if markers := options.onset_marker:
        markers = markers.split(",") if isinstance(markers, str) else list(map(str, markers))
        events = at_onsets(events, markers, recording.name)
    elif "format_version" not in recording.meta:
        events = understood(events)
    if recording.cuts:
        warn(
            f"{recording.name} was interrupted, first at {recording.cuts[0] / recording.sfreq:.1f}"
            " s. Stimuli whose epochs would span such a cut are left out, as of doubtful timing."
        )
        events = away_from_cuts(events, recording.cuts, recording.sfreq)
    return events


def _read_file(path: Path, options: ReadingOptions) -> Recording:
    module = format_module(path)
    meta = sidecars.read_meta(path)
    recording: Recording = import_module(f"bci.recording.formats.{module}").read(path, options)
    recording = replace(recording, meta={**recording.meta, **meta})
    if module == TEXT_READER:
        # It reads its own events table, whose times may be on the clock of its timestamps.
        return recording
    table = None if any(options.track_flags.values()) else sidecars.find(path, *sidecars.EVENTS)
    if "format_version" in meta:
        if not (table or options.events or options.marker_column):
            warn(f"The events table of {path} is not beside it, so its symbols are not known.")
    elif not options.eeg and (listed := sidecars.find(path, "channels.tsv")):
        recording = _without(recording, _not_eeg(listed, options))
    return _with_table(recording, options.events or table, options)


def _with_table(
    recording: Recording, table: str | Path | None, options: ReadingOptions
) -> Recording:
    if table is None:
        return recording
    events = read_events(Path(table), recording.sfreq, options, recording.n_samples)
    return replace(recording, events=events)


def _not_eeg(path: Path, options: ReadingOptions) -> set[str]:
    """Return the channels that a BIDS `channels.tsv` gives another type, or marks as bad."""
    with Table(path, options) as table:
        header = [column_name(cell) for _, line in table.head[:1] for cell in split(line, "\t")]
        rows = [dict(zip(header, cells, strict=False)) for _, cells in table.rows(1, "\t", 999)]
    return {
        row.get("name", "")
        for row in rows
        if row.get("type", "EEG").upper() not in ("EEG", "N/A") or row.get("status") == "bad"
    }


def _without(recording: Recording, names: set[str]) -> Recording:
    channels = recording.channels
    rows = ReadingOptions().eeg_rows(
        channels, [name not in names for name in channels], recording.name
    )
    return replace(
        recording,
        channels=tuple(channels[row] for row in rows),
        other_channels=(*(name for name in channels if name in names), *recording.other_channels),
        read=lambda start, stop: recording.read(start, stop)[rows],
    )


def _renamed(recording: Recording, names: Any) -> Recording:
    names = tuple(names.split(",") if isinstance(names, str) else names)
    if len(names) != len(recording.channels) or distinct(names) != names:
        raise InputError(
            f"--rename gives {listing(names)}, but {recording.name} has "
            f"{listing(recording.channels)}. Give each of those a name of its own, in order."
        )
    meta = {key: value for key, value in recording.meta.items() if key != "montage"}
    return replace(recording, channels=names, meta=meta)


def _report_events(recording: Recording) -> None:
    limits.require_at_most(len(recording.events), limits.EVENTS, "events", recording.name)
    outside = [e for e in recording.events if not 0 <= e.sample < recording.n_samples]
    # A run that ended in order has its health noted. Its last flashes may outlast its samples.
    ended = "health" in recording.meta
    outside = [e for e in outside if not (ended and e.sample >= recording.n_samples)]
    if not outside:
        return
    message = (
        f"{recording.name} lasts {recording.n_samples / recording.sfreq:.1f} s, and "
        f"{len(outside)} of its {len(recording.events)} events lie outside the data, the first "
        f"at {outside[0].onset:g} s; they get no epoch."
    )
    # Some programs mark the end of a recording just after its last sample.
    if not ended and any(event.sample > recording.n_samples for event in outside):
        message += " Check that the data file is not cut short."
    if len(outside) > len(recording.events) / 2:
        message += " Onsets must be in seconds from the first sample."
    warn(message)
