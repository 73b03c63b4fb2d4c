"""Ringing in the engine's place while there is none, with a window that says why."""

from bci.base.errors import BciError
from bci.base.silence import Silence
from bci.display.client import WindowProcess
from bci.display.messages import Hold, KeyPress, Open
from bci.paradigms.steps import Scene
from bci.session.alarms.ringer import Ringer
from bci.session.person_screen import ANSWER, CALLING, RINGING, STRANDED, wording
from bci.session.updates import AlarmSetup, Checkpoint

STOPPED = "The speller has stopped."


class StandIn:
    """Rings for a call that was going on, and once the person has been without a keyboard for long.

    The window opens only when restarting is hopeless or slow, as it would slow a restart down.
    """

    def __init__(self) -> None:
        self._ringer = Ringer(audible=True)
        self._outage = Silence()
        self.has_rung = False
        self._is_answered = False
        self._window: WindowProcess | None = None
        self._has_tried_window = False
        self._hold: Hold | None = None

    def stand_down(self) -> None:
        """The engine runs, and rings by itself."""
        self._ringer.hand_over_call()
        self._ringer.end_trouble("The speller runs again.")
        self._outage.reset()
        self.has_rung = False
        self._is_answered = False
        self._has_tried_window = False
        self._close_window()

    def cover(self, last: Checkpoint, is_hopeless: bool, needs_window: bool) -> bool:
        """Ring as the engine's `last` state asks. Return whether a carer has pressed Space."""
        if last.calling:
            self._ringer.begin_call()
        stranded_seconds = self._outage.seconds()
        if not self._is_answered:
            stranded_seconds += last.stranded_seconds
        is_overdue = stranded_seconds >= last.alarm_setup.alarm_after
        if last.paused:
            self._outage.reset()
            self._ringer.end_trouble("The alarm has stopped for a pause.")
        elif is_overdue or (is_hopeless and not self.has_rung):
            self.has_rung = True
            self._ringer.begin_trouble(
                f"{STRANDED} {STOPPED} It is tried again now and then. Check the headset and the "
                "screen, or restart the computer.",
                STOPPED,
            )
        if self.has_rung and needs_window and not self._has_tried_window:
            self._open_window(last.alarm_setup)
        return self._poll_window(last.alarm_setup)

    def answer(self) -> None:
        self._ringer.answer()
        self._outage.reset()
        self._is_answered = True

    def close(self) -> None:
        self._ringer.close()
        self._close_window()

    def _open_window(self, setup: AlarmSetup) -> None:
        self._has_tried_window = True
        if setup.screen is not None:
            self._window = WindowProcess(Open(Scene(), setup.screen - 1, setup.windowed))
            self._hold = None

    def _poll_window(self, setup: AlarmSetup) -> bool:
        if self._window is None:
            return False
        hold = self._message(setup.language)
        if hold != self._hold:
            self._hold = hold
            self._window.send(hold)
        try:
            reports = self._window.poll()
        except BciError:
            # The screen may be why the engine fails. The sound and the console must do then.
            self._close_window()
            return False
        return any(isinstance(each, KeyPress) and each.name == "space" for each in reports)

    def _message(self, language: str) -> Hold:
        if self._ringer.is_calling:
            return Hold(wording(language, CALLING, STOPPED, ANSWER), alarm=True)
        if self._ringer.has_trouble:
            return Hold(wording(language, RINGING, STOPPED, ANSWER), alarm=True)
        return Hold(wording(language, STOPPED))

    def _close_window(self) -> None:
        if self._window:
            self._window.kill()
        self._window = None
