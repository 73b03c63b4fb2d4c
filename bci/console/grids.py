"""Heat maps with text in their cells: the keyboard's posterior and the confusion matrix."""

from collections import Counter
from collections.abc import Sequence

from PyQt6 import QtCore, QtGui, QtWidgets

from bci.console import theme
from bci.paradigms.keyboard import face
from bci.session.updates import Posterior, Seen

#: A cell's text, and its heat from 0 to 1; None for a heading.
Cell = tuple[str, float | None]


class _Grid(QtWidgets.QWidget):
    def __init__(self, title: str) -> None:
        super().__init__()
        self.title, self._fresh = title, False
        self._rows: Sequence[Sequence[Cell]] = ()
        self.setAccessibleName(title)

    def refresh(self) -> None:
        if self._fresh:
            self._fresh = False
            self.update()

    def paintEvent(self, event: QtGui.QPaintEvent | None) -> None:
        painter, top = QtGui.QPainter(self), self.fontMetrics().height() + 8
        painter.drawText(0, 0, self.width(), top, QtCore.Qt.AlignmentFlag.AlignVCenter, self.title)
        width = self.width() / max(map(len, self._rows), default=1)
        height = (self.height() - top) / max(1, len(self._rows))
        for y, row in enumerate(self._rows):
            for x, (text, heat) in enumerate(row):
                box = QtCore.QRectF(x * width, top + y * height, width - 1, height - 1)
                if heat is not None:
                    cold, hot = (0.1, 0.12, 0.16), (1.0, 0.82, 0.25)
                    mix = (a + heat * (b - a) for a, b in zip(cold, hot, strict=True))
                    painter.fillRect(box, QtGui.QColor.fromRgbF(*mix))
                font = self.font()
                fits = (width - 4) / max(1, self.fontMetrics().horizontalAdvance(text))
                font.setPointSizeF(
                    font.pointSizeF() * max(0.6, min(1.15, fits, 1.2 * height / top))
                )
                painter.setFont(font)
                painter.setPen(QtGui.QColor("black" if (heat or 0) > 0.5 else theme.TEXT))
                painter.drawText(box, QtCore.Qt.AlignmentFlag.AlignCenter, text)


class Keys(_Grid):
    def __init__(self, rows: tuple[tuple[str, ...], ...]) -> None:
        super().__init__("Keyboard")
        self._keys, self._decoding = rows, False
        self._rows = [[(face(symbol), 0.0) for symbol in row] for row in rows]

    def cue(self, attended: str) -> None:
        """Until there is a posterior, show the key that is asked for."""
        if not self._decoding:
            self.title, self._fresh = f"Asked for: {face(attended)}", True
            self._rows = [[(face(s), float(s == attended)) for s in row] for row in self._keys]

    def set(self, posterior: Posterior) -> None:
        self._decoding = True
        symbols = [symbol for row in self._keys for symbol in row]
        chances = dict(zip(symbols, map(float, posterior.probabilities), strict=True))
        best = max(symbols, key=chances.__getitem__)
        self.title = f"Most likely: {posterior.faces[best]} ({chances[best]:.0%})"
        # The root lets the runners-up show.
        self._rows = [[(posterior.faces[s], chances[s] ** 0.5) for s in row] for row in self._keys]
        self._fresh = True


class Confusion(_Grid):
    def __init__(self) -> None:
        super().__init__("Predictions appear when a model is used.")
        self._counts: Counter[tuple[str, str]] = Counter()

    def add(self, seen: Seen) -> None:
        if not seen.prediction:
            return
        self.title, self._fresh = f"Predicted: {seen.prediction}", True
        if seen.label:
            self.title += f" (was {seen.label})"
            self._counts[seen.label, seen.prediction] += 1
        names = sorted({name for pair in self._counts for name in pair})[:16]
        rows: list[list[Cell]] = [[("was ↓", None), *((name, None) for name in names)]]
        for name in names:
            counts = [self._counts[name, predicted] for predicted in names]
            rows.append([(name, None), *((str(n), n / max(1, sum(counts))) for n in counts)])
        self._rows = rows
