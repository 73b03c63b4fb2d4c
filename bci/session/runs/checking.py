"""Checking a rig before it is trusted: electrodes, rate, loss and units."""

import contextlib
from dataclasses import dataclass
from typing import Unpack

import numpy as np

from bci.acquisition.feed import Feed
from bci.base.errors import BciError, InputError, warn
from bci.base.notices import Kind, Notice, Stage, listening
from bci.processing.quality import ChannelQuality, assess, unit_doubt
from bci.processing.ring import Ring
from bci.session.operator import attach_operator
from bci.session.setup import ProfileLike, RunOptions, Setup
from bci.session.signals.monitor import SignalMonitor
from bci.session.updates import Advanced, Health, Phase, RunKind, Samples, Started, State
from bci.simulation.source import open_feed

#: The verdict is on this much of the latest signal.
_JUDGED_SECONDS = 10.0
_PATIENCE_SECONDS = 3.0
#: Wireless boards lose up to 2% in ordinary use, which is bridged.
_MOST_LOSS = 0.03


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
    if seconds is not None and not 1 <= seconds <= 3600:
        raise InputError(f"--seconds {seconds:g} is not valid. Give 1 to 3600.")
    notices: list[Notice] = []
    with (
        attach_operator(setup.watcher, console=False) as operator,
        listening(notices.append, shows=False),
        contextlib.closing(open_feed(setup.profile, setup.speed, setup.seed)[0]) as feed,
    ):
        info, timeline = feed.info, feed.timeline
        operator.tell(Started(RunKind.CHECK, "check", info.sfreq, info.channels))
        watch = SignalMonitor(info.sfreq, info.channels, setup.profile.mains)
        recent = Ring(len(info.channels), round(_JUDGED_SECONDS * info.sfreq))
        start, told, silent = feed.now(), 0.0, None
        while not operator.stopped and (seconds is None or timeline.count < seconds * info.sfreq):
            if (data := feed.read(0.02)).shape[1]:
                operator.tell(Samples(data, timeline.count - data.shape[1]))
                for doubt in watch.push(data, faults=False) * (seconds is None):
                    warn(doubt)
                recent.append(data)
            if silent != feed.silent:
                silent = feed.silent
                operator.tell(State(Phase.SILENT if silent else Phase.RUNNING))
            if feed.now() > told + 0.25:
                told, rate = feed.now(), 1 / timeline.clock.period
                operator.tell(Health(rate, timeline.lost, qualities=watch.qualities))
                operator.tell(Advanced(timeline.count, round((seconds or 0) * info.sfreq)))
            if seconds and feed.now() > start + seconds + _PATIENCE_SECONDS:
                break
            feed.foreign_events()
            operator.listen()
        if not recent.count:
            raise BciError(
                f"No samples came from {feed.name}. Check its battery, cable and program."
            )
        data = recent.span(max(0, recent.count - recent.size), recent.count)
        return _verdict(feed, data, notices)


def _verdict(feed: Feed, data: np.ndarray, notices: list[Notice]) -> Check:
    info, timeline = feed.info, feed.timeline
    qualities = assess(data, info.sfreq, info.channels, feed.profile.mains)
    rate, loss = timeline.clock.apparent_rate(), timeline.lost / timeline.count
    known = data[np.isfinite(data)]
    reported = [n.text for n in notices if n.kind is Kind.SIGNAL and n.stage is not Stage.OVER]
    problems = [*reported, unit_doubt(qualities, bool((known == np.round(known)).all()))]
    # With no counter, the usual loss looks like a slow rate.
    if abs(rate / info.sfreq - 1) > 0.02 + 0.02 * (not timeline.counted):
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
