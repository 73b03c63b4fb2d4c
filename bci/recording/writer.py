"""Writing a BIDS run as it happens. The files only grow, so a crash leaves them readable."""

import contextlib
import errno
import itertools
import os
import re
import threading
from collections.abc import Mapping, Sequence
from io import FileIO
from pathlib import Path
from typing import Any

import numpy as np

from bci.base import limits
from bci.base.advice import advise
from bci.base.arrays import Array
from bci.base.errors import BciError, InputError, warn
from bci.base.files import replace_file
from bci.base.locations import subject_label
from bci.recording import sidecars
from bci.recording.channels import distinct
from bci.recording.events import COLUMNS, Event, format_event, format_row

#: The BrainVision marker (type, description) of lost samples. MNE leaves such stretches out.
GAP_MARKER = ("Bad Interval", "gap")
#: How often the files are forced onto the disk.
_SYNC_SECONDS = 1.0
#: The most characters in a task's name.
_LONGEST_TASK = 64
#: How the names of a run's files end, apart from the header's.
_ENDINGS = ("eeg.eeg", "eeg.vmrk", "eeg.json", "events.tsv", "events.json", "channels.tsv")


class Recorder:
    """Appends samples and events to a new run under `root`; never touches an existing one.

    `columns` maps the names of extra event columns to their descriptions.
    """

    def __init__(
        self,
        root: Path,
        subject: str,
        task: str,
        sfreq: float,
        channels: Sequence[str],
        *,
        columns: Mapping[str, str] | None = None,
        meta: Mapping[str, Any] | None = None,
    ) -> None:
        self.n_samples = 0
        self._sfreq = sfreq
        self._columns = list(columns or {})
        self._task = re.sub(r"[^A-Za-z0-9]", "", task)[:_LONGEST_TASK] or "task"
        self._meta = dict(meta or {})
        self._n_channels = len(channels)
        #: The last sample that was written. It is repeated in place of lost ones.
        self._last_frame = np.zeros(len(channels), np.float32)
        self._marker_numbers = itertools.count(1)
        limits.require_signal(len(channels), sfreq, "The signal")
        root = Path(root)
        label = subject_label(subject)
        channels = distinct([" ".join(channel.split()) for channel in channels])
        # A converted recording may have come under another name.
        self._meta.pop(sidecars.SUBJECT_NAME, None)
        try:
            name = sidecars.name_to_keep(root, label, subject)
            if name != label:
                self._meta[sidecars.SUBJECT_NAME] = name
            self._stem, self._sample_file = _claim_run(root, label, self._task)
            self.path = Path(f"{self._stem}_eeg.vhdr")
            self._create_files(root, label, channels, columns or {})
        except OSError as error:
            raise InputError(
                advise(
                    f"Can't start a recording in {root}: {error.strerror}.",
                    terminal="Choose another folder with --out.",
                    console="Free some space, and check the disk.",
                )
            ) from error
        #: What the syncing thread has found wrong, for the next write to raise.
        self._failure: OSError | None = None
        self._closing = threading.Event()
        self._syncer = threading.Thread(target=self._sync_until_closed, daemon=True)
        self._syncer.start()

    def write(self, data: Array) -> None:
        """Append samples in µV, channels × samples. NaN on all channels marks lost samples."""
        if not data.shape[1]:
            return
        if self._failure:
            raise self._write_error(self._failure) from self._failure
        if len(data) != self._n_channels:
            raise ValueError(f"{len(data)} channels were given for a run of {self._n_channels}.")
        frames = np.ascontiguousarray(data.T, dtype="<f4")
        if np.isnan(frames[:, 0]).any():
            frames = self._mark_gaps(frames)
        self._append(self._sample_file, frames.tobytes(), unit=frames[0].nbytes)
        self._last_frame = frames[-1].copy()
        self.n_samples += len(frames)

    def add(self, event: Event) -> None:
        """Append a stimulus to the events table and, for BrainVision readers, the markers."""
        self._append(self._event_file, format_event(event, self._columns).encode())
        if event.sample >= 0:
            self._write_marker("Stimulus", event.trial_type or "unknown", event.sample, 1)

    def note(self, **meta: Any) -> None:
        """Add to what `Recording.meta` will hold. A failure only warns, as no sample is lost."""
        if not self.path.exists():
            return
        self._meta.update(meta)
        try:
            self._write_sidecar()
        except OSError as error:
            warn(
                f"Can't add the run's summary to {self._stem}_eeg.json: {error.strerror}. "
                "Its samples and events are saved. Check the disk and the folder."
            )

    def close(self) -> None:
        self._closing.set()
        self._syncer.join()
        for file in (self._sample_file, self._marker_file, self._event_file):
            file.close()

    def __enter__(self) -> "Recorder":
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def _create_files(
        self, root: Path, subject: str, channels: Sequence[str], columns: Mapping[str, str]
    ) -> None:
        """Write all but the samples. If that fails, leave nothing of the run behind."""
        with contextlib.ExitStack() as failure:
            failure.callback(self._remove_files)
            failure.enter_context(self._sample_file)
            self._marker_file = failure.enter_context(FileIO(self.path.with_suffix(".vmrk"), "x"))
            self._event_file = failure.enter_context(FileIO(f"{self._stem}_events.tsv", "x"))
            _append_whole(self._marker_file, _marker_header(self.path).encode())
            _append_whole(self._event_file, format_row([*COLUMNS, *self._columns]).encode())
            sidecars.describe_dataset(root, subject)
            sidecars.describe_columns(self._stem, channels, columns)
            self._write_sidecar()
            # The header is written last and in one step, so a run that has one always opens.
            replace_file(self.path, _header(self.path, self._sfreq, channels).encode())
            failure.pop_all()

    def _remove_files(self) -> None:
        for ending in _ENDINGS:
            with contextlib.suppress(OSError):
                Path(f"{self._stem}_{ending}").unlink()

    def _write_sidecar(self) -> None:
        sidecars.describe_run(self._stem, self._task, self._sfreq, self._n_channels, self._meta)

    def _mark_gaps(self, frames: Array) -> Array:
        """Replace each stretch of lost samples by the last value, and write a marker for it."""
        # NaN in the file would spread through other programs' filters.
        lost = np.isnan(frames).all(axis=1)
        frames = frames.copy()
        edges = np.flatnonzero(np.diff(lost, prepend=0, append=0))
        for start, stop in edges.reshape(-1, 2):
            self._write_marker(*GAP_MARKER, self.n_samples + start, stop - start)
            frames[start:stop] = frames[start - 1] if start else self._last_frame
        return frames

    def _write_marker(self, kind: str, description: str, sample: int, length: int) -> None:
        number = next(self._marker_numbers)
        line = f"Mk{number}={kind},{_escape(description)},{sample + 1},{length},0\n"
        self._append(self._marker_file, line.encode())

    def _append(self, file: FileIO, content: bytes, unit: int | None = None) -> None:
        try:
            _append_whole(file, content, unit)
        except OSError as error:
            raise self._write_error(error) from error

    def _write_error(self, error: OSError) -> BciError:
        text = f"Can't write to {self.path}: {error.strerror}. The run has ended"
        if not self.path.exists():
            return BciError(f"{text}. Check the disk and the folder, and start again.")
        seconds = self.n_samples / self._sfreq
        return BciError(
            advise(
                f"{text}, and its first {seconds:.0f} s are saved and readable.",
                terminal="Free some space, or choose another disk with --out.",
                console="Free some space, and check the disk.",
            )
        )

    def _sync_until_closed(self) -> None:
        """Force the files onto the disk, so that a power cut loses little."""
        # This has its own thread because a disk can take 100 ms to answer.
        closing = False
        while not closing:
            closing = self._closing.wait(_SYNC_SECONDS)
            try:
                for file in (self._sample_file, self._marker_file, self._event_file):
                    _require_on_disk(file)
            except OSError as error:
                self._failure = error


