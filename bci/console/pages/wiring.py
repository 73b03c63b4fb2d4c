"""The page that shows where the electrodes go, and asks what is really wired."""

import itertools
from collections.abc import Sequence
from dataclasses import replace

from PyQt6 import QtWidgets

from bci.console import theme
from bci.console.wiring_map import WiringMap
from bci.session.sitting.placement import Placement, Wired

UNUSED = "unused"
_SITES = (
    "Fp1 Fpz Fp2 AFz F7 F3 Fz F4 F8 FC1 FCz FC2 T7 C3 Cz C4 T8 "
    "CP3 CPz CP4 P7 P3 Pz P4 P8 PO7 PO3 POz PO4 PO8 O1 Oz O2"
)
_ELSEWHERE = (
    *(f"{side} {part}" for part in ("earlobe", "mastoid") for side in ("left", "right")),
    *("both earlobes", "both mastoids", "Fpz", "AFz", "Cz"),
)
_PINS_A_COLUMN = 8


class WiringPage(QtWidgets.QWidget):
    """`sites` has a list for each pin, which also takes any name that is typed."""

    def __init__(self) -> None:
        super().__init__()
        self.map = WiringMap()
        self.hint = theme.label()
        self.sites: list[QtWidgets.QComboBox] = []
        self.reference = self._site_box(_ELSEWHERE)
        self.ground = self._site_box(_ELSEWHERE)
        self.back = theme.button("&Back", lambda: None)
        self.restore = theme.button("&Use the suggested places", lambda: self._fill(self._usual))
        self.proceed = theme.button("&Connect", lambda: None, main=True)
        self._usual = Placement(())
        self._pins = QtWidgets.QScrollArea()
        self._pins.setWidgetResizable(True)
        self._pins.setFrameShape(self._pins.Shape.NoFrame)
        self._pins.setFocusPolicy(self.map.focusPolicy())
        self._others = QtWidgets.QFormLayout()
        self._others.addRow("&Reference", self.reference)
        self._others.addRow("&Ground", self.ground)
        side = QtWidgets.QVBoxLayout()
        views = QtWidgets.QHBoxLayout()
        side.addWidget(self.hint)
        side.addLayout(self._others)
        side.addWidget(self._pins, 1)
        views.addWidget(self.map, 5)
        views.addLayout(side, 3)
        layout = theme.page_layout(self, "Where do the electrodes go?")
        layout.addLayout(views, 1)
        layout.addLayout(theme.row(self.back, None, self.restore, self.proceed))

    def present(self, usual: Placement, wired: Wired) -> None:
        """Show a device's `usual` placement as a person has `wired` it."""
        self._usual = usual
        self.sites = [self._site_box([UNUSED, *_SITES.split()]) for _ in usual.pins]
        self._lay_out_pins()
        for box, role, pin in (
            (self.reference, "&Reference", usual.reference_pin),
            (self.ground, "&Ground", usual.ground_pin),
        ):
            if isinstance(label := self._others.labelForField(box), QtWidgets.QLabel):
                label.setText(f"{role} ({pin})" if pin else role)
        ask = "If yours is wired differently, say so here."
        fixed = "These are the device's own sites."
        self.hint.setText(f"{usual.hint} {ask}".strip() if usual.pins else fixed)
        self._fill(usual.rewired(wired))

    def chosen(self) -> Wired:
        return self._usual.difference(self._entered())

    def _entered(self) -> Placement:
        names = [box.currentText().strip() for box in self.sites]
        sites = tuple("" if name.lower() == UNUSED else name for name in names)
        reference, ground = (box.currentText().strip() for box in (self.reference, self.ground))
        sites = sites or self._usual.sites
        return replace(self._usual, sites=sites, reference=reference, ground=ground)

    def _fill(self, placement: Placement) -> None:
        for box, site in zip(self.sites, placement.sites, strict=False):
            _choose(box, site or UNUSED)
        _choose(self.reference, placement.reference)
        _choose(self.ground, placement.ground)
        self._redraw()

    def _redraw(self) -> None:
        self.map.set(self._entered())

    def _site_box(self, choices: Sequence[str]) -> QtWidgets.QComboBox:
        box = theme.combo()
        box.addItems(choices)
        box.setEditable(True)
        box.setMinimumContentsLength(3)
        box.setInsertPolicy(box.InsertPolicy.NoInsert)
        box.currentTextChanged.connect(self._redraw)
        return box

    def _lay_out_pins(self) -> None:
        holder = QtWidgets.QWidget()
        self._pins.setWidget(holder)
        grid = QtWidgets.QGridLayout(holder)
        grid.setContentsMargins(0, 8, 0, 0)
        rows = max(_PINS_A_COLUMN, (len(self.sites) + 1) // 2)
        for index, (pin, box) in enumerate(zip(self._usual.pins, self.sites, strict=True)):
            column, row = divmod(index, rows)
            box.setAccessibleName(f"The site of {pin}")
            grid.addWidget(QtWidgets.QLabel(pin), row, 2 * column)
            grid.addWidget(box, row, 2 * column + 1)
            grid.setColumnStretch(2 * column + 1, 1)
        grid.setRowStretch(rows, 1)
        order = [self.reference, self.ground, *self.sites, self.back, self.restore, self.proceed]
        for first, second in itertools.pairwise(order):
            self.setTabOrder(first, second)


def _choose(box: QtWidgets.QComboBox, text: str) -> None:
    box.setCurrentIndex(box.findText(text))
    box.setEditText(text)
