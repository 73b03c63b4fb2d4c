"""Reporting what is wrong with a live run's raw signal."""

from collections.abc import Sequence

from bci.acquisition.feed import SILENT_SECONDS, Feed
from bci.base.arrays import Array
from bci.base.errors import warn
from bci.base.notices import Fault, Kind, Severity
from bci.processing.quality import ChannelQuality
from bci.session.signals.cautions import Cautions
from bci.session.signals.monitor import SignalMonitor


class SignalReporter:
    """Holds the faults of a silent stream, and of bad electrodes or a poor link."""

    def __init__(self, feed: Feed) -> None:
        self._feed = feed
        self._monitor = SignalMonitor(feed.info.sfreq, feed.info.channels, feed.profile.mains)
        self._cautions = Cautions(feed.montage)
        self._silence = Fault(Kind.SIGNAL, "no signal")
        self._caution = Fault(Kind.SIGNAL, "electrodes", Severity.WARNING)
        self._lost = 0

    @property
    def qualities(self) -> Sequence[ChannelQuality]:
        return self._monitor.qualities

    def push(self, data: Array, busy: bool) -> None:
        for text in self._monitor.push(data, busy=busy):
            warn(text, Kind.SIGNAL)

    def check_silence(self) -> None:
        name = self._feed.name
        if self._feed.silent:
            self._silence.begin(
                f"No samples are coming from {name}, so the run waits. "
                "Check its battery, cable and program."
            )
        elif self._silence.is_present:
            self._silence.end(f"Samples are coming from {name} again.")

    def check_quality(self) -> None:
        feed = self._feed
        feed.judge_timing()
        lost = feed.timeline.lost
        # An outage's hole is counted only once the samples after it have found their place.
        hole = lost - self._lost
        self._lost = lost
        if feed.silent or hole > SILENT_SECONDS * feed.info.sfreq:
            self._cautions.forget_losses()
            return
        count = feed.timeline.count
        self._cautions.update(feed.now(), self.qualities, lost, count, feed.timing_trusted)
        line = self._cautions.text
        if line is None:
            self._caution.end("The electrodes and the link are good again.")
        elif self._cautions.poor_link:
            self._caution.begin(
                f"{line}. Many samples of {feed.name} are being lost. Move the receiver closer, "
                "and away from USB 3 ports and Wi-Fi.",
                for_person=line,
            )
        else:
            self._caution.begin(f"{line}.", for_person=line)