def _append_whole(file: FileIO, content: bytes, unit: int | None = None) -> None:
    """Write `content`. If that fails midway, keep only whole pieces of `unit` bytes, or none."""
    written = 0
    try:
        while written < len(content):
            written += file.write(content[written:])
    except OSError:
        with contextlib.suppress(OSError):
            file.truncate(file.tell() - written % (unit or len(content)))
        raise


def _require_on_disk(file: FileIO) -> None:
    """Raise if the disk does not take what was written, or if the file was deleted or moved."""
    if not Path(file.name).exists():
        raise FileNotFoundError(errno.ENOENT, "its files have been deleted or moved")
    try:
        os.fsync(file.fileno())
    except OSError as error:
        # Some file systems can't sync at all, and still keep the data.
        if error.errno in (errno.EIO, errno.ENOSPC, errno.EDQUOT):
            raise


def _claim_run(root: Path, subject: str, task: str) -> tuple[Path, FileIO]:
    """Take the first free run number, even if another process is trying too."""
    folder = root / f"sub-{subject}" / "eeg"
    folder.mkdir(parents=True, exist_ok=True)
    prefix = f"sub-{subject}_task-{task}_run-"
    taken = {
        file.name.removeprefix(prefix).partition("_")[0] for file in folder.glob(f"{prefix}*_*")
    }
    run = 0
    while True:
        run += 1
        if str(run) not in taken:
            stem = folder / f"{prefix}{run}"
            with contextlib.suppress(FileExistsError):
                return stem, FileIO(f"{stem}_eeg.eeg", "x")


def _escape(text: str) -> str:
    return " ".join(text.split()).replace(",", r"\1")


def _marker_header(path: Path) -> str:
    return (
        "Brain Vision Data Exchange Marker File, Version 1.0\n\n"
        f"[Common Infos]\nCodepage=UTF-8\nDataFile={path.stem}.eeg\n\n[Marker Infos]\n"
    )


def _header(path: Path, sfreq: float, channels: Sequence[str]) -> str:
    listed = "".join(f"Ch{i}={_escape(name)},,1,µV\n" for i, name in enumerate(channels, 1))
    return (
        "Brain Vision Data Exchange Header File Version 1.0\n\n"
        f"[Common Infos]\nCodepage=UTF-8\nDataFile={path.stem}.eeg\nMarkerFile={path.stem}.vmrk\n"
        "DataFormat=BINARY\nDataOrientation=MULTIPLEXED\n"
        f"NumberOfChannels={len(channels)}\nSamplingInterval={1e6 / float(sfreq)!r}\n\n"
        f"[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32\n\n[Channel Infos]\n{listed}"
    )
