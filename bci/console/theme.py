"""The application, its colours and a few widgets that every page uses."""

import signal
from collections.abc import Callable, Iterable

import pyqtgraph as pg
from PyQt6 import QtCore, QtGui, QtWidgets

from bci.base.screens import numbered

BACKGROUND = "#1d2026"
PANEL = "#111317"
TEXT = "#e8e8e8"
FAINT = "#9aa0a8"
ACCENT = "#ffd23f"
GOOD = "#3fc380"
BAD = "#ff7a5c"
# Okabe and Ito's colours, which the colour-blind can tell apart.
_CLASSES = ("#e69f00", "#56b4e9", "#009e73", "#f0e442", "#cc79a7", "#d55e00", "#5a7dff", "#ffffff")

#: The property of a window that says whether the stimuli fill its screen.
UNDER_STIMULI = "under_stimuli"

#: The room left above a window for its title bar, in pixels.
TITLE_BAR_HEIGHT = 32
#: On a shared screen, the stimuli have this share of the width.
_STIMULUS_SHARE = 0.425
#: The views are redrawn this often, in milliseconds.
_FRAME_MS = 25
_SMALLEST_FONT_POINTS = 10

_STYLE = f"""
QPushButton {{ padding: 6px 14px; }}
QPushButton[main="true"]:enabled {{ background: {ACCENT}; color: black; font-weight: bold; }}
QPushButton:focus, QComboBox:focus, QLineEdit:focus, QSpinBox:focus, QCheckBox:focus,
QSlider:focus {{ border: 2px solid #7cc4ff; }}
QListWidget:focus, QPlainTextEdit:focus {{ border: 2px solid #7cc4ff; }}
QListWidget::item {{ padding: 4px; }}
QCheckBox::indicator:unchecked {{ border: 1px solid {FAINT}; }}
QProgressBar {{ text-align: center; border: 1px solid #444; background: {PANEL}; }}
QProgressBar::chunk {{ background: #2a6496; }}
"""


def application() -> QtWidgets.QApplication:
    app = QtWidgets.QApplication(["bci"])
    app.setStyle("Fusion")
    palette = QtGui.QPalette(QtGui.QColor("#3a404a"), QtGui.QColor(BACKGROUND))
    palette.setColor(QtGui.QPalette.ColorRole.Base, QtGui.QColor(PANEL))
    palette.setColor(QtGui.QPalette.ColorRole.PlaceholderText, QtGui.QColor(FAINT))
    palette.setColor(
        palette.ColorGroup.Disabled, palette.ColorRole.ButtonText, QtGui.QColor("gray")
    )
    app.setPalette(palette)
    font = app.font()
    font.setPointSize(max(_SMALLEST_FONT_POINTS, font.pointSize()))
    app.setFont(font)
    app.setStyleSheet(_STYLE)
    pg.setConfigOptions(background=PANEL, foreground="#c4c8ce")
    return app


def start_frame_timer(parent: QtCore.QObject, on_frame: Callable[[], None]) -> QtCore.QTimer:
    timer = QtCore.QTimer(parent)
    timer.setTimerType(QtCore.Qt.TimerType.PreciseTimer)
    timer.timeout.connect(on_frame)
    timer.start(_FRAME_MS)
    return timer


def on_interrupt(action: Callable[[], object]) -> None:
    signal.signal(signal.SIGINT, lambda *_: action())


def confirm(parent: QtWidgets.QWidget, question: str, yes: str, no: str = "Cancel") -> bool:
    """Ask a question. Enter and Esc both answer `no`."""
    box = QtWidgets.QMessageBox(parent)
    box.setWindowTitle("bci asks")
    box.setTextFormat(QtCore.Qt.TextFormat.PlainText)
    box.setText(question)
    agree = box.addButton(yes, box.ButtonRole.AcceptRole)
    box.setDefaultButton(box.addButton(no, box.ButtonRole.RejectRole))
    box.exec()
    box.deleteLater()
    return box.clickedButton() is agree


def confirm_closing(window: QtWidgets.QWidget) -> bool:
    question = (
        "Closing this window stops the run, and the person can then neither type nor call.\n\n"
        "What has been recorded and typed is kept."
    )
    return confirm(window, question, "&Stop and close", "&Keep going")


def screens() -> list[QtGui.QScreen]:
    """Return the screens in the order in which the stimulus window numbers them."""
    return numbered(QtGui.QGuiApplication.screens(), lambda s: (s.geometry().x(), s.geometry().y()))


