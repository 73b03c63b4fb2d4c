"""BCI2000 `.dat` files, after its Technical Reference (File Format, States, Parameters)."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from bci.base import limits
from bci.base.arrays import Array
from bci.base.errors import InputError
from bci.recording.channels import distinct, is_eeg
from bci.recording.events import Event
from bci.recording.formats.bci2000_header import Header, read_header
from bci.recording.formats.bci2000_speller import name_symbols
from bci.recording.formats.faults import unreadable
from bci.recording.formats.frames import FrameReader
from bci.recording.markers import changes, marker_event, number_selections, with_classes
from bci.recording.options import ReadingOptions
from bci.recording.recording import Recording
from bci.recording.tracks import Track, stimuli
from bci.recording.units import microvolts_per

_BLOCK = 2**14
State = Callable[[str], Array]


def read(path: Path, options: ReadingOptions) -> Recording:
    try:
        return _read(path, read_header(path), options)
    except InputError:
        raise
    except (ValueError, IndexError, TypeError) as error:
        raise unreadable(path, "BCI2000", error) from None


def _read(path: Path, header: Header, options: ReadingOptions) -> Recording:
    count = header.n_channels
    rate, unit = _quantity(next(iter(header.get("SamplingRate")), "no SamplingRate"))
    sfreq = rate * (1000 if unit.lower() == "khz" else 1)
    limits.require_signal(count, sfreq, path)
    given = [str(name) for name in header.get("ChannelNames")[:count]]
    names = distinct(
        [name or f"Ch{i}" for i, name in enumerate(given + [""] * (count - len(given)), 1)]
    )
    gains = [_quantity(gain) for gain in _per_channel(header, "SourceChGain", "1")]
    offsets = [_quantity(offset)[0] for offset in _per_channel(header, "SourceChOffset", "0")]
    units = [microvolts_per(unit or "uV") for _, unit in gains]
    likely = [bool(unit) and is_eeg(name) for name, unit in zip(names, units, strict=True)]
    rows = options.eeg_rows(names, likely, path)
    factors = np.array([[gains[row][0] * (units[row] or 1)] for row in rows])
    zeros = np.array([[offsets[row]] for row in rows])
    layout = [("signal", header.dtype, (count,)), ("states", "u1", (header.state_bytes,))]
    frames = FrameReader(path, layout, header.length)

    def samples(start: int, stop: int) -> Array:
        with np.errstate(all="ignore"):
            return ((frames.read(start, stop)["signal"].T[rows] - zeros) * factors).astype("f4")

    def state(name: str) -> Array:
        """Return a state at every sample; one that the file lacks is always 0."""
        values = np.zeros(frames.count, np.int64)
        first, bits = header.states.get(name.lower(), (0, 0))
        bits = min(bits, 32)
        if not bits:
            return values
        for start in range(0, frames.count, _BLOCK):
            stored = frames.read(start, start + _BLOCK)["states"][:, first // 8 : first // 8 + 5]
            joined = stored.astype(np.int64) @ 256 ** np.arange(stored.shape[1], dtype=np.int64)
            values[start : start + _BLOCK] = (joined >> first % 8) & (2**bits - 1)
        return values

    channels = tuple(names[row] for row in rows)
    others = tuple(name for name in names if name not in channels)
    events = _events(header, state, sfreq, options, path)
    return Recording(sfreq, channels, frames.count, samples, events, path, {}, "BCI2000", others)


def _quantity(text: str) -> tuple[float, str]:
    """Split `256Hz` or `0.1muV` into number and unit."""
    found = re.fullmatch(r"([+-]?[\d.]+(?:[eE][+-]?\d{1,2})?)([^\W\d]*)", text)
    if not found:
        raise ValueError(f"{text[:40]!r} stands where a number should")
    return float(found[1]), found[2]


def _per_channel(header: Header, name: str, default: str) -> list[str]:
    values = header.get(name) or [default] * header.n_channels
    if len(values) < header.n_channels:
        raise ValueError(f"{name} has {len(values)} values for {header.n_channels} channels")
    return values[: header.n_channels]


def _events(
    header: Header, state: State, sfreq: float, options: ReadingOptions, path: Path
) -> list[Event]:
    names = list(header.states)
    named, options = options.named_rows(names, path)
    if options.onset_column or options.symbol_column:
        tracks = [Track.of_signal(names[row], state(names[row])) for row in named]
        return stimuli(tracks, sfreq, options, path)[0]
    for row in named or [names.index(n) for n in ("stimuluscode", "targetcode") if n in names]:
        codes = state(names[row])
        if not len(onsets := changes(codes)):
            continue
        if names[row] == "stimuluscode":
            # With no pause between stimuli, only this state shows that a code came twice.
            again = changes(state("StimulusBegin"))
            onsets = np.union1d(onsets, again[codes[again] > 0])
        limits.require_at_most(len(onsets), limits.EVENTS, "events", path)
        events = [marker_event(onset, sfreq, codes[onset]) for onset in onsets]
        if names[row] != "stimuluscode":
            return events
        return _stimuli(header, state, events, path)
    return []


def _stimuli(header: Header, state: State, events: list[Event], path: Path) -> list[Event]:
    """Add classes, selections and symbols, as far as the task has them."""
    onsets = np.array([event.sample for event in events])
    targets = state("StimulusType")[onsets] > 0
    speller = "nummatrixcolumns" in header.parameters or "flashing" in header.states
    if not (speller or targets.any()):
        return events
    selections = number_selections(onsets, changes(state("PhaseInSequence") == 2))

    def numbered(events: list[Event]) -> list[Event]:
        return [replace(e, selection=int(n)) for e, n in zip(events, selections, strict=True)]

    if not speller:
        # Only a speller has free selections; elsewhere a sequence may simply lack a target.
        return numbered(with_classes(events, targets.tolist()))
    events = with_classes(numbered(events), targets.tolist())
    return name_symbols(header, events, state("SelectedTarget"), path)
