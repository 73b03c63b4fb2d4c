"""Whether the speller sleeps, and how likely it is that the person attends no key."""

from bci.spelling.context import Context

#: The odds that the person is idle at the start.
IDLE_AT_START = 1.0
#: Each key that is chosen divides those odds by this, but they stay above the least.
IDLE_FALL = 3.0
IDLE_LEAST = 0.05
#: The odds after a selection in which the person was idle, and during sleep.
IDLE_AGAIN = 9.0


class Wakefulness:
    def __init__(self) -> None:
        self.asleep = False
        self._idle_odds = IDLE_AT_START

    @property
    def idle_chance(self) -> float:
        """The probability, before a selection's first flash, that no key is attended."""
        odds = IDLE_AGAIN if self.asleep else self._idle_odds
        return odds / (1 + odds)

    def fall_asleep(self) -> None:
        self.asleep = True

    def wake(self) -> None:
        self.asleep = False

    def follow(self, context: Context) -> None:
        """Be as a selection's context says. One of version 1 leaves it to the keys chosen."""
        if context.tells_of_sleep:
            self.asleep = context.asleep

    def note_key(self) -> None:
        """Any key wakes, since whoever calls will have something to say."""
        self._idle_odds = max(self._idle_odds / IDLE_FALL, IDLE_LEAST)
        self.wake()

    def note_idleness(self) -> None:
        self._idle_odds = IDLE_AGAIN
