"""A recording, whose samples stay on disk until they are asked for."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from bci.base.arrays import Array
from bci.base.errors import InputError
from bci.recording.events import Event


@dataclass(frozen=True)
class Recording:
    """EEG and the stimuli shown during it.

    `read(start, stop)` gives float32 µV, channels × samples. A sample that the amplifier lost
    is NaN on every channel. `meta` holds the settings of the run that made the recording.
    `format` names the kind of file, and `other_channels` what it holds besides EEG.
    """

    sfreq: float
    channels: tuple[str, ...]
    n_samples: int
    read: Callable[[int, int], Array] = field(repr=False)
    events: Sequence[Event] = field(default=(), repr=False)
    path: Path | None = None
    meta: dict[str, Any] = field(default_factory=dict, repr=False)
    format: str = "array"
    other_channels: tuple[str, ...] = field(default=(), repr=False)

    @classmethod
    def from_array(
        cls,
        data: Array,
        sfreq: float,
        channels: Sequence[str],
        events: Sequence[Event] = (),
        path: Path | None = None,
    ) -> "Recording":
        """Wrap samples in µV, channels × samples."""
        data = np.asarray(data, dtype=np.float32)
        if data.ndim != 2 or len(data) != len(channels):
            raise InputError(
                f"The data have shape {data.shape} but {len(channels)} channels are named. "
                "Pass channels × samples."
            )
        return cls(sfreq, tuple(channels), data.shape[1], lambda a, b: data[:, a:b], events, path)

    @property
    def name(self) -> str:
        """How messages refer to it."""
        return self.path.name if self.path else "the recording"

    @property
    def data(self) -> Array:
        """All samples at once."""
        return self.read(0, self.n_samples)

    def chunks(self, seconds: float = 8.0) -> Iterator[Array]:
        """Yield the samples piece by piece, in constant memory."""
        size = max(1, round(seconds * self.sfreq))
        for start in range(0, self.n_samples, size):
            yield self.read(start, min(start + size, self.n_samples))

    def to_raw(self) -> Any:
        """Return an MNE `Raw`, with the events as annotations."""
        from bci.recording.export import to_raw

        return to_raw(self)

    def to_epochs(self, tmin: float = -0.2, tmax: float = 0.8, **options: Any) -> Any:
        """Return unfiltered MNE `Epochs` of the events that have a class.

        The events table is their `metadata`; `options` go to `mne.Epochs`.
        """
        from bci.recording.export import to_epochs

        return to_epochs(self, tmin, tmax, **options)
