"""The two alarms, each a sound together with a fault that both screens show."""

from bci.base.notices import Kind, Notice, Severity, Stage, report
from bci.outputs.alarm import Alarm, AlarmSound
from bci.session.updates import CALL_FAULT, TROUBLE_FAULT


class Ringer:
    """A call goes before trouble. A simulation that runs ahead of the clock is not `audible`."""

    def __init__(self, audible: bool) -> None:
        self.is_calling = False
        self._audible = audible
        self._trouble: str | None = None
        self._alarm = Alarm()

    @property
    def has_trouble(self) -> bool:
        return self._trouble is not None

    def begin_call(self) -> None:
        if self.is_calling:
            return
        self.is_calling = True
        self._sound()
        severity = Severity.WARNING if self._audible else Severity.INFO
        report(Notice("The person is calling.", Kind.ALARM, severity, Stage.BEGAN, CALL_FAULT))

    def begin_trouble(self, text: str, for_person: str) -> None:
        """Ring, or give another reason for an alarm that is ringing already."""
        if text == self._trouble:
            return
        kind = Kind.NOTICE if self.has_trouble else Kind.ALARM
        self._trouble = text
        self._sound()
        report(Notice(text, kind, Severity.ERROR, Stage.BEGAN, TROUBLE_FAULT, for_person))

    def end_trouble(self, text: str) -> None:
        if not self.has_trouble:
            return
        self._trouble = None
        self._sound()
        report(Notice(text, Kind.ALARM_OVER, Severity.INFO, Stage.OVER, TROUBLE_FAULT))

    def answer(self) -> None:
        """A carer has come."""
        if self.is_calling:
            self.hand_over_call()
            text = "The call was answered."
            report(Notice(text, Kind.ALARM_OVER, Severity.INFO, Stage.OVER, CALL_FAULT))
        self.end_trouble("The alarm was answered.")

    def hand_over_call(self) -> None:
        """Fall silent and leave the call on show, since another process rings for it."""
        if self.is_calling:
            self.is_calling = False
            self._sound()

    def close(self) -> None:
        self._alarm.stop()

    def _sound(self) -> None:
        if self._audible and self.is_calling:
            self._alarm.start(AlarmSound.CALL)
        elif self._audible and self.has_trouble:
            self._alarm.start(AlarmSound.TROUBLE)
        else:
            self._alarm.stop()
