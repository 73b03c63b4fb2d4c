"""What is wrong with the signal, in a line for someone who can't see the console."""

from collections import deque
from collections.abc import Sequence

from bci.processing.quality import ChannelQuality
from bci.recording.channels import canonical

POOR_LINK = "Poor link: move the receiver closer"
UNSTEADY_TIMING = "Unsteady timing: check the link"
#: The link is poor from this share of lost samples on.
_POOR_LOSS = 0.05
#: It is good again below this share.
_GOOD_LOSS = 0.03
#: The share is taken over so many seconds, and not before the least have passed.
_LOSS_SECONDS = 8.0
_LEAST_LOSS_SECONDS = 3.0
#: The line changes only after this long, because anything that blinks evokes a response.
_STEADY_SECONDS = 2.5
_MOST_NAMES = 3


class Cautions:
    """Keeps `text`, which is None while all is well. Only electrodes of `montage` count."""

    def __init__(self, montage: Sequence[str]) -> None:
        self.text: str | None = None
        self.poor_link = False
        keys = [canonical(name) for name in montage]
        self._used = {*keys, *(part for key in keys for part in key.split("-"))}
        self._losses: deque[tuple[float, int, int]] = deque()
        self._faults: dict[str, float] = {}
        self._shown: dict[str, float] = {}

    def update(
        self,
        now: float,
        qualities: Sequence[ChannelQuality],
        lost: int,
        count: int,
        timing_trusted: bool,
    ) -> None:
        """Take the state at time `now`; `lost` of all `count` samples so far were lost."""
        self._judge_link(now, lost, count)
        bad = [quality.name for quality in qualities if quality.verdict != "good"]
        if all(quality.verdict == "missing" for quality in qualities):
            # Samples that are missing on every channel are the link's fault.
            bad = []
        present = [name for name in bad if canonical(name) in self._used]
        if self.poor_link:
            present.append(POOR_LINK)
        if not timing_trusted:
            present.append(UNSTEADY_TIMING)
        self._faults = {fault: self._faults.get(fault, now) for fault in present}
        for fault, since in self._faults.items():
            if fault in self._shown or now - since >= _STEADY_SECONDS:
                self._shown[fault] = now
        self._shown = {f: seen for f, seen in self._shown.items() if now - seen < _STEADY_SECONDS}
        self.text = self._line()

    def forget_losses(self) -> None:
        """An outage has a message of its own, and says nothing about the link that follows."""
        self._losses.clear()

    def _judge_link(self, now: float, lost: int, count: int) -> None:
        self._losses.append((now, lost, count))
        while now - self._losses[0][0] > _LOSS_SECONDS:
            self._losses.popleft()
        then, lost_then, count_then = self._losses[0]
        if now - then >= _LEAST_LOSS_SECONDS and count > count_then:
            limit = _GOOD_LOSS if self.poor_link else _POOR_LOSS
            self.poor_link = bool((lost - lost_then) / (count - count_then) >= limit)

    def _line(self) -> str | None:
        link = [fault for fault in (POOR_LINK, UNSTEADY_TIMING) if fault in self._shown]
        names = [fault for fault in self._shown if fault not in link]
        parts = link[:1]
        if len(names) > _MOST_NAMES:
            parts.insert(0, "Check the electrodes, reference and ground")
        elif len(names) > 1:
            parts.insert(0, f"Check electrodes {', '.join(names)}")
        elif names:
            parts.insert(0, f"Check electrode {names[0]}")
        return "  ·  ".join(parts) or None
