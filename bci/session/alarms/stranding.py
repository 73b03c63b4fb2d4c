"""How long the person has been unable to call."""

#: A call takes at least this many seconds of usable signal, so a shorter respite is none.
_RESPITE_SECONDS = 10.0
#: No more than this counts between two looks, so the computer's own sleep does not.
_LONGEST_STEP = 1.0


class StrandedTime:
    """`seconds` grows while the person can't call, and shrinks while they can.

    So a signal that comes and goes rings too, if it is bad for most of the time.
    """

    def __init__(self, now: float, seconds: float = 0.0) -> None:
        self.seconds = seconds
        #: For how long they have been able to call again.
        self.able_seconds = 0.0
        self._last_look = now

    def update(self, now: float, can_call: bool) -> None:
        step = min(now - self._last_look, _LONGEST_STEP)
        self._last_look = now
        if not can_call:
            self.able_seconds = 0.0
            self.seconds += step
            return
        self.able_seconds += step
        self.seconds = max(self.seconds - step, 0.0)
        if self.able_seconds >= _RESPITE_SECONDS:
            self.reset()

    def reset(self) -> None:
        self.seconds = 0.0
