"""Whether the latest epochs let the person type and call, and if not, why."""

from collections import Counter, deque
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bci.base.arrays import Array
from bci.base.errors import listing
from bci.processing import causes
from bci.processing.epocher import Epoch, Epocher

POOR_SIGNAL = "The signal is too poor to type or call."
CHECK_ELECTRODE = "An electrode needs checking. You can go on."
BLINKING = "Blinks hide the signal. Try to blink less."

#: Whether trouble has begun is decided on the epochs of this many seconds.
_BEGIN_SECONDS = 12.0
#: It has begun when this share of those epochs has it.
_BEGIN_SHARE = 0.75
#: That is never decided on fewer epochs than this.
_FEWEST_TO_BEGIN = 12
#: Whether trouble is over is decided on the epochs of this many seconds.
_END_SECONDS = 2.5
#: It is over when no more than this share of those epochs has it.
_END_SHARE = 0.2
#: That is never decided on fewer epochs than this.
_FEWEST_TO_END = 5
#: The epochs' faults are counted this often, in seconds.
_COUNT_SECONDS = 0.5
#: The epochs are searched for blinks and swapped channels this often, in seconds.
_SEARCH_SECONDS = 2.0
#: A search takes at most this many of the latest epochs.
_MOST_SEARCHED = 64
#: A search needs this many epochs.
_FEWEST_SEARCHED = 24
#: This many searches in a row must find a cause.
_SEARCHES_TO_AGREE = 4
#: Even fast flashes give no more than this many epochs in `_BEGIN_SECONDS`.
_MOST_EPOCHS = 600


@dataclass(frozen=True)
class SignalTrouble:
    """What is wrong with the signal.

    Attributes
    ----------
    text
        The likely cause and the remedy, for the carer.
    for_person
        A short line for the person's screen, in English; `base/translations.py` has the others.
    unusable
        Whether the person can neither type nor call.
    """

    text: str
    for_person: str
    unusable: bool


