"""Measuring, with a photodiode, how long after its stamp a stimulus shows in the signal."""

from dataclasses import dataclass, replace
from typing import Unpack

import numpy as np

from bci.acquisition.feed import Feed
from bci.base.arrays import Array
from bci.base.errors import BciError, InputError
from bci.paradigms.oddball import Oddball
from bci.session.lifecycle import running
from bci.session.live_run import RunListener
from bci.session.result import Result
from bci.session.runs.experiment import present
from bci.session.setup import ProfileLike, RunOptions, Setup
from bci.session.updates import RunKind

#: The light is looked for from so many seconds before each stamp.
_BEFORE = 0.1
#: And until so many after it.
_AFTER = 0.25
#: A hole of more seconds than this at the rise leaves its time unknown.
_LONGEST_STEP = 0.01
#: The light must rise by so many standard deviations of the dark to count.
_LEAST_RISE = 4
_BRIGHT_QUANTILE = 0.95


@dataclass(frozen=True)
class MeasuredDelay:
    """In seconds: the median delay and its standard deviation. `vsync` is None if headless."""

    delay: float
    jitter: float
    seen: int
    flashes: int
    vsync: bool | None


class _Photodiode(RunListener):
    """Gathers the light, and the position in it of each stimulus's stamp."""

    def __init__(self, feed: Feed) -> None:
        self.light = [np.empty(0)]
        self.positions: list[float] = []
        self._feed = feed

    def samples_came(self, data: Array) -> None:
        self.light.append(self._feed.aux["photodiode"][: data.shape[1]])

    def stimulus_placed(self, time: float) -> None:
        self.positions.append(self._feed.position(time))


def check_timing(
    profile: ProfileLike, flashes: int, **options: Unpack[RunOptions]
) -> MeasuredDelay:
    setup = Setup.of(profile, options)
    if not setup.profile.photodiode:
        raise InputError(
            f"The profile {setup.profile.name} names no photodiode. Tape one to the middle of the "
            "screen, and name its channel with --set photodiode=NAME (or its number)."
        )
    patch = {"shape": "patch", "size": 0.6}
    paradigm = Oddball.model_validate(
        {
            "kind": "oddball",
            "instructions": "Hold the photodiode against the middle of this screen.",
            "trials": flashes,
            "target": patch,
            "nontargets": [patch | {"colour": "#ffffff"}],
            "target_share": 0.5,
            "duration": 0.15,
            "interval": 0.5,
            "jitter": 0.05,
        }
    )
    setup = replace(setup, profile=setup.profile.model_copy(update={"delay": 0.0}))
    result = Result()
    with (
        setup.operator() as operator,
        running(setup, paradigm, RunKind.EXPERIMENT, "timing", operator, result) as run,
    ):
        if "photodiode" not in run.feed.info.aux:
            raise InputError(f"{run.feed.name.capitalize()} has no photodiode. Use a real rig.")
        diode = _Photodiode(run.feed)
        run.attach(diode)
        present(run, paradigm.schedule(np.random.default_rng()), flashes)
    positions = diode.positions
    found = delays(np.concatenate(diode.light), positions, run.feed.info.sfreq)
    if len(found) < max(3, len(positions) / 2):
        raise BciError(
            f"The photodiode '{setup.profile.photodiode}' saw {len(found)} of {len(positions)} "
            "flashes. Check that it faces the middle of the screen, and that this is its channel."
        )
    vsync = result.health["vsync"]
    return MeasuredDelay(
        float(np.median(found)), float(np.std(found)), len(found), len(positions), vsync
    )


def delays(light: Array, positions: list[float], sfreq: float) -> list[float]:
    """Return, for each flash that stands out of the noise, when the light was half way up."""
    found = []
    for position in positions:
        start = int(position - _BEFORE * sfreq)
        piece = light[max(0, start) : int(position + _AFTER * sfreq)]
        # Lost samples are passed over, so `places` says where each of the others belongs.
        places = np.flatnonzero(np.isfinite(piece))
        piece = piece[places]
        dark = piece[places < max(3, round(0.5 * _BEFORE * sfreq))]
        if start < 0 or len(dark) < 2 or len(piece) < 2 * len(dark):
            continue
        # A photodiode may be wired either way round.
        rise = np.abs(piece - np.median(dark))
        half = np.quantile(rise, _BRIGHT_QUANTILE) / 2
        if half > _LEAST_RISE * dark.std() and (at := int(np.argmax(rise > half))):
            crossing = np.interp(half, rise[at - 1 : at + 1], places[at - 1 : at + 1])
            # Where the light came on within a hole, its time is not known well enough.
            if places[at] - places[at - 1] <= max(2, _LONGEST_STEP * sfreq):
                found.append(float(start + crossing - position) / sfreq)
    return found
