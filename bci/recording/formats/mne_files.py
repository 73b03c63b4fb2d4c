"""The formats that MNE reads. Their headers are checked first, since MNE trusts them."""

import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import mne
import numpy as np

from bci.base import limits
from bci.base.errors import BciWarning, InputError, warn
from bci.recording.formats.eeglab import open_set
from bci.recording.formats.faults import CutShort, unreadable
from bci.recording.formats.frames import mended_copy
from bci.recording.formats.mne_objects import from_epochs, from_raw
from bci.recording.formats.neuroscan import open_cnt
from bci.recording.options import ReadingOptions
from bci.recording.recording import Recording

_NAMES = {".set": "EEGLAB", ".cnt": "Neuroscan CNT", ".gz": "FIF"}
#: The bytes in a sample, by GDF's number for its type.
_GDF_WIDTHS = {1: 1, 2: 1, 3: 2, 4: 2, 5: 4, 6: 4, 7: 8, 8: 8, 16: 4, 17: 8}
#: An EDF or GDF header has a block of this many bytes for the file, and one for each channel.
_BLOCK = 256
#: Where the numbers of samples in a record begin among the channels' blocks, in bytes per channel.
_SIZES_AT = 216
#: Where the first block gives the number of data records.
_N_RECORDS = slice(236, 244)
#: Where an EDF file's first block gives the number of channels.
_EDF_N_CHANNELS = slice(252, 256)
#: Where it says whether the file is continuous.
_EDF_VARIANT = slice(192, 197)


def read(path: Path, options: ReadingOptions) -> Recording:
    suffix = path.suffix.lower()
    kind = _NAMES.get(suffix, suffix[1:].upper())
    try:
        with warnings.catch_warnings(), mne.use_log_level("error"):
            # What matters among MNE's remarks is said in our own words.
            for category in (RuntimeWarning, FutureWarning, DeprecationWarning, ResourceWarning):
                warnings.simplefilter("ignore", category)
            opened = _open(path, suffix)
        if isinstance(opened, mne.BaseEpochs):
            return replace(from_epochs(opened, options, path), format=f"{kind} epochs")
        # Every channel of a CNT file is an electrode input, and the format has no types.
        recording = from_raw(_whole_part(opened, path), options, path, by_name=suffix != ".cnt")
        return replace(recording, format=kind)
    except (InputError, BciWarning):
        raise
    except Exception as error:  # Damage can surface as nearly any type of exception.
        raise unreadable(path, kind, error) from error


def _open(path: Path, suffix: str) -> Any:
    if suffix == ".cnt":
        return open_cnt(path)
    if suffix in (".edf", ".bdf"):
        _check_edf(path)
    if suffix == ".gdf":
        return _open_gdf(path)
    if suffix == ".set":
        return open_set(path)
    if path.name.lower().removesuffix(".gz").endswith(("-epo.fif", "_epo.fif")):
        return mne.read_epochs(path)
    readers = {".edf": "edf", ".bdf": "bdf"}
    return getattr(mne.io, f"read_raw_{readers.get(suffix, 'fif')}")(path)


def _check_edf(path: Path) -> None:
    with path.open("rb") as file:
        head = file.read(_BLOCK)
        if len(head) < _BLOCK and head.startswith((b"0   ", b"\xffBIOSEMI")):
            raise CutShort("it is cut short inside its header")
        try:
            count = int(head[_EDF_N_CHANNELS].strip(b"\0 "))
            records = int(head[_N_RECORDS].strip(b"\0 "))
        except ValueError:
            raise ValueError("its header is missing or damaged") from None
        limits.require_at_most(count, limits.CHANNELS, "channels", path)
        listed = file.read(_BLOCK * max(count, 0))
    if count < 1:
        raise ValueError("it has no channels")
    if len(listed) < _BLOCK * count:
        raise CutShort("it is cut short inside its header")
    sizes = [int(listed[_SIZES_AT * count + 8 * i :][:8].strip(b"\0 ")) for i in range(count)]
    record = sum(sizes) * (3 if path.suffix.lower() == ".bdf" else 2)
    whole, rest = divmod(path.stat().st_size - _BLOCK * (count + 1), max(record, 1))
    if min(sizes) < 0 or whole < 1:
        raise CutShort("it is cut short inside its first data record")
    if whole < records or (records < 0 and rest):
        warn(f"{path} is cut short; its {whole:,} whole data records are used.")
    if head[_EDF_VARIANT] in (b"EDF+D", b"BDF+D"):
        warn(
            f"{path} is marked as discontinuous, but is read as continuous. If it has breaks, "
            "later events are misplaced: convert it to EDF+C first, as EDFbrowser can."
        )


def _open_gdf(path: Path) -> Any:
    with path.open("rb") as file:
        head = file.read(_BLOCK)
        if not head.startswith(b"GDF") or len(head) < _BLOCK:
            raise ValueError("its header is missing or damaged")
        is_version_1 = head[4:5] == b"1"
        count = int.from_bytes(head[252:256] if is_version_1 else head[252:254], "little")
        limits.require_at_most(count, limits.CHANNELS, "channels", path)
        listed = file.read(_BLOCK * count)
    # Version 1 gives the header's length in bytes, and later ones in blocks.
    if is_version_1:
        start = int.from_bytes(head[184:192], "little")
    else:
        start = int.from_bytes(head[184:186], "little") * _BLOCK
    sizes, types = (
        np.frombuffer(listed, "<u4", 2 * count, _SIZES_AT * count).reshape(2, -1).tolist()
    )
    record = sum(size * _GDF_WIDTHS.get(kind, 3) for size, kind in zip(sizes, types, strict=True))
    whole = (path.stat().st_size - start) // max(record, 1)
    if whole < 1:
        raise CutShort("it is cut short inside its first data record")
    if 0 <= int.from_bytes(head[_N_RECORDS], "little", signed=True) <= whole:
        return mne.io.read_raw_gdf(path)
    warn(
        f"{path} is cut short; its {whole:,} whole data records are used, but its events are lost."
    )
    patches = {
        _N_RECORDS.start: whole.to_bytes(8, "little"),
        start + whole * record: b"\1" + bytes(7),
    }
    with mended_copy(path, patches) as copy:
        return mne.io.read_raw_gdf(copy, preload=True)


def _whole_part(raw: Any, path: Path) -> Any:
    """Crop a `Raw` whose header promises more samples than can be read."""

    def readable(count: int) -> bool:
        try:
            with warnings.catch_warnings(action="ignore"):
                return bool(raw.get_data([0], count - 1, count, verbose="error").size)
        except Exception:  # Each reader fails in its own way.
            return False

    low = 0
    high = int(raw.n_times)
    if readable(high):
        return raw
    while high - low > 1:
        middle = (low + high) // 2
        if readable(middle):
            low = middle
        else:
            high = middle
    if not low:
        raise ValueError("none of its samples can be read")
    warn(f"{path} is cut short; its {low:,} whole samples are used.")
    return raw.crop(0, (low - 1) / raw.info["sfreq"], verbose="error")
