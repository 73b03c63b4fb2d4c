"""The notices of a run: each fault until it is over, and other news for a while."""

from PyQt6 import QtWidgets

from bci.base.advice import in_console
from bci.base.notices import Faults, Notice, Stage
from bci.console import theme
from bci.session.updates import CALL_FAULT, TROUBLE_FAULT

#: More faults than this would push the controls off a small screen. The worst come first.
_MOST_FAULTS = 4


class NoticeBoard(QtWidgets.QWidget):
    """News goes after so many `seconds`. The alarms have a screen of their own."""

    def __init__(self, seconds: float) -> None:
        super().__init__()
        self.faults = Faults()
        self.standing = theme.label(colour=theme.BAD)
        self.standing.setAccessibleName("Faults")
        self.news = theme.PassingNote(seconds)
        layout = QtWidgets.QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.standing)
        layout.addWidget(self.news)
        self.clear()

    def take(self, notice: Notice) -> None:
        self.faults.take(notice)
        self._show_faults()
        if notice.stage is not Stage.BEGAN and not notice.is_for_journal_only:
            self.news.say(_worded(notice))

    def clear(self) -> None:
        self.faults.clear()
        self.news.clear()
        self._show_faults()

    def _show_faults(self) -> None:
        alarms = (CALL_FAULT, TROUBLE_FAULT)
        faults = [fault for fault in self.faults.worst_first() if fault.fault not in alarms]
        lines = [f"✕ {_worded(fault)}" for fault in faults[:_MOST_FAULTS]]
        if len(faults) > _MOST_FAULTS:
            lines.append(f"… and {len(faults) - _MOST_FAULTS} more.")
        self.standing.setText("\n".join(lines))
        self.standing.setVisible(bool(lines))


def _worded(notice: Notice) -> str:
    if notice.reason:
        return f"{in_console(notice.text)} ({notice.reason})"
    return in_console(notice.text)
