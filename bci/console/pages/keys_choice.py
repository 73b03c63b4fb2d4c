"""Choosing what the person sees: the layout, the keyboard and the flash."""

from collections.abc import Sequence
from pathlib import Path

from PyQt6 import QtCore, QtWidgets

from bci.console import theme
from bci.session.sitting.people import Person

_LAYOUTS = {"matrix": "All keys at once", "rsvp": "One key at a time"}
_BOARDS = "Boards (*.obf *.obz *.toml);;All (*)"


class KeysChoice(QtWidgets.QWidget):
    """`chosen` carries the values of a `Person` that the carer has changed."""

    chosen = QtCore.pyqtSignal(dict, arguments=["values"])

    def __init__(self) -> None:
        super().__init__()
        self.layouts = theme.combo()
        self.keyboard = theme.combo()
        self.flash = theme.combo()
        self.board = theme.button("&Open a board…", self._open_board)
        self.hint = theme.label(colour=theme.ACCENT)
        self._keyboards: list[str] = []
        self._flashes: list[str] = []
        for name, text in _LAYOUTS.items():
            self.layouts.addItem(text, name)
        self.layouts.setToolTip("One key at a time needs no eye movement, but is slower.")
        grid = QtWidgets.QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        boxes = {
            "layout": ("&Layout", self.layouts),
            "flash": ("&Flash with", self.flash),
            "keyboard": ("&Keyboard", self.keyboard),
        }
        for column, (key, (text, box)) in enumerate(boxes.items()):
            grid.addWidget(theme.caption(text, box), 0, column)
            grid.addWidget(box, 1, column)
            grid.setColumnStretch(column, 1)
            box.activated.connect(lambda _, k=key, b=box: self.chosen.emit({k: b.currentData()}))
        grid.addWidget(self.board, 1, len(boxes))
        grid.addWidget(self.hint, 2, 0, 1, len(boxes) + 1)

    def offer(self, keyboards: Sequence[str], flashes: Sequence[str]) -> None:
        self._keyboards = list(keyboards)
        self._flashes = list(flashes)

    def present(self, person: Person) -> None:
        self.layouts.setCurrentIndex(self.layouts.findData(person.layout))
        _list(self.keyboard, self._keyboards, person.keyboard)
        _list(self.flash, self._flashes, person.flash)
        others = (person.model_copy(update={"layout": name}) for name in _LAYOUTS)
        lacking = not person.model() and any(other.model() for other in others)
        self.hint.setText("This layout needs a calibration of its own. The other one's is kept.")
        self.hint.setVisible(lacking)

    def _open_board(self) -> None:
        ask = QtWidgets.QFileDialog.getOpenFileName
        if path := ask(self, "The board to spell with", str(Path.home()), _BOARDS)[0]:
            self.chosen.emit({"keyboard": path})


def _list(box: QtWidgets.QComboBox, names: Sequence[str], chosen: str) -> None:
    """A file is listed by its name alone."""
    box.clear()
    for name in dict.fromkeys([*names, chosen]):
        box.addItem(Path(name).name, name)
    box.setCurrentIndex(box.findData(chosen))
