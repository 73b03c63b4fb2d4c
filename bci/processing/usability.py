"""Whether the latest epochs let the person type and call, and if not, why."""

from collections import Counter, deque
from collections.abc import Sequence
from dataclasses import dataclass

from bci.processing.epocher import Epoch, Epocher

POOR_SIGNAL = "The signal is too poor to type or call."
#: Trouble begins when this share of the epochs of so many seconds gave no evidence.
_BEGIN_SHARE, _BEGIN_SECONDS = 0.7, 8.0
#: It is over when no more than this share of so many seconds gave none.
_END_SHARE, _END_SECONDS = 0.2, 3.0


@dataclass(frozen=True)
class SignalTrouble:
    """`text` is for the carer. It is `unusable` if the person can neither type nor call."""

    text: str
    for_person: str
    unusable: bool


class SignalUsability:
    """Follows the epochs of a model's epocher. It knows no thread or clock."""

    def __init__(self, epocher: Epocher) -> None:
        self._recent: deque[Epoch] = deque()
        self._trouble: SignalTrouble | None = None

    @property
    def trouble(self) -> SignalTrouble | None:
        """What is wrong with the signal, if anything is."""
        return self._trouble

    def take(self, epochs: Sequence[Epoch]) -> None:
        """Take all that the epocher gives, in its order."""
        for epoch in epochs:
            if not epoch.partial:
                self._take(epoch)

    def _take(self, epoch: Epoch) -> None:
        now = epoch.event.onset
        self._recent.append(epoch)
        is_full = now - self._recent[0].event.onset > _BEGIN_SECONDS
        while now - self._recent[0].event.onset > _BEGIN_SECONDS:
            self._recent.popleft()
        reasons = Counter(each.rejected for each in self._recent if each.rejected)
        if self._trouble:
            latest = [each for each in self._recent if now - each.event.onset <= _END_SECONDS]
            if sum(bool(each.rejected) for each in latest) <= _END_SHARE * len(latest):
                self._trouble = None
                self._recent.clear()
        elif is_full and reasons.total() >= _BEGIN_SHARE * len(self._recent):
            reason = reasons.most_common(1)[0][0]
            text = f"The signal can't be used ({reason}). Check the headset and its link."
            self._trouble = SignalTrouble(text, POOR_SIGNAL, unusable=True)
