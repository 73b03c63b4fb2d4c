"""Binary files in which each sample of all channels is one frame of fixed size."""

from pathlib import Path
from typing import Any

import numpy as np

from bci.base.arrays import Array
from bci.base.errors import InputError, warn


class Frames:
    """Reads frames on demand. No file stays open or mapped, so memory use stays flat."""

    def __init__(self, path: Path, dtype: Any, offset: int = 0) -> None:
        self._path, self._dtype, self._offset = path.resolve(), np.dtype(dtype), offset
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
