"""The line above the pages that says what went wrong."""

import contextlib
from collections.abc import Callable, Iterator

from PyQt6 import QtWidgets

from bci.base.advice import in_console, message_of
from bci.base.errors import InputError
from bci.base.notices import Notice, listening
from bci.console import theme


class ErrorLine(QtWidgets.QLabel):
    """It is hidden while there is no error."""

    def __init__(self) -> None:
        super().__init__()
        theme.style_label(self, scale=1.1, colour=theme.BAD)

    def say(self, text: str) -> None:
        self.setText(f"✕ {in_console(text)}" if text else "")
        self.setVisible(bool(text))

    def dismiss(self) -> None:
        self.say("")

    def attempt(self, action: Callable[[], object]) -> None:
        """Dismiss the last error, do `action`, and show its error if it has one."""
        self.dismiss()
        with self.showing_errors():
            action()

    @contextlib.contextmanager
    def showing_errors(self) -> Iterator[None]:
        try:
            yield
        except (InputError, OSError) as error:
            self.say(message_of(error))

    @contextlib.contextmanager
    def showing_warnings(self) -> Iterator[list[Notice]]:
        """Collect the warnings and show the last, because nobody sees the console's terminal."""
        warnings: list[Notice] = []
        with listening(warnings.append):
            yield warnings
        if warnings:
            self.say(warnings[-1].text)
