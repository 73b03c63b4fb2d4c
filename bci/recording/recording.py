"""A recording, whose samples stay on disk until they are asked for."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from bci.base.arrays import Array
from bci.base.errors import InputError
from bci.recording.events import Event

if TYPE_CHECKING:
    import mne


@dataclass(frozen=True)
class Recording:
    """EEG and the stimuli shown during it.

    Attributes
    ----------
    sfreq
        The sampling rate, in Hz.
    channels
        The names of the EEG channels.
    n_samples
        The number of samples in each channel.
    read
        ``read(start, stop)`` gives channels × samples, in µV, as float32. A sample that the
        amplifier lost is NaN on every channel.
    events
        The stimuli.
    path
        The file, if there is one.
    meta
        The settings of the run that made the recording.
    format
        The kind of file.
    other_channels
        The names of what the file holds besides EEG.
    roles
        What each of those was used as, if it was used, such as ``markers`` or ``time``.
    cuts
        The samples before which the recording was interrupted.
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
    roles: dict[str, str] = field(default_factory=dict, repr=False)
    cuts: tuple[int, ...] = field(default=(), repr=False)

    @classmethod
    def from_array(
        cls,
        data: Array,
        sfreq: float,
        channels: Sequence[str],
        events: Sequence[Event] = (),
        path: Path | None = None,
    ) -> "Recording":
        """Wrap samples that are in memory.

        Parameters
        ----------
        data
            Channels × samples, in µV.
        sfreq
            The sampling rate, in Hz.
        channels
            A name for each row.
        events
            The stimuli.
        path
            The file that messages should name.

        Returns
        -------
        Recording
            It holds the samples as float32.
        """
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
        if self.path and self.format == "BciPy":
            # Every session's file has the same name.
            return f"{self.path.absolute().parent.name}/{self.path.name}"
        return self.path.name if self.path else "the recording"

    @property
    def data(self) -> Array:
        """All samples at once: channels × samples, in µV."""
        return self.read(0, self.n_samples)

    def chunks(self, seconds: float = 8.0) -> Iterator[Array]:
        """Yield the samples piece by piece, in constant memory.

        Parameters
        ----------
        seconds
            The length of a piece. The last may be shorter.

        Yields
        ------
        Array
            Channels × samples, in µV.
        """
        size = max(1, round(seconds * self.sfreq))
        for start in range(0, self.n_samples, size):
            yield self.read(start, min(start + size, self.n_samples))

    def to_raw(self) -> "mne.io.RawArray":
        """Return an MNE `Raw`, with the events as annotations.

        Returns
        -------
        mne.io.RawArray
            The samples in volts. Lost ones hold the last value, under a ``BAD_gap`` annotation.
        """
        from bci.recording.export import to_raw

        return to_raw(self.data, self.sfreq, self.channels, self.events, self.meta)

    def to_epochs(self, tmin: float = -0.2, tmax: float = 0.8, **options: object) -> "mne.Epochs":
        """Return unfiltered MNE `Epochs` of the events that have a class.

        Parameters
        ----------
        tmin, tmax
            An epoch's start and end, in seconds from the stimulus.
        **options
            Passed to `mne.Epochs`. By default there is no baseline correction.

        Returns
        -------
        mne.Epochs
            The epochs in volts, with the events table as their ``metadata``.
        """
        from bci.recording.export import events_for_epochs, to_epochs

        events = events_for_epochs(self.events, self.n_samples, self.name)
        return to_epochs(self.to_raw(), events, tmin, tmax, options)