class SignalUsability:
    """Follows the epochs of a model's epocher. It knows no thread or clock.

    Its time is that of the flashes, so nothing changes while none are shown.
    """

    def __init__(self, epocher: Epocher) -> None:
        self._channels = epocher.channels
        self._norms = epocher.guard.norms if epocher.guard else None
        self._has_calibration = bool(epocher.guard and epocher.guard.has_calibration)
        #: The latest epochs, each with the seconds of flashing up to it.
        self._recent: deque[tuple[float, Epoch]] = deque(maxlen=_MOST_EPOCHS)
        self._seconds = 0.0
        self._next_count = 0.0
        self._next_search = 0.0
        #: Why epochs give no evidence, while nearly all of them give none.
        self._reason: str | None = None
        self._bridged: list[str] = []
        #: How many searches in a row have found blinks, and a better order of the channels.
        self._blinks_found = 0
        self._orders_found = 0
        self._order: Array | None = None

    @property
    def trouble(self) -> SignalTrouble | None:
        """What is wrong with the signal, if anything is."""
        if self._blinks_found >= _SEARCHES_TO_AGREE:
            return SignalTrouble(causes.LOCKED_BLINKS, BLINKING, unusable=True)
        if swapped := self._swapped():
            text = causes.ANOTHER_ORDER.format(names=listing(swapped))
            if self._reason or 2 * len(swapped) > len(self._channels):
                return SignalTrouble(text, POOR_SIGNAL, unusable=True)
            return SignalTrouble(text, CHECK_ELECTRODE, unusable=False)
        if self._reason:
            text = causes.CAUSES.get(self._reason, causes.UNKNOWN_CAUSE)
            return SignalTrouble(text, POOR_SIGNAL, unusable=True)
        if self._bridged:
            text = causes.BRIDGED.format(names=listing(self._bridged))
            return SignalTrouble(text, CHECK_ELECTRODE, unusable=False)
        return None

    def take(self, epochs: Sequence[Epoch]) -> None:
        """Take all that the epocher gives, in its order."""
        for epoch in epochs:
            if not epoch.partial:
                self._take(epoch)

    def _take(self, epoch: Epoch) -> None:
        if self._recent:
            since = epoch.event.onset - self._recent[-1][1].event.onset
            # A pause says nothing of the signal.
            self._seconds += min(max(since, 0.0), _END_SECONDS / 2)
        self._recent.append((self._seconds, epoch))
        while self._seconds - self._recent[0][0] > _BEGIN_SECONDS:
            if len(self._recent) <= _FEWEST_SEARCHED:
                break
            self._recent.popleft()
        if self._seconds >= self._next_count:
            self._next_count = self._seconds + _COUNT_SECONDS
            self._count_faults()
        if self._seconds >= self._next_search:
            self._next_search = self._seconds + _SEARCH_SECONDS
            self._search_for_causes()

    def _latest(self, seconds: float, fewest: int) -> list[Epoch]:
        count = sum(self._seconds - time <= seconds for time, _ in self._recent)
        return [epoch for _, epoch in self._recent][-max(count, fewest) :]

    def _count_faults(self) -> None:
        """Decide whether most epochs give no evidence, and which channels are mostly bridged."""
        if self._seconds < _BEGIN_SHARE * _BEGIN_SECONDS or len(self._recent) < _FEWEST_TO_BEGIN:
            return
        window = self._latest(_BEGIN_SECONDS, _FEWEST_TO_BEGIN)
        latest = self._latest(_END_SECONDS, _FEWEST_TO_END)
        reasons = _reasons(window)
        if _reasons(latest).total() <= _END_SHARE * len(latest):
            self._reason = None
        elif _is_widespread(reasons.total(), window, _reasons(latest).total(), latest):
            commonest, count = reasons.most_common(1)[0]
            # The words change only for a reason that has clearly taken over.
            if not self._reason or count >= _BEGIN_SHARE * len(window):
                self._reason = commonest
        in_window = Counter(name for epoch in window for name in epoch.bridged)
        in_latest = Counter(name for epoch in latest for name in epoch.bridged)
        self._bridged = [
            name
            for name in self._channels
            if (name in self._bridged and in_latest[name] > _END_SHARE * len(latest))
            or _is_widespread(in_window[name], window, in_latest[name], latest)
        ]

    def _search_for_causes(self) -> None:
        """Look for what no single epoch shows."""
        signals = [epoch.measured for _, epoch in self._recent if epoch.measured is not None]
        if not self._norms or len(signals) < _FEWEST_SEARCHED:
            self._blinks_found = 0
            self._orders_found = 0
            return
        X = np.array(signals[-_MOST_SEARCHED:])
        latest = X[-len(self._latest(_END_SECONDS, _FEWEST_TO_END)) :]
        if all(causes.has_locked_blinks(each, self._norms, self._channels) for each in (X, latest)):
            self._blinks_found += 1
        else:
            self._blinks_found = 0
        if not self._has_calibration:
            return
        if self._orders_found < _SEARCHES_TO_AGREE:
            self._order = causes.better_order(X, self._norms)
        if self._order is not None and causes.still_fits_better(self._order, latest, self._norms):
            self._orders_found += 1
        else:
            self._orders_found = 0

    def _swapped(self) -> list[str]:
        if self._orders_found < _SEARCHES_TO_AGREE or self._order is None or not self._norms:
            return []
        is_moved = self._order != np.arange(len(self._order))
        return [self._channels[row] for row in self._norms.rows[is_moved]]


def _reasons(epochs: Sequence[Epoch]) -> Counter[str]:
    return Counter(reason for epoch in epochs if (reason := epoch.rejected or epoch.doubt))


def _is_widespread(
    in_window: int, window: Sequence[Epoch], in_latest: int, latest: Sequence[Epoch]
) -> bool:
    return in_window >= _BEGIN_SHARE * len(window) and in_latest >= _BEGIN_SHARE * len(latest)
