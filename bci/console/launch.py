"""Opening the console for a sitting."""

from bci.base.errors import InputError
from bci.base.processes import outlasting_the_terminal
from bci.base.screens import has_screen

_WIDTH = 960
_HEIGHT = 680


def open_console() -> None:
    if not has_screen():
        raise InputError(
            "The console needs a screen, and there is none (DISPLAY is not set). "
            "Run it on a desktop, or see 'bci --help' for the commands that need none."
        )
    from bci.console import theme
    from bci.console.window import SittingWindow

    app = theme.application()
    window = SittingWindow()
    if screen := window.screen():
        room = screen.availableGeometry()
        window.resize(
            min(_WIDTH, room.width()), min(_HEIGHT, room.height() - theme.TITLE_BAR_HEIGHT)
        )
    theme.on_interrupt(window.close_unasked)
    window.show()
    with outlasting_the_terminal():
        app.exec()
