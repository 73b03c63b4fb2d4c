"""What the person writes: the text in hand, and the messages of the day."""

import warnings
from collections.abc import Callable, Iterable
from datetime import date, datetime

from PyQt6 import QtCore, QtGui, QtWidgets

from bci.base.errors import InputError
from bci.console import theme
from bci.outputs.messages import SentMessage
from bci.outputs.voice import speak

_TEXT = QtCore.Qt.ItemDataRole.UserRole


class TypedText(QtWidgets.QPlainTextEdit):
    """Wraps over several lines, and keeps its end in view."""

    def __init__(self) -> None:
        super().__init__()
        self.setReadOnly(True)
        self.setTabChangesFocus(True)
        self.setAccessibleName("Typed text")
        self.setPlaceholderText("What the person types appears here.")
        self.setStyleSheet("font-size: 20pt;")

    def text(self) -> str:
        return self.toPlainText()

    def setText(self, text: str) -> None:
        if text != self.text():
            self.setPlainText(text)
            self.moveCursor(QtGui.QTextCursor.MoveOperation.End)

    def show_lines(self, count: int) -> None:
        self.ensurePolished()
        self.setFixedHeight(count * (self.fontMetrics().lineSpacing() + 1) + 14)

    def resizeEvent(self, event: QtGui.QResizeEvent | None) -> None:
        super().resizeEvent(event)
        self.ensureCursorVisible()


class MessageList(QtWidgets.QWidget):
    """Today's messages, the latest first. `language` tells which voice is to say them."""

    def __init__(self, heading: str = "Today's messages") -> None:
        super().__init__()
        self.sent: list[SentMessage] = []
        self.language: Callable[[], str | None] = lambda: None
        self.rows = QtWidgets.QListWidget()
        self.rows.setAccessibleName("Today's messages")
        self.rows.setWordWrap(True)
        self.rows.setTextElideMode(QtCore.Qt.TextElideMode.ElideNone)
        self.rows.setHorizontalScrollBarPolicy(QtCore.Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.rows.setStyleSheet("font-size: 14pt;")
        self.copy = theme.button("Cop&y", self._copy)
        self.speak = theme.button("Speak &again", self._speak)
        self.status = theme.PassingNote(10)
        layout = QtWidgets.QVBoxLayout(self)
        if heading:
            layout.setContentsMargins(0, 6, 0, 0)
            layout.addWidget(theme.label(heading, 1.1))
        layout.addWidget(self.rows, 1)
        buttons = theme.row(self.copy, self.speak, self.status)
        buttons.setStretch(2, 1)
        layout.addLayout(buttons)
        self.present([])

    def present(self, messages: Iterable[SentMessage]) -> None:
        self.sent = [message for message in messages if message.time.date() == date.today()]
        self.rows.clear()
        for message in reversed(self.sent):
            row = QtWidgets.QListWidgetItem(f"{message.time:%H:%M}   {message.text}", self.rows)
            row.setData(_TEXT, message.text)
        if self.sent:
            self.rows.setCurrentRow(0)
        else:
            hint = QtWidgets.QListWidgetItem("None yet. The key “send” ends a message.", self.rows)
            hint.setFlags(QtCore.Qt.ItemFlag.NoItemFlags)
            hint.setForeground(QtGui.QColor(theme.FAINT))
        for button in (self.copy, self.speak):
            button.setEnabled(bool(self.sent))

    def add(self, text: str) -> None:
        self.present([*self.sent, SentMessage(time=datetime.now().astimezone(), text=text)])

    def latest(self) -> str:
        return self.sent[-1].text if self.sent else ""

    def _chosen(self) -> str:
        row = self.rows.currentItem()
        return str(row.data(_TEXT)) if row else self.latest()

    def _copy(self) -> None:
        if clipboard := QtWidgets.QApplication.clipboard():
            clipboard.setText(self._chosen())
            self.status.say("✓ Copied. Paste it into any program.")

    def _speak(self) -> None:
        try:
            language = self.language()
        except InputError:
            # A board that has been moved is no reason to stay silent.
            language = None
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            speak(self._chosen(), language)
        self.status.say(f"✕ {caught[-1].message}" if caught else "")
