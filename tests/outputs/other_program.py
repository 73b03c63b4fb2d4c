"""Another program's real window, which writes what it receives to a file.

with other_program(screen, tmp_path) as editor:
    editor.focus()
    ...
    assert editor.wait_for("Cold feet") == "Cold feet"
"""

import contextlib
import os
import subprocess
import sys
import time
from pathlib import Path


class OtherProgram:
    def __init__(self, screen, title, file):
        self.screen, self.title, self.file = screen, title, file

    @property
    def text(self):
        return self.file.read_text("utf-8")

    def focus(self):
        self.screen.focus(self.title)

    def paste(self):
        self.focus()
        self.screen.xdotool("key", "ctrl+v")

    def wait_for(self, text, seconds=30):
        """Return the window's text, as soon as it is `text` or else when the time is up."""
        deadline = time.monotonic() + seconds
        while self.text != text and time.monotonic() < deadline:
            time.sleep(0.02)
        return self.text


@contextlib.contextmanager
def other_program(screen, folder, title="Other program"):
    """Open a small editor in the bottom right corner of a `tests.screens.Screen`."""
    file = Path(folder) / f"{title}.received"
    env = {**os.environ, "DISPLAY": screen.name, "QT_QPA_PLATFORM": "xcb", "LC_ALL": "C.UTF-8"}
    command = [sys.executable, "-P", __file__, title, str(file)]
    with subprocess.Popen(command, env=env) as process:
        try:
            deadline = time.monotonic() + 60
            while not (file.exists() and screen.has_window(title)):
                assert process.poll() is None and time.monotonic() < deadline, "no window opened"
                time.sleep(0.05)
            yield OtherProgram(screen, title, file)
        finally:
            process.kill()


def _show(title, file):
    from PyQt6.QtCore import QTimer
    from PyQt6.QtWidgets import QApplication, QPlainTextEdit

    def save():
        draft = file.with_suffix(".draft")
        draft.write_text(editor.toPlainText(), "utf-8")
        draft.replace(file)

    application = QApplication([])
    editor = QPlainTextEdit()
    editor.setWindowTitle(title)
    corner = application.primaryScreen().geometry().bottomRight()
    editor.setGeometry(corner.x() - 300, corner.y() - 80, 300, 80)
    editor.textChanged.connect(save)
    editor.show()
    QTimer.singleShot(0, save)
    application.exec()


if __name__ == "__main__":
    _show(sys.argv[1], Path(sys.argv[2]))
