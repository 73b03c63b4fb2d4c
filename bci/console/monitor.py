"""The console of a run that a command started, in a process of its own."""

import os

from PyQt6 import QtCore, QtGui

from bci.base.link import Link
from bci.console import theme
from bci.console.live import Live
from bci.session.commands import Stop

_NICENESS = 10


class Monitor(Live):
    def __init__(self, link: Link) -> None:
        super().__init__()
        self.commanded.connect(link.send)
        self.details.setChecked(True)
        self._link = link
        self.setWindowTitle("bci console")
        # The keys must keep going to the stimuli.
        self.setAttribute(QtCore.Qt.WidgetAttribute.WA_ShowWithoutActivating)
        self._timer = theme.start_frame_timer(self, self._advance)

    def closeEvent(self, event: QtGui.QCloseEvent | None) -> None:
        asks = self._link.alive and self.isVisible() and not self.replaying
        if event and asks and not theme.confirm_closing(self):
            event.ignore()
            return
        self._link.send(Stop())

    def _advance(self) -> None:
        for message in self._link.receive():
            # A number says which screen the stimuli are on.
            if isinstance(message, int):
                theme.place_beside_stimuli(self, message)
                self.show()
            else:
                self.take(message)
        self.refresh()
        if not self._link.alive:
            QtCore.QCoreApplication.exit()


def main(link: Link) -> None:
    if hasattr(os, "nice"):
        # When cores are few, the engine and the stimuli come first.
        os.nice(_NICENESS)
    app = theme.application()
    monitor = Monitor(link)
    app.exec()
    monitor.close()