def place_beside_stimuli(window: QtWidgets.QWidget, screen: int) -> None:
    """Take another screen than number `screen` (from 1), or else the right of the only one."""
    others = [other for number, other in enumerate(screens(), 1) if number != screen]
    apart = bool(others and screen)
    window.setProperty(UNDER_STIMULI, bool(screen) and not apart)
    if window.isMaximized():
        if not apart or window.screen() in others:
            return
        window.showNormal()
    area = (others or screens())[0].availableGeometry()
    left = 0 if apart else round(_STIMULUS_SHARE * area.width())
    window.setGeometry(area.adjusted(left, TITLE_BAR_HEIGHT, 0, 0))


def class_colour(name: str, known: list[str]) -> str:
    """Give a class its colour, adding it to `known` if it is new."""
    if name == "target":
        return _CLASSES[0]
    if name == "nontarget":
        return _CLASSES[1]
    if name not in known:
        known.append(name)
    return _CLASSES[known.index(name) % len(_CLASSES)]


def label(text: str = "", scale: float = 1.0, colour: str = TEXT) -> QtWidgets.QLabel:
    """Return a label that shows text as it is, never as markup."""
    made = QtWidgets.QLabel(text)
    style_label(made, scale, colour)
    return made


def style_label(made: QtWidgets.QLabel, scale: float, colour: str) -> None:
    made.setTextFormat(QtCore.Qt.TextFormat.PlainText)
    made.setWordWrap(True)
    made.setStyleSheet(f"color: {colour}; font-size: {scale * made.font().pointSize():.0f}pt;")


class PassingNote(QtWidgets.QLabel):
    """A line that goes away by itself, so that old trouble is not taken for new."""

    def __init__(self, seconds: float, colour: str = ACCENT) -> None:
        super().__init__()
        self.setTextFormat(QtCore.Qt.TextFormat.PlainText)
        self.setWordWrap(True)
        self.setStyleSheet(f"color: {colour};")
        self.timer = QtCore.QTimer(self)
        self.timer.setSingleShot(True)
        self.timer.setInterval(round(1000 * seconds))
        self.timer.timeout.connect(self.clear)

    def say(self, text: str) -> None:
        self.setText(text)
        self.timer.start()


def page_layout(widget: QtWidgets.QWidget, heading: str) -> QtWidgets.QVBoxLayout:
    layout = QtWidgets.QVBoxLayout(widget)
    layout.setSpacing(12)
    layout.addWidget(label(heading, 1.6))
    return layout


def button(
    text: str, action: Callable[[], object] = lambda: None, main: bool = False
) -> QtWidgets.QPushButton:
    made = QtWidgets.QPushButton(text)
    made.setProperty("main", main)
    made.setAutoDefault(True)
    made.clicked.connect(lambda: action())
    return made


def make_main(chosen: QtWidgets.QPushButton, *among: QtWidgets.QPushButton) -> None:
    """Make one of these buttons stand out as the next step."""
    for each in among:
        each.setProperty("main", each is chosen)
        # Qt reads properties only when a style is applied.
        each.setStyleSheet("/**/")
        each.setStyleSheet("")


def fill(box: QtWidgets.QComboBox, items: Iterable[str], chosen: str = "") -> None:
    # The items may be read lazily from the box itself, so they are taken before it is emptied.
    texts = dict.fromkeys(filter(None, [*items, chosen]))
    box.clear()
    box.addItems(texts)
    box.setCurrentText(chosen)


def combo() -> QtWidgets.QComboBox:
    """Return a list whose longest entry does not widen the window."""
    made = QtWidgets.QComboBox()
    made.setSizeAdjustPolicy(made.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    made.setMinimumContentsLength(10)
    return made


def row(*widgets: QtWidgets.QWidget | None) -> QtWidgets.QHBoxLayout:
    """Lay widgets side by side; None is space that stretches."""
    layout = QtWidgets.QHBoxLayout()
    for widget in widgets:
        if widget is None:
            layout.addStretch()
        else:
            layout.addWidget(widget)
    return layout


class _Plot(pg.PlotWidget):
    def sizeHint(self) -> QtCore.QSize:
        # pyqtgraph asks for 600 × 480, which squeezes its neighbours on a small screen.
        return QtCore.QSize(160, 90)


def plot(left: str, bottom: str) -> pg.PlotWidget:
    made = _Plot()
    for side, text in (("left", left), ("bottom", bottom)):
        made.getAxis(side).enableAutoSIPrefix(False)
        made.getAxis(side).setLabel(text or None)
    made.setMouseEnabled(False, False)
    made.setMenuEnabled(False)
    made.hideButtons()
    made.setFocusPolicy(QtCore.Qt.FocusPolicy.NoFocus)
    return made


def caption(text: str, control: QtWidgets.QWidget) -> QtWidgets.QLabel:
    """Return a label whose underlined letter leads to `control`."""
    made = QtWidgets.QLabel(text)
    made.setBuddy(control)
    return made
