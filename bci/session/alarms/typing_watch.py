"""Saying so when the signal can't be typed with, or when nothing has been chosen for long."""

from collections.abc import Sequence

from bci.base.notices import Fault, Kind, Severity
from bci.processing.epocher import Epoch, Epocher
from bci.processing.usability import SignalTrouble, SignalUsability
from bci.spelling.deciding.selection import Selection
from bci.spelling.speller import Speller
from bci.spelling.typing_loop import SelectionListener

NOTHING_CHOSEN = "No key has been clear for a while."
#: After so many seconds of flashes with no key chosen, both people are told.
FRUITLESS_SECONDS = 45.0
#: A longer time between two flashes is a pause, and counts no more than this.
_LONGEST_STEP = 2.0
_WHEN_SIGNAL_IS_GOOD = (
    "The signal looks good, so they may be resting, or may not see the keys well. If they are "
    "trying, check that the headset sits as it did, or calibrate again."
)


class TypingWatch(SelectionListener):
    """Follows the epochs and the selections, and holds the faults that they show."""

    def __init__(self, speller: Speller, epocher: Epocher) -> None:
        self._speller = speller
        self._usability = SignalUsability(epocher)
        self._poor_signal = Fault(Kind.SIGNAL, "poor signal", Severity.WARNING)
        self._nothing_chosen = Fault(Kind.TYPING, severity=Severity.WARNING)
        self._fruitless_seconds = 0.0
        self._last_onset: float | None = None

    @property
    def signal_trouble(self) -> SignalTrouble | None:
        return self._usability.trouble

    def follow(self, epocher: Epocher) -> None:
        """Go on with another model's epocher."""
        self._usability = SignalUsability(epocher)

    def take(self, epochs: Sequence[Epoch]) -> None:
        self._usability.take(epochs)
        trouble = self.signal_trouble
        if trouble:
            self._poor_signal.begin(trouble.text, trouble.for_person)
        else:
            self._poor_signal.end("The signal is like the calibration's again.")
        self._count_time(epochs[-1].event.onset)
        if self._speller.asleep:
            self._start_afresh("The speller is asleep.")
        elif self._speller.current.context.cue:
            self._start_afresh("A top-up has begun.")
        elif self._fruitless_seconds >= FRUITLESS_SECONDS:
            cause = trouble.text if trouble else _WHEN_SIGNAL_IS_GOOD
            self._nothing_chosen.begin(f"{NOTHING_CHOSEN} {cause}", NOTHING_CHOSEN)

    def selection_ended(self, selection: Selection) -> None:
        if selection.symbol:
            self._start_afresh("Keys are being chosen again.")

    def _count_time(self, onset: float) -> None:
        if self._last_onset is None:
            self._last_onset = onset
        if onset > self._last_onset:
            self._fruitless_seconds += min(onset - self._last_onset, _LONGEST_STEP)
            self._last_onset = onset

    def _start_afresh(self, why: str) -> None:
        self._fruitless_seconds = 0.0
        self._nothing_chosen.end(why)
