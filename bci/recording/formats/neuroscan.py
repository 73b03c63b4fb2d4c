"""Neuroscan CNT through MNE, which must be told how wide the samples are."""

import struct
from pathlib import Path
from typing import Any

import mne
import numpy as np

from bci.base import limits
from bci.base.errors import InputError, warn
from bci.recording.formats.faults import CutShort
from bci.recording.formats.frames import mended_copy

# Sizes and places in the header, in bytes.
_SETUP = 900
_ELECTRODE = 75
_N_CHANNELS = 370
_N_SAMPLES = 864
_EVENT_TABLE = 886
_BLOCK = 894


def open_cnt(path: Path) -> Any:
    """Return the file as an MNE `Raw`."""
    with path.open("rb") as file:
        head = file.read(_SETUP)
        if head.startswith((b"RIFF", b"RF64")):
            raise InputError(
                f"{path} is ANT Neuro's CNT, not Neuroscan's. Export it as BrainVision."
            )
        if len(head) < _SETUP:
            raise CutShort("it is cut short inside its header")
        (n_channels,) = struct.unpack_from("<H", head, _N_CHANNELS)
        (n_samples,) = struct.unpack_from("<i", head, _N_SAMPLES)
        (table,) = struct.unpack_from("<I", head, _EVENT_TABLE)
        limits.require_at_most(n_channels, limits.CHANNELS, "channels", path)
        start = _SETUP + _ELECTRODE * n_channels
        size = path.stat().st_size
        end = min(table, size)
        if not n_channels or end - start < 12 * n_channels:
            raise ValueError("it holds no samples")
        file.seek(start)
        first = file.read(min(end - start, 4096 * n_channels, 2 * n_channels * max(n_samples, 256)))
        file.seek(end + 1)
        cut = table + 9 + int.from_bytes(file.read(4), "little") > size
    stated = [width for width in (2, 4) if n_samples * n_channels * width == table - start]
    width = stated[0] if stated else _width(first, n_channels)
    whole = (end - start) // (width * n_channels)
    if struct.unpack_from("<i", head, _BLOCK)[0] > whole * width:
        raise ValueError("its blocks of samples are larger than the file")
    # The stated length is often wrong, but where it is right other bytes may follow the samples.
    right = 0 < n_samples <= whole and (
        n_samples > 0.9 * whole or not _goes_on(path, start, n_channels, width, n_samples, whole)
    )
    told = {"data_format": f"int{8 * width}", "recompute_n_samples": not right}
    if not cut:
        return mne.io.read_raw_cnt(path, **told)
    warn(f"{path} is cut short; its {whole:,} whole samples are used, but its events are lost.")
    end = start + whole * width * n_channels
    patches = {_EVENT_TABLE: struct.pack("<I", end), end: struct.pack("<Bii", 2, 0, 0)}
    with mended_copy(path, patches) as copy:
        return mne.io.read_raw_cnt(copy, **told, preload=True)


def _goes_on(path: Path, start: int, n_channels: int, width: int, stated: int, whole: int) -> bool:
    """Tell whether what follows the stated samples varies as they do."""

    def variation(first: int, count: int) -> float:
        offset = start + first * width * n_channels
        stored = np.fromfile(path, f"<i{width}", count * n_channels, offset=offset)
        steps = np.diff(stored.reshape(-1, n_channels).astype(float), axis=0)
        return float(np.abs(steps).mean()) if steps.size else 0.0

    count = min(stated, 4096)
    before = variation(stated - count, count)
    after = variation(stated, min(whole - stated, 4096))
    return count < 16 or before / 8 < after < 8 * before


def _width(stored: bytes, n_channels: int) -> int:
    """Tell the bytes in a sample: the upper halves of 32-bit samples hardly ever change."""
    frames = len(stored) // (4 * n_channels)
    halves = np.frombuffer(stored, "<i2", frames * n_channels * 2).reshape(frames, n_channels, 2)
    lower, upper = np.abs(np.diff(halves.astype(float), axis=0)).mean(axis=(0, 1))
    return 4 if upper < 0.05 * lower else 2
