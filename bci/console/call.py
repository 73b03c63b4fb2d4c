"""What fills the console when the person calls, or when the speller rings for help."""

from collections.abc import Callable
from datetime import datetime

from PyQt6 import QtCore, QtWidgets

from bci.console import theme
from bci.outputs.keys.focus_keeper import FocusKeeper

_RED = "#a3140a"
_LONGEST_TEXT = 120


class CallScreen(QtWidgets.QFrame):
    """Lies over a whole window from `begin` to `end`. Its one button calls `answer`."""

    def __init__(self, answer: Callable[[], None]) -> None:
        super().__init__()
        self.setObjectName("call")
        self.setStyleSheet(f"#call {{ background: {_RED}; }}")
        self.heading = theme.label("The person is calling", 4, "white")
        self.since = theme.label("", 1.6, "white")
        self.words = theme.label("", 2, "white")
        self.answer = theme.button("&I am here", answer, main=True)
        self.answer.setStyleSheet("font-size: 44pt;")
        self.answer.setMinimumHeight(200)
        self._is_call = False
        self._was_minimised = False
        self._was_in_front = False
        self._focus_keeper: FocusKeeper | None = None
        layout = QtWidgets.QVBoxLayout(self)
        layout.setContentsMargins(40, 30, 40, 40)
        for label in (self.heading, self.since, self.words):
            label.setAlignment(QtCore.Qt.AlignmentFlag.AlignCenter)
            layout.addWidget(label, 1)
        layout.addWidget(self.answer, 2)

    def begin(self, window: QtWidgets.QWidget, words: str) -> None:
        """Cover `window` and bring it to the front. `words` are the last that the person wrote."""
        if self.isVisible() and self._is_call:
            return
        self._is_call = True
        self.heading.setText("The person is calling")
        last_words = words[-_LONGEST_TEXT:].strip()
        if len(words) > _LONGEST_TEXT:
            last_words = f"…{last_words}"
        self.words.setText(f"They last wrote: {last_words}" if last_words else "")
        self._cover(window)

    def begin_trouble(self, window: QtWidgets.QWidget, reason: str) -> None:
        """Cover `window` for an alarm that the speller has rung by itself."""
        self._is_call = False
        self.heading.setText("The speller needs you")
        self.words.setText(reason)
        self._cover(window)

    def _cover(self, window: QtWidgets.QWidget) -> None:
        if self.isVisible():
            return
        self._focus_keeper = FocusKeeper()
        self._focus_keeper.remember()
        # An open question or list would keep the button from being pressed.
        for above in (
            QtWidgets.QApplication.activePopupWidget(),
            *window.findChildren(QtWidgets.QDialog),
        ):
            if above:
                above.close()
        self.since.setText(
            f"since {datetime.now():%H:%M}. Go to them, then press the button or Space."
        )
        QtWidgets.QWidget.setParent(self, window)
        self.setGeometry(window.rect())
        window.installEventFilter(self)
        self.show()
        self.raise_()
        self.answer.setFocus()
        self._was_minimised = window.isMinimized()
        self._was_in_front = window.isActiveWindow()
        window.setWindowState(window.windowState() & ~QtCore.Qt.WindowState.WindowMinimized)
        window.raise_()
        window.activateWindow()
        # Some desktops let no window take the front, and mark it instead.
        QtWidgets.QApplication.alert(window)

    def end(self) -> None:
        if self.isHidden() or not (window := self.parentWidget()):
            return
        self.hide()
        window.removeEventFilter(self)
        self._give_focus_back()
        # With one screen, the console must not stay in front of the person's keys.
        if self._was_minimised:
            window.showMinimized()
        elif window.property(theme.UNDER_STIMULI) and not self._was_in_front:
            window.lower()

    def _give_focus_back(self) -> None:
        """The output `keys` types into the program that had the focus before the call."""
        if self._focus_keeper:
            self._focus_keeper.give_back()
            self._focus_keeper.close()
        self._focus_keeper = None

    def eventFilter(self, watched: QtCore.QObject | None, event: QtCore.QEvent | None) -> bool:
        if isinstance(watched, QtWidgets.QWidget) and event and event.type() == event.Type.Resize:
            self.setGeometry(watched.rect())
        return False
