"""Checking a rig before it is trusted: electrodes, rate, loss and units."""

import contextlib
import math
from dataclasses import dataclass
from typing import Unpack

import numpy as np

from bci.acquisition.feed import Feed
from bci.base.errors import BciError, InputError, warn
from bci.base.notices import Kind, Notice, Stage, listening
from bci.processing.quality import ChannelQuality, assess, unit_doubt
from bci.processing.ring import Ring
from bci.session.operator import Operator, attach_operator
from bci.session.setup import ProfileLike, RunOptions, Setup
from bci.session.signals.monitor import SignalMonitor
from bci.session.updates import Advanced, Health, Phase, RunKind, Samples, Started, State
from bci.simulation.source import open_feed

#: The verdict is on this much of the latest signal.
_JUDGED_SECONDS = 10.0
_PATIENCE_SECONDS = 3.0
#: Wireless boards lose up to 2% in ordinary use, which is bridged.
_MOST_LOSS = 0.03
#: The true rate may be off by this share. With no counter, the usual loss looks like a slow rate.
_RATE_TOLERANCE = 0.02
_RATE_TOLERANCE_UNCOUNTED = 0.04
_READ_SECONDS = 0.02
_TELLING_SECONDS = 0.25
_LONGEST_SECONDS = 3600


@dataclass(frozen=True)
class Check:
    """`rate` is the true one, `loss` the share of samples lost, `problems` in plain words."""

    stream: str
    sfreq: float
    rate: float
    loss: float
    channels: list[ChannelQuality]
    problems: list[str]

    @property
    def ok(self) -> bool:
        return not self.problems and all(channel.verdict == "good" for channel in self.channels)


def check(
    profile: ProfileLike, seconds: float | None = None, **options: Unpack[RunOptions]
) -> Check:
    """Watch the signal for `seconds`, or else until stopped."""
    setup = Setup.of(profile, options)
    if seconds is not None and not 1 <= seconds <= _LONGEST_SECONDS:
        raise InputError(f"--seconds {seconds:g} is not valid. Give 1 to {_LONGEST_SECONDS}.")
    notices: list[Notice] = []
    with (
        attach_operator(setup.watcher, console=False) as operator,
        listening(notices.append, shows=False),
        contextlib.closing(open_feed(setup.profile, setup.speed, setup.seed)[0]) as feed,
    ):
        recent = _watch(feed, operator, seconds)
        if not recent.count:
            raise BciError(
                f"No samples came from {feed.name}. Check its battery, cable and program."
            )
        data = recent.span(max(0, recent.count - recent.size), recent.count)
        return _verdict(feed, data, notices)


def _watch(feed: Feed, operator: Operator, seconds: float | None) -> Ring:
    """Pass the signal and its quality on until the time is up, and return its last seconds."""
    info = feed.info
    timeline = feed.timeline
    operator.tell(Started(RunKind.CHECK, "check", info.sfreq, info.channels))
    monitor = SignalMonitor(info.sfreq, info.channels, feed.profile.mains)
    recent = Ring(len(info.channels), round(_JUDGED_SECONDS * info.sfreq))
    wanted_samples = seconds * info.sfreq if seconds else math.inf
    deadline = feed.now() + seconds + _PATIENCE_SECONDS if seconds else math.inf
    last_told = 0.0
    was_silent = None
    while not operator.stopped and timeline.count < wanted_samples:
        data = feed.read(_READ_SECONDS)
        if data.shape[1]:
            operator.tell(Samples(data, timeline.count - data.shape[1]))
            recent.append(data)
            doubts = monitor.push(data, faults=False)
            # A check that has an end names them in its verdict.
            if doubts and seconds is None:
                warn(doubts[0])
        if was_silent != feed.silent:
            was_silent = feed.silent
            operator.tell(State(Phase.SILENT if was_silent else Phase.RUNNING))
        if feed.now() > last_told + _TELLING_SECONDS:
            last_told = feed.now()
            rate = 1 / timeline.clock.period
            operator.tell(Health(rate, timeline.lost, qualities=monitor.qualities))
            operator.tell(Advanced(timeline.count, round((seconds or 0) * info.sfreq)))
        if feed.now() > deadline:
            break
        feed.foreign_events()
        operator.listen()
    return recent


def _verdict(feed: Feed, data: np.ndarray, notices: list[Notice]) -> Check:
    info = feed.info
    timeline = feed.timeline
    qualities = assess(data, info.sfreq, info.channels, feed.profile.mains)
    rate = timeline.clock.apparent_rate()
    loss = timeline.lost / timeline.count
    known = data[np.isfinite(data)]
    reported = [n.text for n in notices if n.kind is Kind.SIGNAL and n.stage is not Stage.OVER]
    problems = [*reported, unit_doubt(qualities, bool((known == np.round(known)).all()))]
    tolerance = _RATE_TOLERANCE if timeline.counted else _RATE_TOLERANCE_UNCOUNTED
    if abs(rate / info.sfreq - 1) > tolerance:
        problems.append(
            f"The stream claims {info.sfreq:g} Hz but delivers {rate:.1f} Hz. "
            "Check the amplifier's setting and its link."
        )
    if loss > _MOST_LOSS:
        problems.append(
            f"{loss:.1%} of the samples were lost, which is more than can be bridged well. "
            "Move the receiver closer, and away from USB 3 ports and Wi-Fi."
        )
    if feed.silent:
        problems.append("The stream fell silent. Check its battery, cable and program.")
    return Check(info.name, info.sfreq, rate, loss, qualities, list(filter(None, problems)))
