"""Reading BrainVision runs like the ones we write, straight from the disk."""

import json
import re
from pathlib import Path

import numpy as np

from bci.base import limits
from bci.base.arrays import Array
from bci.base.errors import InputError, warn
from bci.base.text import read_text
from bci.recording import sidecars
from bci.recording.events import read_events
from bci.recording.recording import Recording
from bci.recording.writer import GAP_MARKER


def read_brainvision(path: Path) -> Recording:
    header = dict(re.findall(r"^(\w+)=(.*)$", read_text(path), re.MULTILINE))
    try:
        n_channels = int(header["NumberOfChannels"])
        limits.require_at_most(n_channels, limits.CHANNELS, "channels", path)
        sfreq = round(1e6 / float(header["SamplingInterval"]), 9)
        names = [header[f"Ch{i + 1}"].split(",")[0].replace(r"\1", ",") for i in range(n_channels)]
        scales = np.array([[header[f"Ch{i + 1}"].split(",")[2]] for i in range(n_channels)], "f4")
        dtype = np.dtype({"IEEE_FLOAT_32": "<f4", "INT_16": "<i2"}[header["BinaryFormat"]])
        data_path = path.with_name(header["DataFile"])
        n_samples, rest = divmod(data_path.stat().st_size, dtype.itemsize * n_channels)
    except (KeyError, OSError) as error:
        raise InputError(f"{path} is incomplete ({error}). Copy all its files again.") from None
    if rest:
        warn(f"{data_path} is cut short; its {n_samples} whole samples are used.")
    markers = read_text(path.with_suffix(".vmrk"))
    gaps = re.findall(rf"={','.join(GAP_MARKER)},(\d+),(\d+)", markers)

    def read(start: int, stop: int) -> Array:
        count, offset = (stop - start) * n_channels, dtype.itemsize * start * n_channels
        data = (
            np.fromfile(data_path, dtype, count, offset=offset).reshape(-1, n_channels).T * scales
        )
        for position, length in gaps:
            first = int(position) - 1 - start
            data[:, max(first, 0) : max(first + int(length), 0)] = np.nan
        return data

    table = path.with_name(path.stem.removesuffix("_eeg") + "_events.tsv")
    events = read_events(table, sfreq) if table.exists() else []
    sidecar = path.with_suffix(".json")
    meta = json.loads(read_text(sidecar)).get(sidecars.META_KEY, {}) if sidecar.exists() else {}
    return Recording(sfreq, tuple(names), n_samples, read, events, path, meta)
