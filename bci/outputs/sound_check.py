"""Finding out that nothing can be heard, before the person needs to be."""

import threading

from bci.base.notices import Fault, Kind, Severity
from bci.outputs.alarm import play_once
from bci.outputs.voice import check_voice

NO_DEVICE = "There is no audio device, so the alarm and the voice are silent. Plug in loudspeakers."
_SECONDS_WHILE_GOOD = 60.0
_SECONDS_WHILE_BAD = 10.0
#: A device that only one program can use at a time may be busy with the voice for a moment.
_SECOND_TRY_SECONDS = 3.0
_CLOSING_SECONDS = 1.0


class SoundCheck:
    """Checks in silence, at once and then now and again, and holds a fault while sound is missing.

    `voice` says whether a voice is needed too. A muted loudspeaker can't be told from a good one.
    """

    def __init__(self, voice: bool) -> None:
        self._needs_voice = voice
        self._device_fault = Fault(Kind.SOUND, "audio device")
        self._voice_fault = Fault(Kind.SOUND, "voice", Severity.WARNING)
        self._checked = threading.Event()
        self._closed = threading.Event()
        self._thread = threading.Thread(target=self._keep_checking, name="sound check", daemon=True)
        self._thread.start()

    @property
    def has_checked(self) -> bool:
        """Whether the first check is over, and its faults have been reported."""
        return self._checked.is_set()

    def close(self) -> None:
        self._closed.set()
        self._thread.join(_CLOSING_SECONDS)

    def _keep_checking(self) -> None:
        try:
            self._check()
        finally:
            self._checked.set()
        while not self._closed.wait(self._seconds_to_next_check()):
            self._check()

    def _seconds_to_next_check(self) -> float:
        if self._device_fault.is_present or self._voice_fault.is_present:
            return _SECONDS_WHILE_BAD
        return _SECONDS_WHILE_GOOD

    def _check(self) -> None:
        has_device = self._has_device()
        if self._closed.is_set():
            return
        if not has_device:
            self._device_fault.begin(NO_DEVICE, "No sound: your call may not be heard.")
            return
        self._device_fault.end("There is an audio device again.")
        if not self._needs_voice:
            return
        problem = check_voice()
        if self._closed.is_set():
            return
        if problem:
            self._voice_fault.begin(problem, "The voice does not work.")
        else:
            self._voice_fault.end("The voice works again.")

    def _has_device(self) -> bool:
        if play_once(None, self._closed):
            return True
        if not self.has_checked or self._device_fault.is_present:
            return False
        self._closed.wait(_SECOND_TRY_SECONDS)
        return play_once(None, self._closed)
