"""Opening the console for a sitting."""

from bci.base.errors import InputError
from bci.base.processes import outlasting_the_terminal
from bci.base.screens import has_screen


def open_console() -> None:
    if not has_screen():
        raise InputError(
            "The console needs a screen, and there is none (DISPLAY is not set). "
            "Run it on a desktop, or see 'bci --help' for the commands that need none."
        )
    from bci.console import theme
    from bci.console.window import Sitting

    app = theme.application()
    window = Sitting()
    if screen := window.screen():
        room = screen.availableGeometry()
        window.resize(min(960, room.width()), min(680, room.height() - 32))
    theme.on_interrupt(window.close_unasked)
    window.show()
    with outlasting_the_terminal():
        app.exec()
