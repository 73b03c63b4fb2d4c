"""Binary files in which each sample of all channels is one frame of fixed size."""

import contextlib
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from bci.base.arrays import Array
from bci.base.errors import InputError, warn


class FrameReader:
    """Reads frames on demand. No file stays open or mapped, so memory use stays flat."""

    def __init__(self, path: Path, dtype: Any, offset: int = 0) -> None:
        self._path = path.resolve()
        self._dtype = np.dtype(dtype)
        self._offset = offset
        self.count, rest = divmod(path.stat().st_size - offset, self._dtype.itemsize)
        if rest:
            warn(f"{path} is cut short; its {self.count:,} whole samples are used.")

    def read(self, start: int, stop: int) -> Array:
        count = max(min(stop, self.count) - start, 0)
        offset = self._offset + start * self._dtype.itemsize
        try:
            frames = np.fromfile(self._path, self._dtype, count, offset=offset)
        except OSError as error:
            raise InputError(f"Can't read {self._path}: {error.strerror}. Put it back.") from error
        if len(frames) < count:
            raise InputError(f"{self._path} became shorter while it was read. Open it again.")
        return frames


@contextlib.contextmanager
def mended_copy(path: Path, patches: Mapping[int, bytes]) -> Iterator[Path]:
    """Give a temporary copy with bytes replaced at some places; it ends with the last patch.

    MNE needs the event table at the end of some formats, which a file that is cut short lacks.
    """
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(shutil.copyfile(path, Path(folder) / path.name))
        with copy.open("r+b") as file:
            for place, content in patches.items():
                file.seek(place)
                file.write(content)
            file.truncate()
        yield copy
