"""A picture of the head from above, with each electrode, its pin, the reference and the ground."""

import re

from PyQt6 import QtCore, QtGui, QtWidgets

from bci.console import theme
from bci.console.head import draw_head
from bci.processing.positions import position
from bci.session.sitting.placement import Placement

Place = tuple[float, float]

_BOARD = "#56b4e9"
_DAISY = "#e69f00"
_REFERENCE = "#ffffff"
_GROUND = "#3fc380"
_EAR = (1.13, 0.0)
_MASTOID = (1.03, -0.45)
_FOREHEAD = (0.38, 0.92)
_CENTRED = QtCore.Qt.AlignmentFlag.AlignCenter | QtCore.Qt.TextFlag.TextDontClip
_MOST_UNDRAWN_NAMED = 4

# Sizes are in radii of the head. Neighbours in the 10-10 system are 0.2 apart.
_DISC_RADIUS = 0.1
_TILE_WIDTH = 0.36
_NOTE_HEIGHT = 0.06
_NAME_HEIGHT = 0.058
_PIN_HEIGHT = 0.056
_HALF_LINE_SPACING = 0.034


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
    left = bool(words & {"left", "a1", "m1"})
    right = bool(words & {"right", "a2", "m2"})
    if not (left or right):
        left = both or not other_side
        right = both or other_side
    found = []
    if left:
        found.append((-x, y))
    if right:
        found.append((x, y))
    return found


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
        painter = QtGui.QPainter(self)
        shown = self.placement
        painter.setRenderHint(painter.RenderHint.Antialiasing)
        radius = min(self.width() / 2.65, self.height() / 2.42)
        painter.translate(self.width() / 2, (self.height() - 0.1 * radius) / 2)
        draw_head(painter, radius)
        for side, x in (("left", -0.92), ("right", 0.92)):
            _write(
                painter, QtCore.QPointF(x, -0.8) * radius, side, _NOTE_HEIGHT * radius, theme.FAINT
            )
        undrawn = []
        for pin, site in self._leads():
            colour = _DAISY if pin.startswith("Daisy") else _BOARD
            found = places(site)
            for place in found:
                _disc(painter, place, radius, site, pin.rpartition(" ")[2], colour)
            if not found:
                undrawn.append(site)
        reference = places(shown.reference)
        ground = places(shown.ground, other_side=any(x < 0 for x, _ in reference))
        for role, text, found, pin, colour in (
            ("reference", shown.reference, reference, shown.reference_pin, _REFERENCE),
            ("ground", shown.ground, ground, shown.ground_pin, _GROUND),
        ):
            for place in found:
                _tile(painter, place, radius, role, pin, colour)
            if text and not found:
                undrawn.append(f"{role} ({text})")
        below = QtCore.QPointF(0, 1.15 * radius)
        _write(painter, below, self._footnote(undrawn), _NOTE_HEIGHT * radius, theme.FAINT)

    def _footnote(self, undrawn: list[str]) -> str:
        notes = []
        if any("Daisy" in pin for pin, _ in self._leads()):
            notes.append("Orange pins are the Daisy's.")
        if undrawn:
            names = ", ".join(undrawn[:_MOST_UNDRAWN_NAMED])
            if len(undrawn) > _MOST_UNDRAWN_NAMED:
                names += "…"
            notes.append(f"Not drawn: {names}")
        return "  ".join(notes)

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
    painter.drawEllipse(centre, _DISC_RADIUS * radius, _DISC_RADIUS * radius)
    _label(painter, centre, radius, site, pin)


def _tile(
    painter: QtGui.QPainter, place: Place, radius: float, role: str, pin: str, colour: str
) -> None:
    box = QtCore.QRectF(0, 0, _TILE_WIDTH * radius, 1.8 * _DISC_RADIUS * radius)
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
    apart = QtCore.QPointF()
    if pin:
        apart.setY(_HALF_LINE_SPACING * radius)
    _write(painter, centre - apart, name, _NAME_HEIGHT * radius, "black", bold=True)
    _write(painter, centre + apart, pin, _PIN_HEIGHT * radius, "black")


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
