"""Class averages with confidence bands."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import signal, special

from bci.base.arrays import Array
from bci.base.errors import InputError
from bci.classifiers.parts.bands import band_power, slice_windows
from bci.models.trials import Trials
from bci.recording.channels import canonical

#: The band of the mu rhythm, in Hz.
MU_BAND = (8.0, 13.0)
#: Power is averaged over this many seconds.
POWER_SECONDS = 0.5
#: It is found at this many moments of an epoch.
POWER_STEPS = 60
#: The seconds between which the N2 is looked for.
N2_SECONDS = (0.1, 0.35)
#: The seconds between which the P3 is looked for.
P3_SECONDS = (0.2, 0.6)
#: The share of a distribution that lies below the upper edge of a 95% band.
_UPPER_QUANTILE = 0.975


@dataclass(frozen=True)
class Averages:
    """`means` and `margins` (half a 95% band) are classes × channels × samples, in `unit`.

    `counts` are the epochs averaged.
    """

    classes: tuple[str, ...]
    channels: tuple[str, ...]
    times: Array
    means: Array
    margins: Array
    counts: Array
    unit: str

    def contrast(self) -> tuple[str, Array]:
        """Name and return what tells the classes apart: channels × samples."""
        if len(self.classes) == 2:
            return f"{self.classes[1]} − {self.classes[0]}", self.means[1] - self.means[0]
        if len(self.classes) == 1:
            return self.classes[0], self.means[0]
        return "spread of the class averages", self.means.std(axis=0)

    def peaks(self) -> dict[str, dict[str, dict[str, float | None]]]:
        """Return the N2 and P3 of each class, and of the difference of two, on each channel."""
        waves = dict(zip(self.classes, self.means, strict=True))
        if len(self.classes) == 2:
            waves.update([self.contrast()])
        return {
            name: {
                channel: _n2_and_p3(row, self.times)
                for channel, row in zip(self.channels, wave, strict=True)
            }
            for name, wave in waves.items()
        }

    def strongest(self, count: int) -> Array:
        """Return the rows of the channels whose contrast is clearest, in their own order."""
        clarity = (self.contrast()[1] ** 2).mean(axis=1) / (self.margins**2 + 1e-12).mean((0, 2))
        return np.sort(np.argsort(-clarity, kind="stable")[:count])


def _n2_and_p3(wave: Array, times: Array) -> dict[str, float | None]:
    """A slope that runs out of its window is no peak, and gives None."""

    def highest(values: Array, start: float, end: float) -> int | None:
        peaks = [at for at in signal.find_peaks(values)[0] if start <= times[at] <= end]
        return max(peaks, key=values.__getitem__, default=None)

    p3 = highest(wave, *P3_SECONDS)
    n2 = highest(-wave, N2_SECONDS[0], min(N2_SECONDS[1], np.inf if p3 is None else times[p3]))
    found: dict[str, float | None] = {}
    for name, at in (("N2", n2), ("P3", p3)):
        found[f"{name}_uV"] = None if at is None else float(wave[at])
        found[f"{name}_ms"] = None if at is None else round(1000 * times[at])
    return found


def class_averages(trials: Trials, power: bool = False) -> Averages:
    """Average each class's voltage or, with `power`, its mu power relative to that of all epochs.

    The bands hold for each moment alone, and take the epochs as independent.
    """
    return batched_averages([trials], power)


def batched_averages(batches: Iterable[Trials], power: bool = False) -> Averages:
    """Like `class_averages`, for epochs that come a few at a time. It holds none of them."""
    moments: dict[str, _Moments] = defaultdict(_Moments)
    for batch in batches:
        if len(batch.y):
            channels = batch.channels
            X, times = _mu_power(batch) if power else (batch.X, batch.features.times)
            for name in np.unique(batch.y):
                moments[str(name)].add(X[batch.y == name])
    names = sorted(name for name, own in moments.items() if own.count > 1)
    if not names:
        raise InputError("No class has two usable epochs, so there is nothing to average.")
    counts = np.array([moments[name].count for name in names])
    means = np.array([moments[name].mean for name in names])
    if power:
        every = list(moments.values())
        overall = np.average([own.mean for own in every], 0, [own.count for own in every])
        means -= overall.mean(axis=1, keepdims=True)
    deviations = np.array([moments[name].deviation() for name in names])
    factors = special.stdtrit(counts - 1, _UPPER_QUANTILE) / np.sqrt(counts)
    return Averages(
        classes=tuple(names),
        channels=channels,
        times=times,
        means=means,
        margins=deviations * factors[:, None, None],
        counts=counts,
        unit="dB" if power else "µV",
    )


def _mu_power(trials: Trials) -> tuple[Array, Array]:
    """Return the epochs' mu power in dB, and its times."""
    times = trials.features.times
    rate = trials.features.sfreq
    length = max(1, min(round(POWER_SECONDS * rate), len(times) // 2))
    windows = slice_windows(len(times), POWER_STEPS, length)
    return 10 / np.log(10) * band_power(trials.X, rate, [MU_BAND], windows), times @ windows


class _Moments:
    """The mean of some epochs and their squared distances from it, kept up batch by batch."""

    def __init__(self) -> None:
        self.count = 0
        self.mean: Array = np.zeros(())
        self._squares: Array = np.zeros(())

    def add(self, X: Array) -> None:
        total = self.count + len(X)
        shift = X.mean(axis=0) - self.mean
        between_batches = shift**2 * self.count * len(X) / total
        self._squares = self._squares + len(X) * X.var(axis=0) + between_batches
        self.mean = self.mean + shift * (len(X) / total)
        self.count = total

    def deviation(self) -> Array:
        return np.sqrt(self._squares / (self.count - 1))


def grand_average(people: Sequence[Averages]) -> Averages | None:
    """Average people's averages on the channels that they share, if their epochs are alike.

    The margins are standard errors: with a few people, 95% bands would hide the waves.
    """
    alike = [
        own
        for own in people
        if own.classes == people[0].classes and np.array_equal(own.times, people[0].times)
    ]
    if len(alike) < 2:
        return None
    keys = [[canonical(name) for name in own.channels] for own in alike]
    shared = [key for key in keys[0] if all(key in own for own in keys)]
    if not shared:
        return None
    rows = [[own.index(key) for key in shared] for own in keys]
    means = np.array([own.means[:, picked] for own, picked in zip(alike, rows, strict=True)])
    return replace(
        alike[0],
        channels=tuple(alike[0].channels[row] for row in rows[0]),
        means=means.mean(axis=0),
        margins=means.std(axis=0, ddof=1) / np.sqrt(len(alike)),
        counts=np.full(len(alike[0].classes), len(alike)),
    )
