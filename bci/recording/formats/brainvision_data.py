"""The samples of a BrainVision recording: binary or text, by sample or by channel."""

from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np

from bci.base import limits
from bci.base.arrays import Array
from bci.base.errors import warn
from bci.base.text import read_lines
from bci.recording.formats.faults import CutShort
from bci.recording.formats.frames import FrameReader

_TYPES = {"IEEE_FLOAT_32": "f4", "INT_16": "i2", "UINT_16": "u2", "INT_32": "i4"}
#: Gives channels × samples, as they are stored.
Reader = Callable[[int, int], Array]


def open_samples(path: Path, header: Mapping[str, str], n_channels: int) -> tuple[Reader, int]:
    """Return a reader of the data file, and the number of samples."""
    if (kind := header.get("datatype", "TIMEDOMAIN").upper()) != "TIMEDOMAIN":
        raise ValueError(f"it holds {kind} data, and no signal over time")
    by_channel = {"MULTIPLEXED": False, "VECTORIZED": True}[header["dataorientation"].upper()]
    stated = int(header.get("datapoints") or 0)
    if {"BINARY": False, "ASCII": True}[header["dataformat"].upper()]:
        data = _from_text(path, header, n_channels, by_channel, stated)
        return lambda start, stop: data[:, start:stop], data.shape[1]
    order = ">" if header.get("usebigendianorder", "").upper() == "YES" else "<"
    dtype = np.dtype(order + _TYPES[header["binaryformat"].upper()])
    if not by_channel:
        frames = FrameReader(path, (dtype, (n_channels,)))
        return lambda start, stop: frames.read(start, stop).T, frames.count
    values = FrameReader(path, dtype)
    count, rest = divmod(values.count, n_channels)
    if count < stated or (rest and not stated):
        raise CutShort(f"{path.name} ends before its last channel does")
    count = stated or count

    def read(start: int, stop: int) -> Array:
        firsts = range(0, n_channels * count, count or 1)
        stop = min(stop, count)
        rows = [values.read(first + start, first + stop) for first in firsts]
        return np.array(rows).reshape(n_channels, -1)

    return read, count


def _from_text(
    path: Path, header: Mapping[str, str], n_channels: int, by_channel: bool, stated: int
) -> Array:
    skipped = int(header.get("skipcolumns") or 0)
    mark = header.get("decimalsymbol") or "."
    width = stated if by_channel else n_channels
    rows = []
    for number, line in enumerate(read_lines(path, None, limits.TABLE_BYTES, "--encoding"), 1):
        if number > int(header.get("skiplines") or 0) and (cells := line.split()[skipped:]):
            # A channel's name may have spaces in it.
            cells = cells[-width:] if skipped and width else cells
            rows.append(np.array([cell.replace(mark, ".") for cell in cells], np.float32))
    if not by_channel and rows and len(rows[-1]) < n_channels:
        warn(f"{path} is cut short; its {len(rows) - 1:,} whole samples are used.")
        rows.pop()
    if by_channel and rows and (len(rows) < n_channels or len(rows[-1]) < len(rows[0])):
        raise CutShort(f"{path.name} ends before its last channel does")
    data = np.array(rows) if by_channel else np.array(rows).T
    if len(data) != n_channels:
        raise ValueError(f"{path.name} has {len(data)} channels, and its header {n_channels}")
    return data
