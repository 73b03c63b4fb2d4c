"""What the carer can change while the person spells."""

from collections.abc import Callable

from PyQt6 import QtCore, QtGui, QtWidgets

from bci.session.commands import Command, Hear, SetConfidence, SetPause

Send = Callable[[Command], None]

CONFIDENCES = (0.7, 0.8, 0.85, 0.9, 0.95, 0.98, 0.99)
PAUSES = (1.0, 1.5, 2.0, 2.5, 3.0, 3.5, 4.0, 5.0, 6.0)


class ConfidenceSlider(QtWidgets.QSlider):
    """How sure the speller must be. `caption` belongs at its right, and tells the value."""

    def __init__(self, send: Send) -> None:
        super().__init__(QtCore.Qt.Orientation.Horizontal)
        self._send, self.caption = send, QtWidgets.QLabel("Surer")
        self.setRange(0, len(CONFIDENCES) - 1)
        self.setPageStep(1)
        self.setTickPosition(self.TickPosition.TicksBelow)
        self.setFixedWidth(110)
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
        self._send, self._leave = send, leave
        self.setAccessibleName("What was just said to the person")
        self.setMaxLength(500)
        self.reset()

    def reset(self) -> None:
        self.clear()
        self.setPlaceholderText(self._HINT)

    def keyPressEvent(self, event: QtGui.QKeyEvent | None) -> None:
        key = event.key() if event else None
        if key not in (QtCore.Qt.Key.Key_Return, QtCore.Qt.Key.Key_Enter, QtCore.Qt.Key.Key_Escape):
            return super().keyPressEvent(event)
        if key != QtCore.Qt.Key.Key_Escape and (said := " ".join(self.text().split())):
            self._send(Hear(said))
            self.setPlaceholderText(f"Sent: {said}")
        self.clear()
        self._leave()
