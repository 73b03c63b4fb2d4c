"""The first page: who is typing, and with which device."""

from collections.abc import Collection, Iterable
from typing import Any

from PyQt6 import QtWidgets

from bci.console import theme
from bci.session.sitting.people import Device, Person


class StartPage(QtWidgets.QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.person = theme.combo()
        self.device = theme.combo()
        self.port = theme.combo()
        self.screens = theme.combo()
        for box, hint in ((self.person, "Type a name"), (self.port, "None needed, or unknown")):
            box.setEditable(True)
            box.setCompleter(None)
            if editor := box.lineEdit():
                editor.setPlaceholderText(hint)
        self.screens.addItem("A window beside this one")
        for number, screen in enumerate(theme.screens(), 1):
            size = screen.size()
            self.screens.addItem(f"All of screen {number} ({size.width()} × {size.height()})")
        self.publish = QtWidgets.QCheckBox("Send markers and typed text to other programs (&LSL)")
        self.search = theme.button("Search a&gain")
        self.check = theme.button("&Check the electrodes", main=True)
        self.spell = theme.button("&Spell with the last calibration")
        self.more = theme.button("M&essages and settings")
        self.replay = theme.button("&Replay a recording…")
        self.status = theme.label(colour=theme.FAINT)
        self.status.setWordWrap(False)
        #: The profiles that may need a port.
        self._boards: list[str] = []
        self._person: Person | None = None
        self.device.currentIndexChanged.connect(self._device_changed)
        form = QtWidgets.QFormLayout()
        form.setVerticalSpacing(12)
        form.setFieldGrowthPolicy(form.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        form.addRow("&Person", self.person)
        form.addRow("&Device", self.device)
        form.addRow("", theme.row(self.search, self.status, None))
        form.addRow("P&ort", self.port)
        form.addRow("Sho&w the keys on", self.screens)
        form.addRow("", self.publish)
        layout = theme.page_layout(self, "Who is typing, and with which device?")
        layout.addLayout(form)
        layout.addLayout(theme.row(self.check, self.spell, None))
        layout.addLayout(theme.row(self.more, self.replay, None))
        layout.addStretch()
        #: Where the window puts what it offers on several pages.
        self.offers = QtWidgets.QVBoxLayout()
        layout.addLayout(self.offers)
        limits = "Research software, not a medical device. It shows flashing light."
        layout.addWidget(theme.label(limits, colour=theme.FAINT))

    def offer_found(self, devices: list[Device], boards: list[str], ports: Collection[str]) -> None:
        """Show what a search has found, and keep what is chosen."""
        self._boards = boards
        port = self.port.currentText()
        self._list_devices(devices, self.device.currentData())
        theme.fill(self.port, ports, port)
        streams = sum(device.profile == "lsl" and bool(device.settings) for device in devices)
        self.status.setText(f"LSL streams: {streams}. Ports: {len(ports)}.")

    def focus_next_step(self) -> None:
        widget = self.spell if self._is_calibrated() else self.person
        widget.setFocus()

    def _list_devices(self, devices: Iterable[Device], chosen: Device) -> None:
        """List the devices; the chosen one stays, even if it is switched off."""
        # A remembered device may have been given another label since.
        by_key = {device.key: device for device in devices}
        by_key.setdefault(chosen.key, chosen)
        self.device.clear()
        for device in by_key.values():
            self.device.addItem(device.label, device)
        self.device.setCurrentIndex(list(by_key).index(chosen.key))

    def recall(self, person: Person, new: bool) -> None:
        """Show a person's choices. Someone new keeps the device, but not the consent to publish."""
        before = self._person
        self._person = None if new else person
        if before or not new:
            self.publish.setChecked(person.publish)
        if not new or not self.device.count():
            listed = [self.device.itemData(index) for index in range(self.device.count())]
            self._list_devices(listed, person.device)
            self.port.setCurrentText(person.port)
            self.screens.setCurrentIndex(min(person.screen, self.screens.count() - 1))
        self._device_changed()

    def chosen(self) -> dict[str, Any]:
        return {
            "device": self.device.currentData(),
            "port": self.port.currentText().strip() if self.port.isEnabled() else "",
            "screen": self.screens.currentIndex(),
            "publish": self.publish.isChecked(),
        }

    def _is_calibrated(self) -> bool:
        """Whether the person has a model for the device that is chosen."""
        device = self.device.currentData()
        if not device or not self._person:
            return False
        return self._person.model_copy(update={"device": device}).model() is not None

    def _device_changed(self) -> None:
        is_calibrated = self._is_calibrated()
        self.spell.setEnabled(is_calibrated)
        theme.make_main(self.spell if is_calibrated else self.check, self.spell, self.check)
        device = self.device.currentData()
        self.port.setEnabled(bool(device) and (not self._boards or device.profile in self._boards))
