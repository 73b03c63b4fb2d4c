"""Buttons with which a carer tries the alarm and the voice."""

import threading
from collections.abc import Callable

from PyQt6 import QtCore, QtGui, QtWidgets

from bci.base.errors import InputError
from bci.base.translations import translate
from bci.console import theme
from bci.outputs.alarm import AlarmSound, play_once
from bci.outputs.sound_check import NO_DEVICE
from bci.outputs.voice import say
from bci.paradigms.keyboard import load_keyboard

_MEANINGS = {
    AlarmSound.CALL: "Quick beeps: the person is calling.",
    AlarmSound.TROUBLE: "A falling tone: the person can't type or call.",
}
_ROUNDS = 2
_REST_SECONDS = 0.5
_SENTENCE = "This is my voice."
_IF_SILENT = "If you heard nothing, turn up the volume."


class SoundTrial(QtWidgets.QWidget):
    """Plays on a thread of its own, and shows how that went. Leaving the page ends the alarm."""

    _progressed = QtCore.pyqtSignal(str, arguments=["text"])
    _ended = QtCore.pyqtSignal(str, arguments=["text"])

    def __init__(self) -> None:
        super().__init__()
        self._keyboard: str | None = None
        self._stopped = threading.Event()
        self.alarm = theme.button("Try the ala&rm", lambda: self._begin(self._try_alarm))
        self.voice = theme.button("Try the &voice", lambda: self._begin(self._try_voice))
        self.outcome = theme.label(colour=theme.ACCENT)
        self._is_playing = False
        self._progressed.connect(self.outcome.setText)
        self._ended.connect(self._end)
        layout = theme.row(self.alarm, self.voice)
        layout.addWidget(self.outcome, 1)
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)

    def present(self, keyboard: str) -> None:
        """Have the voice speak the language of this keyboard."""
        self._keyboard = keyboard

    def hideEvent(self, event: QtGui.QHideEvent | None) -> None:
        self._stopped.set()
        self.outcome.clear()

    def _begin(self, trial: Callable[[], str]) -> None:
        if self._is_playing:
            return
        self._is_playing = True
        self._stopped.clear()
        threading.Thread(target=lambda: self._ended.emit(trial()), daemon=True).start()

    def _end(self, outcome: str) -> None:
        self._is_playing = False
        if not self._stopped.is_set():
            self.outcome.setText(outcome)

    def _try_alarm(self) -> str:
        for sound, meaning in _MEANINGS.items():
            self._progressed.emit(meaning)
            for _ in range(_ROUNDS):
                if not play_once(sound, self._stopped):
                    return f"✕ {NO_DEVICE}"
                self._stopped.wait(_REST_SECONDS)
        return f"✓ Beeps mean a call, and the falling tone means trouble. {_IF_SILENT}"

    def _try_voice(self) -> str:
        self._progressed.emit("Speaking…")
        language = self._language()
        sentence = translate(_SENTENCE, language)
        if problem := say(sentence, language):
            return f"✕ {problem}"
        return f"✓ The voice said “{sentence}” {_IF_SILENT}"

    def _language(self) -> str:
        if self._keyboard is None:
            return "en"
        try:
            return load_keyboard(self._keyboard).language
        except InputError:
            # A board that has been moved is no reason to stay silent.
            return "en"
