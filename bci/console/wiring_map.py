"""A picture of the head from above, with each electrode, its pin, the reference and the ground."""

import re

from PyQt6 import QtCore, QtGui, QtWidgets

from bci.console import theme
from bci.console.head import draw_head
from bci.processing.positions import position
from bci.session.sitting.placement import Placement

Place = tuple[float, float]

_BOARD, _DAISY, _REFERENCE, _GROUND = "#56b4e9", "#e69f00", "#ffffff", "#3fc380"
_EAR, _MASTOID, _FOREHEAD = (1.13, 0.0), (1.03, -0.45), (0.38, 0.92)
_CENTRED = QtCore.Qt.AlignmentFlag.AlignCenter | QtCore.Qt.TextFlag.TextDontClip
#: Of the head's radius. Neighbours in the 10-10 system are a fifth of it apart.
_DISC = 0.1


def places(text: str, other_side: bool = False) -> list[Place]:
    """Return where words such as `Cz`, `A2` or `both mastoids` point, if anywhere.

    With no side named, it is the left or, with `other_side`, the right.
    """
    words = set(re.findall(r"[a-z]+\d*", text.lower()))
    if known := position(text):
        return [known]
    if "forehead" in words:
        return [_FOREHEAD]
    if words & {"mastoid", "mastoids", "m1", "m2"}:
        x, y = _MASTOID
    elif words & {"ear", "ears", "earlobe", "earlobes", "a1", "a2"}:
        x, y = _EAR
    else:
        return []
    both = bool(words & {"both", "linked", "ears", "earlobes", "mastoids"})
    left, right = bool(words & {"left", "a1", "m1"}), bool(words & {"right", "a2", "m2"})
    if not (left or right):
        left, right = both or not other_side, both or other_side
    return [(-x, y)] * left + [(x, y)] * right


class WiringMap(QtWidgets.QWidget):
    """Electrodes are discs, and the reference and the ground are tiles."""

    def __init__(self) -> None:
        super().__init__()
        self.placement = Placement(())
        self.setMinimumSize(360, 340)
        self.setAccessibleName("Where the electrodes go")

    def set(self, placement: Placement) -> None:
        self.placement = placement
        self.setAccessibleDescription(", ".join(" ".join(lead) for lead in self._leads()))
        self.update()

    def paintEvent(self, event: QtGui.QPaintEvent | None) -> None:
        painter, shown = QtGui.QPainter(self), self.placement
        painter.setRenderHint(painter.RenderHint.Antialiasing)
        radius = min(self.width() / 2.65, self.height() / 2.42)
        painter.translate(self.width() / 2, (self.height() - 0.1 * radius) / 2)
        draw_head(painter, radius)
        for side, x in (("left", -0.92), ("right", 0.92)):
            _write(painter, QtCore.QPointF(x, -0.8) * radius, side, 0.06 * radius, theme.FAINT)
        undrawn = []
        for pin, site in self._leads():
            colour = _DAISY if pin.startswith("Daisy") else _BOARD
            for place in (found := places(site)):
                _disc(painter, place, radius, site, pin.rpartition(" ")[2], colour)
            undrawn += [site] * (not found)
        reference = places(shown.reference)
        ground = places(shown.ground, other_side=any(x < 0 for x, _ in reference))
        for role, text, found, pin, colour in (
            ("reference", shown.reference, reference, shown.reference_pin, _REFERENCE),
            ("ground", shown.ground, ground, shown.ground_pin, _GROUND),
        ):
            for place in found:
                _tile(painter, place, radius, role, pin, colour)
            undrawn += [f"{role} ({text})"] * (bool(text) and not found)
        notes = ["Orange pins are the Daisy's."] * any("Daisy" in pin for pin, _ in self._leads())
        notes += [f"Not drawn: {', '.join(undrawn[:4])}{'…' * (len(undrawn) > 4)}"] * bool(undrawn)
        below = QtCore.QPointF(0, 1.15 * radius)
        _write(painter, below, "  ".join(notes), 0.06 * radius, theme.FAINT)

    def _leads(self) -> list[tuple[str, str]]:
        """Return each electrode's pin and site; a fixed headset's pairs share electrodes."""
        shown = self.placement
        if shown.pins:
            return [(pin, site) for pin, site in zip(shown.pins, shown.sites, strict=True) if site]
        sites = dict.fromkeys(site for pair in shown.sites for site in pair.split("-"))
        return [("", site) for site in sites]


def _disc(
    painter: QtGui.QPainter, place: Place, radius: float, site: str, pin: str, colour: str
) -> None:
    centre = _take_brush(painter, place, radius, colour)
    painter.drawEllipse(centre, _DISC * radius, _DISC * radius)
    _label(painter, centre, radius, site, pin)


def _tile(
    painter: QtGui.QPainter, place: Place, radius: float, role: str, pin: str, colour: str
) -> None:
    box = QtCore.QRectF(0, 0, 0.36 * radius, 1.8 * _DISC * radius)
    box.moveCenter(_take_brush(painter, place, radius, colour))
    painter.drawRoundedRect(box, 5, 5)
    _label(painter, box.center(), radius, role, pin)


def _take_brush(
    painter: QtGui.QPainter, place: Place, radius: float, colour: str
) -> QtCore.QPointF:
    painter.setPen(QtGui.QColor("black"))
    painter.setBrush(QtGui.QColor(colour))
    return QtCore.QPointF(place[0], -place[1]) * radius


def _label(
    painter: QtGui.QPainter, centre: QtCore.QPointF, radius: float, name: str, pin: str
) -> None:
    apart = QtCore.QPointF(0, 0.034 * radius * bool(pin))
    _write(painter, centre - apart, name, 0.058 * radius, "black", bold=True)
    _write(painter, centre + apart, pin, 0.056 * radius, "black")


def _write(
    painter: QtGui.QPainter,
    centre: QtCore.QPointF,
    text: str,
    pixels: float,
    colour: str,
    bold: bool = False,
) -> None:
    font = painter.font()
    font.setPixelSize(max(8, round(pixels)))
    font.setBold(bold)
    painter.setFont(font)
    painter.setPen(QtGui.QColor(colour))
    painter.drawText(QtCore.QRectF(centre.x() - 1, centre.y() - 1, 2, 2), _CENTRED, text)
