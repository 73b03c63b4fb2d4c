"""What the person writes: the text in hand, and the messages of the day."""

from collections.abc import Callable, Iterable
from datetime import date
from pathlib import Path

from PyQt6 import QtCore, QtGui, QtWidgets

from bci.base.errors import InputError
from bci.console import theme
from bci.outputs.messages import SentMessage
from bci.outputs.voice import speak

_STATUS_SECONDS = 10
#: The frame and padding above and below the typed text, in pixels.
_TEXT_MARGINS = 14
_ROWS_STYLE = "font-size: 14pt;"
#: The highlight would hide that the chosen row is red.
_FAILED_CHOICE_STYLE = f"{_ROWS_STYLE} selection-background-color: #a3140a;"
_OUTPUT_NAMES = {"keys": "the other program", "clipboard": "the clipboard"}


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
        self.setFixedHeight(count * (self.fontMetrics().lineSpacing() + 1) + _TEXT_MARGINS)

    def resizeEvent(self, event: QtGui.QResizeEvent | None) -> None:
        super().resizeEvent(event)
        self.ensureCursorVisible()


class MessageList(QtWidgets.QWidget):
    """Today's entries and older undelivered ones, the latest first.

    `language` tells which voice is to say them. `dismissed` carries the id of an undelivered
    message that the carer has dealt with, for `Outbox.dismiss` or `MessageStore.dismiss`.
    """

    dismissed = QtCore.pyqtSignal(str, arguments=["message_id"])
    _voice_failed = QtCore.pyqtSignal(str, arguments=["problem"])

    def __init__(
        self, language: Callable[[], str | None], heading: str = "Today's messages"
    ) -> None:
        super().__init__()
        self.sent: list[SentMessage] = []
        self._language = language
        self.rows = QtWidgets.QListWidget()
        self.rows.setAccessibleName("Today's messages")
        self.rows.setWordWrap(True)
        self.rows.setTextElideMode(QtCore.Qt.TextElideMode.ElideNone)
        self.rows.setHorizontalScrollBarPolicy(QtCore.Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.copy = theme.button("Cop&y", self._copy)
        self.speak = theme.button("Speak &again", self._speak)
        self.dismiss = theme.button("I have passed it on", self._dismiss)
        self.status = theme.PassingNote(_STATUS_SECONDS)
        self.rows.currentRowChanged.connect(self._offer_buttons)
        self._voice_failed.connect(self._show_problem)
        layout = QtWidgets.QVBoxLayout(self)
        if heading:
            layout.setContentsMargins(0, 6, 0, 0)
            layout.addWidget(theme.label(heading, 1.1))
        layout.addWidget(self.rows, 1)
        buttons = theme.row(self.copy, self.speak, self.dismiss)
        buttons.addWidget(self.status, 1)
        layout.addLayout(buttons)
        self.present([])

    def present(self, messages: Iterable[SentMessage]) -> None:
        """Show these entries, given the oldest first, in place of all others."""
        today = date.today()
        self.sent = [each for each in messages if each.undelivered or each.time.date() == today]
        self.rows.clear()
        for message in reversed(self.sent):
            self.rows.addItem(_row_for(message))
        if self.sent:
            self.rows.setCurrentRow(0)
        else:
            hint = QtWidgets.QListWidgetItem("None yet. The key “send” ends a message.", self.rows)
            hint.setFlags(QtCore.Qt.ItemFlag.NoItemFlags)
            hint.setForeground(QtGui.QColor(theme.FAINT))
        self._offer_buttons()

    def update_entry(self, message: SentMessage) -> None:
        """Add an entry, or show its new state. A new state leaves the carer's choice as it is."""
        chosen = self._chosen()
        entries = {each.id: each for each in self.sent}
        is_new = message.id not in entries
        entries[message.id] = message
        self.present(sorted(entries.values(), key=lambda each: each.time.timestamp()))
        shown_ids = [each.id for each in reversed(self.sent)]
        if chosen and chosen.id in shown_ids and not is_new:
            self.rows.setCurrentRow(shown_ids.index(chosen.id))

    def latest(self) -> str:
        return self.sent[-1].text if self.sent else ""

    def _chosen(self) -> SentMessage | None:
        if not self.sent:
            return None
        return self.sent[-1 - max(self.rows.currentRow(), 0)]

    def _offer_buttons(self) -> None:
        row = self.rows.currentRow()
        chosen = self._chosen() if row < len(self.sent) else None
        self.copy.setEnabled(bool(self.sent))
        self.speak.setEnabled(bool(self.sent))
        has_failed = bool(chosen and chosen.failed)
        self.dismiss.setVisible(has_failed)
        self.rows.setStyleSheet(_FAILED_CHOICE_STYLE if has_failed else _ROWS_STYLE)

    def _copy(self) -> None:
        chosen = self._chosen()
        if chosen and (clipboard := QtWidgets.QApplication.clipboard()):
            clipboard.setText(chosen.text)
            self.status.say("✓ Copied. Paste it into any program.")

    def _dismiss(self) -> None:
        if chosen := self._chosen():
            self.update_entry(chosen.dismissed())
            self.dismissed.emit(chosen.id)

    def _speak(self) -> None:
        if not (chosen := self._chosen()):
            return
        try:
            language = self._language()
        except InputError:
            # A board that has been moved is no reason to stay silent.
            language = None
        self.status.clear()
        speak(chosen.text, language, on_failure=self._voice_failed.emit)

    def _show_problem(self, problem: str) -> None:
        self.status.say(f"✕ {problem}")


def _row_for(message: SentMessage) -> QtWidgets.QListWidgetItem:
    when = f"{message.time:%H:%M}"
    if message.time.date() != date.today():
        when = f"{message.time:%Y-%m-%d %H:%M}"
    row = QtWidgets.QListWidgetItem(f"{when}   {message.text}")
    if message.is_said:
        row.setText(f"{when}   Said: {message.text}")
        row.setForeground(QtGui.QColor(theme.ACCENT))
    elif message.failed:
        outputs = ", ".join(map(_in_plain_words, message.failed))
        row.setText(f"{row.text()}\n✕ Not delivered to {outputs}")
        row.setForeground(QtGui.QColor(theme.BAD))
    elif message.under_way:
        row.setText(f"{row.text()}   (on its way…)")
    return row


def _in_plain_words(output: str) -> str:
    name, _, path = output.partition(":")
    if name == "file":
        return Path(path).name
    return _OUTPUT_NAMES.get(name, name)
