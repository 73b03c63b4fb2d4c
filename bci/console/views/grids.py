"""Heat maps with text in their cells: the keyboard's posterior and the confusion matrix."""

from collections import Counter
from collections.abc import Sequence

from PyQt6 import QtCore, QtGui, QtWidgets

from bci.console import theme
from bci.display.wrapping import LEADING, wrap_largest
from bci.paradigms.keyboard import WORDS, face
from bci.session.updates import Posterior, Seen

#: A cell's text, and its heat from 0 to 1; None for a heading.
Cell = tuple[str, float | None]

_COLD_RGB = (0.1, 0.12, 0.16)
_HOT_RGB = (1.0, 0.82, 0.25)
#: On a cell that is hotter than this, the text is black.
_BRIGHT_HEAT = 0.5
_SMALLEST_TEXT_SCALE = 0.5
_LARGEST_TEXT_SCALE = 1.15
_MOST_CLASSES = 16


class _Grid(QtWidgets.QWidget):
    def __init__(self, title: str) -> None:
        super().__init__()
        self.title = title
        self._needs_redraw = False
        self._rows: Sequence[Sequence[Cell]] = ()
        self.setAccessibleName(title)

    def refresh(self) -> None:
        if self._needs_redraw:
            self._needs_redraw = False
            self.update()

    def _holds_offers(self, row: int) -> bool:
        """Such a row is twice as high and outlined, and gives its longer words the wider cells."""
        return False

    def paintEvent(self, event: QtGui.QPaintEvent | None) -> None:
        painter = QtGui.QPainter(self)
        top = self.fontMetrics().height() + 8
        painter.drawText(0, 0, self.width(), top, QtCore.Qt.AlignmentFlag.AlignVCenter, self.title)
        columns = max(map(len, self._rows), default=1)
        shares = [2 if self._holds_offers(number) else 1 for number in range(len(self._rows))]
        unit = (self.height() - top) / max(1, sum(shares))
        y = float(top)
        for row, share in zip(self._rows, shares, strict=True):
            needs = [self._needed_width(text) if share > 1 else 1.0 for text, _ in row]
            x = 0.0
            stretch = self.width() * len(row) / columns / max(1.0, sum(needs))
            for cell, need in zip(row, needs, strict=True):
                box = QtCore.QRectF(x, y, need * stretch - 1, share * unit - 1)
                self._paint_cell(painter, box, *cell)
                if share > 1:
                    painter.setPen(QtGui.QColor("#565d68"))
                    painter.drawRect(box.adjusted(0, 0, -1, -1))
                x += need * stretch
            y += share * unit

    def _needed_width(self, text: str) -> float:
        length = self.fontMetrics().horizontalAdvance
        return 8 + max(length("MM"), length(text) / 2, *map(length, text.split()))

    def _paint_cell(
        self, painter: QtGui.QPainter, box: QtCore.QRectF, text: str, heat: float | None
    ) -> None:
        if heat is not None:
            mix = (a + heat * (b - a) for a, b in zip(_COLD_RGB, _HOT_RGB, strict=True))
            painter.fillRect(box, QtGui.QColor.fromRgbF(*mix))
        font = self.font()
        length = self.fontMetrics().horizontalAdvance
        em = QtGui.QFontInfo(font).pixelSize()
        lines, scale = wrap_largest(
            text, box.width() - 6, box.height() / em, _LARGEST_TEXT_SCALE, length
        )
        scale = max(_SMALLEST_TEXT_SCALE, scale)
        font.setPointSizeF(font.pointSizeF() * scale)
        painter.setFont(font)
        painter.setPen(QtGui.QColor("black" if (heat or 0) > _BRIGHT_HEAT else theme.TEXT))
        for number, line in enumerate(lines):
            place = box.translated(0, (number - (len(lines) - 1) / 2) * LEADING * scale * em)
            painter.drawText(place, QtCore.Qt.AlignmentFlag.AlignCenter, line)


class Keys(_Grid):
    def __init__(self, rows: tuple[tuple[str, ...], ...]) -> None:
        super().__init__("Keyboard")
        self._keys = rows
        self._decoding = False
        self._rows = [[(_name(symbol), 0.0) for symbol in row] for row in rows]

    def _holds_offers(self, row: int) -> bool:
        return any(symbol in WORDS for symbol in self._keys[row])

    def cue(self, attended: str) -> None:
        """Until there is a posterior, show the key that is asked for."""
        if not self._decoding:
            self.title = f"Asked for: {_name(attended)}"
            self._needs_redraw = True
            self._rows = [[(_name(s), float(s == attended)) for s in row] for row in self._keys]

    def set(self, posterior: Posterior) -> None:
        self._decoding = True
        self._keys = posterior.rows or self._keys
        symbols = [symbol for row in self._keys for symbol in row]
        chances = dict(zip(symbols, map(float, posterior.probabilities), strict=True))
        best = max(symbols, key=chances.__getitem__)
        faces = {symbol: posterior.faces.get(symbol, _name(symbol)) for symbol in symbols}
        self.title = f"Most likely: {faces[best]} ({chances[best]:.0%})"
        if not chances[best]:
            self.title = "Asleep"
        # The square root makes the less likely keys visible too.
        self._rows = [[(faces[s], chances[s] ** 0.5) for s in row] for row in self._keys]
        self._needs_redraw = True


def _name(symbol: str) -> str:
    """Name a key whose word, if it has one, is not known here."""
    return f"word {WORDS.index(symbol) + 1}" if symbol in WORDS else face(symbol)


class Confusion(_Grid):
    def __init__(self) -> None:
        super().__init__("Predictions appear when a model is used.")
        self._counts: Counter[tuple[str, str]] = Counter()

    def add(self, seen: Seen) -> None:
        if not seen.prediction:
            return
        self.title = f"Predicted: {seen.prediction}"
        self._needs_redraw = True
        if seen.label:
            self.title += f" (was {seen.label})"
            self._counts[seen.label, seen.prediction] += 1
        names = sorted({name for pair in self._counts for name in pair})[:_MOST_CLASSES]
        rows: list[list[Cell]] = [[("was ↓", None), *((name, None) for name in names)]]
        for name in names:
            counts = [self._counts[name, predicted] for predicted in names]
            rows.append([(name, None), *((str(n), n / max(1, sum(counts))) for n in counts)])
        self._rows = rows
