"""The electrodes on a map of the head. Shape and word tell their quality, as well as colour."""

import functools
import itertools
import math
from collections.abc import Sequence

from PyQt6 import QtCore, QtGui, QtWidgets

from bci.console import theme
from bci.processing.positions import position
from bci.processing.quality import ChannelQuality

_CENTRED = QtCore.Qt.AlignmentFlag.AlignCenter | QtCore.Qt.TextFlag.TextDontClip
#: With more electrodes than this, the marks and the text are smaller.
_CROWDED_ABOVE = 24
_MOST_FAULTS_SPELT_OUT = 8
#: The widget's size in radii of the head, which leaves room for the nose.
_RADII_ACROSS = 2.35
#: The directions in which a label may lie from its mark, the best first.
_SIDES = ((0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1))


def draw_head(painter: QtGui.QPainter, radius: float) -> None:
    """Draw the outline of a head around the origin, with its nose up."""
    painter.setPen(QtGui.QPen(QtGui.QColor(theme.FAINT), 2))
    painter.drawEllipse(QtCore.QPointF(), radius, radius)
    nose = [(-0.12, -0.99), (0, -1.13), (0.12, -0.99)]
    painter.drawPolyline(QtGui.QPolygonF(QtCore.QPointF(x, y) * radius for x, y in nose))


@functools.lru_cache(maxsize=2)
def place_labels(
    centres: tuple[tuple[float, float], ...], reach: float, sizes: tuple[tuple[int, int], ...]
) -> list[QtCore.QRectF]:
    """Give each label the nearest place that no other label, and no mark of radius `reach`, has."""
    taken = [QtCore.QRectF(x - reach, y - reach, 2 * reach, 2 * reach) for x, y in centres]
    for (x, y), (width, height) in zip(centres, sizes, strict=True):
        for step in itertools.count():
            ring, side = divmod(step, len(_SIDES))
            (right, down) = _SIDES[side]
            gap = reach + 1 + ring * height / 2
            box = QtCore.QRectF(0, 0, width, height)
            across = right * (gap + width / 2)
            along = down * (gap + height / 2)
            box.moveCenter(QtCore.QPointF(x + across, y + along))
            if not any(map(box.intersects, taken)):
                taken.append(box)
                break
    return taken[len(centres) :]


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
        radius = min(self.width(), self.height()) / _RADII_ACROSS
        draw_head(painter, radius)
        places = [position(quality.name) for quality in self.qualities]
        if not all(places):
            # Without known places they stand in a grid, in the order of their inputs.
            side = math.ceil(len(places) ** 0.5)
            steps = [1.5 * (index + 0.5) / side - 0.75 for index in range(side)]
            places = [(x, -y) for y in steps for x in steps]
        crowded = len(self.qualities) > _CROWDED_ABOVE
        size = radius * (0.04 if crowded else 0.065)
        font = self.font()
        font.setPointSizeF(font.pointSizeF() * (0.75 if crowded else 1.0))
        painter.setFont(font)
        # With many faults there is room for the names alone; the advice below tells the rest.
        brief = crowded or sum(q.verdict != "good" for q in self.qualities) > _MOST_FAULTS_SPELT_OUT
        texts = [
            q.name if brief or q.verdict == "good" else f"{q.name}\n{q.verdict}"
            for q in self.qualities
        ]
        measured = [painter.fontMetrics().size(0, text) for text in texts]
        centres = tuple((x * radius, -y * radius) for x, y in filter(None, places))[: len(texts)]
        labels = place_labels(centres, size, tuple((m.width() + 4, m.height()) for m in measured))
        for quality, centre, text, label in zip(
            self.qualities, centres, texts, labels, strict=True
        ):
            good = quality.verdict == "good"
            _draw_electrode(painter, QtCore.QPointF(*centre), size, good, text, label)


def _draw_electrode(
    painter: QtGui.QPainter,
    centre: QtCore.QPointF,
    size: float,
    good: bool,
    text: str,
    label: QtCore.QRectF,
) -> None:
    painter.setPen(QtGui.QColor(theme.TEXT if good else theme.BAD))
    painter.drawText(label, _CENTRED, text)
    nearest = QtCore.QPointF(
        min(max(centre.x(), label.left()), label.right()),
        min(max(centre.y(), label.top()), label.bottom()),
    )
    if QtCore.QLineF(centre, nearest).length() > size + 3:
        painter.drawLine(centre, nearest)
    box = QtCore.QRectF(centre.x() - size, centre.y() - size, 2 * size, 2 * size)
    painter.setPen(QtGui.QColor("black"))
    painter.setBrush(QtGui.QColor(theme.GOOD if good else theme.BAD))
    if good:
        painter.drawEllipse(box)
    else:
        painter.drawRect(box)
    painter.drawText(box, _CENTRED, "✓" if good else "✕")
