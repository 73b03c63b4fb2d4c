"""The electrodes on a map of the head. Shape and word tell their quality, as well as colour."""

import math
from collections.abc import Sequence

from PyQt6 import QtCore, QtGui, QtWidgets

from bci.console import theme
from bci.processing.positions import position
from bci.processing.quality import ChannelQuality

_CENTRED = QtCore.Qt.AlignmentFlag.AlignCenter | QtCore.Qt.TextFlag.TextDontClip


def draw_head(painter: QtGui.QPainter, radius: float) -> None:
    """Draw the outline of a head around the origin, with its nose up."""
    painter.setPen(QtGui.QPen(QtGui.QColor(theme.FAINT), 2))
    painter.drawEllipse(QtCore.QPointF(), radius, radius)
    nose = [(-0.12, -0.99), (0, -1.13), (0.12, -0.99)]
    painter.drawPolyline(QtGui.QPolygonF(QtCore.QPointF(x, y) * radius for x, y in nose))


class HeadMap(QtWidgets.QWidget):
    """A good electrode is a disc with a tick, a bad one a square with a cross and its fault."""

    def __init__(self) -> None:
        super().__init__()
        self.qualities: Sequence[ChannelQuality] = ()
        self.setMinimumSize(300, 300)
        self.setAccessibleName("Electrodes on the head")

    def set(self, qualities: Sequence[ChannelQuality]) -> None:
        self.qualities = qualities
        self.setAccessibleDescription(", ".join(f"{q.name} {q.verdict}" for q in qualities))
        self.update()

    def paintEvent(self, event: QtGui.QPaintEvent | None) -> None:
        painter = QtGui.QPainter(self)
        painter.setRenderHint(painter.RenderHint.Antialiasing)
        painter.translate(self.width() / 2, self.height() / 2)
        radius = min(self.width(), self.height()) / 2.35
        draw_head(painter, radius)
        places = [position(quality.name) for quality in self.qualities]
        if not all(places):
            # Without known places they stand in a grid, in the order of their inputs.
            side = math.ceil(len(places) ** 0.5)
            steps = [1.5 * (index + 0.5) / side - 0.75 for index in range(side)]
            places = [(x, -y) for y in steps for x in steps]
        crowded = len(self.qualities) > 24
        size = radius * (0.04 if crowded else 0.065)
        for quality, place in zip(self.qualities, filter(None, places), strict=False):
            centre = QtCore.QPointF(place[0], -place[1]) * radius
            self._electrode(painter, quality, centre, size, crowded)

    def _electrode(
        self,
        painter: QtGui.QPainter,
        quality: ChannelQuality,
        centre: QtCore.QPointF,
        size: float,
        crowded: bool,
    ) -> None:
        good, font = quality.verdict == "good", self.font()
        box = QtCore.QRectF(centre.x() - size, centre.y() - size, 2 * size, 2 * size)
        painter.setPen(QtGui.QColor("black"))
        painter.setBrush(QtGui.QColor(theme.GOOD if good else theme.BAD))
        painter.drawEllipse(box) if good else painter.drawRect(box)
        font.setPointSizeF(font.pointSizeF() * (0.75 if crowded else 1.0))
        painter.setFont(font)
        painter.drawText(box, _CENTRED, "✓" if good else "✕")
        painter.setPen(QtGui.QColor(theme.TEXT if good else theme.BAD))
        text = quality.name if good or crowded else f"{quality.name} {quality.verdict}"
        below = size + painter.fontMetrics().height() / 2
        painter.drawText(box.translated(0, below), _CENTRED, text)
