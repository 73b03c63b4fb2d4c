"""Deciding, during spelling, when the alarm rings and when it stops."""

from collections.abc import Callable
from dataclasses import dataclass

from bci.session.alarms.ringer import Ringer
from bci.session.alarms.stranding import StrandedTime
from bci.session.alarms.typing_watch import TypingWatch
from bci.session.live_run import LiveRun, RunListener
from bci.session.person_screen import NO_SIGNAL, STRANDED
from bci.session.prompts import READING_SECONDS
from bci.session.run_keys import PROCEED
from bci.session.updates import Checkpoint

_NO_WINDOW = "The keyboard's window is not showing."
_NO_LANGUAGE_MODEL = "The language model has stopped."
#: The alarm stops by itself once its cause has been over for this many seconds.
_RECOVERY_SECONDS = 3.0


@dataclass(frozen=True)
class _Cause:
    """Why the person can't call. If it `is_final`, there is no point in waiting."""

    text: str
    for_person: str
    is_final: bool = False


class AlarmWatch(RunListener):
    """Rings for a call, and once the person has been unable to call for `alarm_after` seconds.

    `is_language_lost` tells whether the language model has failed for good. A run that goes on
    from a `checkpoint` keeps its call and its count of seconds.
    """

    def __init__(
        self,
        run: LiveRun,
        ringer: Ringer,
        typing: TypingWatch,
        alarm_after: float,
        is_language_lost: Callable[[], bool],
        checkpoint: Checkpoint | None,
    ) -> None:
        self._run = run
        self._ringer = ringer
        self._typing = typing
        self._alarm_after = alarm_after
        self._is_language_lost = is_language_lost
        self._stranded = StrandedTime(run.now(), checkpoint.stranded_seconds if checkpoint else 0)
        self._has_rung_for_cause = False
        self._has_rung_for_language = False
        if checkpoint and checkpoint.calling:
            ringer.begin_call()

    @property
    def stranded_seconds(self) -> float:
        return self._stranded.seconds

    @property
    def is_calling(self) -> bool:
        return self._ringer.is_calling

    def begin_call(self) -> None:
        self._ringer.begin_call()

    def await_answer(self) -> None:
        """Wait for a carer. With no window there is nothing to show, and a call just rings on."""
        run = self._run
        if run.rig.display.ready:
            run.wait(lambda: not self.is_calling)
        elif run.rig.participant and self.is_calling:
            # The simulated participant's carer needs no window.
            end = run.now() + READING_SECONDS
            run.wait(lambda: not self.is_calling or run.now() > end)
            self._ringer.answer()

    def key_pressed(self, name: str) -> bool:
        is_ringing = self.is_calling or self._ringer.has_trouble
        if not is_ringing or name not in ("space", PROCEED):
            return False
        self._ringer.answer()
        self._stranded.reset()
        return True

    def turned(self) -> None:
        cause = self._cause()
        self._stranded.update(self._run.now(), can_call=cause is None)
        if self._run.operator.paused:
            self._stranded.reset()
            self._ringer.end_trouble("The alarm has stopped for a pause.")
        elif cause:
            self._ring_if_due(cause)
        elif self._stranded.able_seconds >= _RECOVERY_SECONDS:
            self._note_recovery()

    def finishing(self) -> None:
        self._ringer.close()

    def _cause(self) -> _Cause | None:
        run = self._run
        display = run.rig.display
        if not display.is_showing:
            text = f"{_NO_WINDOW} Bring it back if it is minimised, or else check the screen."
            return _Cause(text, _NO_WINDOW, is_final=display.has_given_up)
        if run.feed.silent:
            return _Cause(f"{NO_SIGNAL} Check its battery, cable and program.", NO_SIGNAL)
        trouble = self._typing.signal_trouble
        if trouble and trouble.unusable:
            return _Cause(trouble.text, trouble.for_person)
        return None

    def _ring_if_due(self, cause: _Cause) -> None:
        is_overdue = self._stranded.seconds >= self._alarm_after
        is_hopeless = cause.is_final and not self._has_rung_for_cause
        is_ringing = self._has_rung_for_cause and self._ringer.has_trouble
        if is_overdue or is_hopeless or is_ringing:
            self._has_rung_for_cause = True
            self._ringer.begin_trouble(f"{STRANDED} {cause.text}", cause.for_person)

    def _note_recovery(self) -> None:
        if self._has_rung_for_cause:
            self._has_rung_for_cause = False
            self._ringer.end_trouble("The person can type and call again.")
        if self._is_language_lost() and not self._has_rung_for_language:
            self._has_rung_for_language = True
            self._ringer.begin_trouble(
                f"{_NO_LANGUAGE_MODEL} The person can still type and call, but more slowly. "
                "Stop, and start spelling again.",
                _NO_LANGUAGE_MODEL,
            )
