"""The controls with which the carer steers a run."""

from collections.abc import Callable, Iterable

from PyQt6 import QtCore, QtGui, QtWidgets

from bci.console import theme
from bci.session.commands import (
    Command,
    Hear,
    Pause,
    Proceed,
    Resume,
    SetConfidence,
    SetPause,
    SetSpeed,
    Stop,
)
from bci.session.updates import Phase, Tuned

Send = Callable[[Command], None]

CONFIDENCES = (0.7, 0.8, 0.85, 0.9, 0.95, 0.98, 0.99)
PAUSES = (1.0, 1.5, 2.0, 2.5, 3.0, 3.5, 4.0, 5.0, 6.0)
_REPLAY_SPEEDS = (0.5, 1, 2, 4, 8, 16)
_SLIDER_WIDTH = 110
_MOST_HEARD_LETTERS = 500


class ConfidenceSlider(QtWidgets.QSlider):
    """How sure the speller must be. `caption` belongs at its right, and tells the value."""

    def __init__(self, send: Send) -> None:
        super().__init__(QtCore.Qt.Orientation.Horizontal)
        self._send = send
        self.caption = QtWidgets.QLabel("Surer")
        self.setRange(0, len(CONFIDENCES) - 1)
        self.setPageStep(1)
        self.setTickPosition(self.TickPosition.TicksBelow)
        self.setFixedWidth(_SLIDER_WIDTH)
        self.setAccessibleName("Speed against accuracy")
        self.valueChanged.connect(self._moved)

    def present(self, confidence: float) -> None:
        if self.isSliderDown():
            return
        distances = [abs(step - confidence) for step in CONFIDENCES]
        with QtCore.QSignalBlocker(self):
            self.setValue(distances.index(min(distances)))
        self.caption.setText(f"Surer ({100 * confidence:.3g}%)")

    def _moved(self, index: int) -> None:
        self.caption.setText(f"Surer ({CONFIDENCES[index]:.0%})")
        self._send(SetConfidence(CONFIDENCES[index]))


class PauseChoice(QtWidgets.QComboBox):
    """The seconds between two selections, or `automatic` to have them fitted to the person."""

    def __init__(self, send: Send) -> None:
        super().__init__()
        self.setAccessibleName("Pause between selections")
        self.setMinimumContentsLength(len("automatic (2.5 s)") - 2)
        self.setMaxVisibleItems(len(PAUSES) + 2)
        self.addItem("automatic", None)
        for seconds in PAUSES:
            self.addItem(f"{seconds:g} s", seconds)
        self.activated.connect(lambda index: send(SetPause(self.itemData(index))))

    def present(self, seconds: float, is_fitted: bool) -> None:
        view = self.view()
        if view and view.isVisible():
            return
        self.setItemText(0, f"automatic ({seconds:.1f} s)" if is_fitted else "automatic")
        if not is_fitted and self.findData(float(seconds)) < 0:
            place = 1 + sum(self.itemData(index) < seconds for index in range(1, self.count()))
            self.insertItem(place, f"{seconds:g} s", float(seconds))
        self.setCurrentIndex(0 if is_fitted else self.findData(float(seconds)))


class HeardBox(QtWidgets.QLineEdit):
    """What was just said to the person. Enter sends it, Esc drops it, and both call `leave`."""

    _HINT = "Type it and press Enter, for better offers"

    def __init__(self, send: Send, leave: Callable[[], None]) -> None:
        super().__init__()
        self._send = send
        self._leave = leave
        self.setAccessibleName("What was just said to the person")
        self.setMaxLength(_MOST_HEARD_LETTERS)
        self.reset()

    def reset(self) -> None:
        self.clear()
        self.setPlaceholderText(self._HINT)

    def keyPressEvent(self, event: QtGui.QKeyEvent | None) -> None:
        key = event.key() if event else None
        if key not in (QtCore.Qt.Key.Key_Return, QtCore.Qt.Key.Key_Enter, QtCore.Qt.Key.Key_Escape):
            super().keyPressEvent(event)
            return
        if key != QtCore.Qt.Key.Key_Escape and (said := " ".join(self.text().split())):
            self._send(Hear(said))
            self.setPlaceholderText(f"Sent: {said}")
        self.clear()
        self._leave()


class TuningControls:
    """The controls that are shown only while the person spells."""

    def __init__(self, send: Send, leave_heard: Callable[[], None]) -> None:
        self.confidence = ConfidenceSlider(send)
        self.pause = PauseChoice(send)
        self.heard = HeardBox(send, leave_heard)
        self.classifier = theme.combo()
        self.classifier.setAccessibleName("Classifier")
        self._classifier_in_use = ""
        self.confidence_row = (
            theme.caption("&Faster", self.confidence),
            self.confidence,
            self.confidence.caption,
        )
        self.conversation_row = (
            theme.caption("&Just said to them", self.heard),
            self.heard,
            theme.caption("Pause &between selections", self.pause),
            self.pause,
        )

    def present(self, tuned: Tuned) -> None:
        self.confidence.present(tuned.confidence)
        self.pause.present(tuned.pause, tuned.pause_is_fitted)
        self._classifier_in_use = tuned.classifier
        self.show_classifier_in_use()

    def offer_classifiers(self, names: Iterable[str]) -> None:
        theme.fill(self.classifier, names, self._classifier_in_use)

    def show_classifier_in_use(self) -> None:
        self.classifier.setCurrentText(self._classifier_in_use)

    def arrange(self, is_spelling: bool, is_detailed: bool) -> None:
        for widget in (*self.confidence_row, *self.conversation_row):
            widget.setVisible(is_spelling)
        self.classifier.setVisible(is_spelling and is_detailed and self.classifier.count() > 0)


class RunButtons:
    """Continue, Pause and Stop, and the speed of a replay."""

    def __init__(self, send: Send) -> None:
        self._send = send
        self._is_paused = False
        self._is_waiting = False
        self.proceed = theme.button("&Continue", lambda: send(Proceed()), main=True)
        self.pause = theme.button("&Pause", self._toggle_pause)
        self.stop = theme.button("&Stop", lambda: send(Stop()))
        self.speed = theme.combo()
        self.speed.setAccessibleName("Speed of the replay")
        self.speed.addItems(f"Speed {speed}×" for speed in _REPLAY_SPEEDS)
        self.speed.setPlaceholderText("Speed")
        self.speed.activated.connect(lambda index: send(SetSpeed(_REPLAY_SPEEDS[index])))

    def present(self, phase: Phase) -> None:
        self._is_waiting = phase is Phase.WAITING
        self.proceed.setEnabled(self._is_waiting)
        if phase in (Phase.RUNNING, Phase.WAITING, Phase.PAUSED):
            self._show_paused(phase is Phase.PAUSED)

    def allow_stopping(self, is_allowed: bool) -> None:
        self.pause.setEnabled(is_allowed)
        self.stop.setEnabled(is_allowed)

    def arrange(self, is_replay: bool) -> None:
        self.proceed.setVisible(not is_replay)
        self.speed.setVisible(is_replay)

    def take_focus(self) -> None:
        button = self.proceed if self._is_waiting else self.pause
        button.setFocus()

    def _toggle_pause(self) -> None:
        self._show_paused(not self._is_paused)
        self._send(Pause() if self._is_paused else Resume())

    def _show_paused(self, is_paused: bool) -> None:
        self._is_paused = is_paused
        self.pause.setText("&Resume" if is_paused else "&Pause")
