"""The pages of a sitting that are not a live run. They show and collect; they decide nothing."""

from collections.abc import Iterable
from typing import Any

from PyQt6 import QtWidgets

from bci.base.errors import listing
from bci.console import theme
from bci.console.head import HeadMap
from bci.console.traces import Traces
from bci.processing.quality import REMEDIES
from bci.session.sitting.people import Device, Person
from bci.session.updates import Health, Notice, Samples, Started, State


def fill(box: QtWidgets.QComboBox, items: Iterable[str], chosen: str = "") -> None:
    box.clear()
    box.addItems(dict.fromkeys(filter(None, [*items, chosen])))
    box.setCurrentText(chosen)


def page_layout(widget: QtWidgets.QWidget, heading: str) -> QtWidgets.QVBoxLayout:
    layout = QtWidgets.QVBoxLayout(widget)
    layout.setSpacing(12)
    layout.addWidget(theme.label(heading, 1.6))
    return layout


def _button(text: str, main: bool = False) -> QtWidgets.QPushButton:
    return theme.button(text, lambda: None, main)


class StartPage(QtWidgets.QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.person, self.device, self.port, self.screens = (theme.combo() for _ in range(4))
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
        self.search = _button("Search a&gain")
        self.check = _button("&Check the electrodes", main=True)
        self.spell = _button("&Spell with the last calibration")
        self.replay = _button("&Replay a recording…")
        self.status = theme.label(colour=theme.FAINT)
        self.status.setWordWrap(False)
        #: The profiles that may need a port.
        self.boards: list[str] = []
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
        layout = page_layout(self, "Who is typing, and with which device?")
        layout.addLayout(form)
        layout.addLayout(theme.row(self.check, self.spell, None, self.replay))
        layout.addStretch()
        #: Where the window puts what it offers on several pages.
        self.offers = QtWidgets.QVBoxLayout()
        layout.addLayout(self.offers)
        limits = "Research software, not a medical device. It shows flashing light."
        layout.addWidget(theme.label(limits, colour=theme.FAINT))

    def offer(self, devices: Iterable[Device], chosen: Device) -> None:
        """List the devices; the chosen one stays, even if it is switched off."""
        # A remembered device may have been given another label since.
        by_key = {device.key: device for device in devices}
        by_key.setdefault(chosen.key, chosen)
        self.device.clear()
        for device in by_key.values():
            self.device.addItem(device.label, device)
        self.device.setCurrentIndex(list(by_key).index(chosen.key))

    def recall(self, person: Person, new: bool) -> None:
        """Someone new keeps the device that is chosen, but never another's consent to send."""
        before, self._person = self._person, None if new else person
        if before or not new:
            self.publish.setChecked(person.publish)
        if not new or not self.device.count():
            self.offer([self.device.itemData(i) for i in range(self.device.count())], person.device)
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

    def _device_changed(self) -> None:
        device = self.device.currentData()
        person = device and self._person and self._person.model_copy(update={"device": device})
        self.spell.setEnabled(bool(person and person.model()))
        self.port.setEnabled(bool(device) and (not self.boards or device.profile in self.boards))


class ElectrodePage(QtWidgets.QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.head, self.advice = HeadMap(), theme.label(scale=1.15)
        self.keyboard, self.flash = theme.combo(), theme.combo()
        self.back, self.skip = _button("&Back"), _button("&Use the last calibration")
        self.calibrate = _button("&Calibrate", main=True)
        self._traces: Traces | None = None
        self._silent, self._notice = False, ""
        self._views = QtWidgets.QHBoxLayout()
        self._views.addWidget(self.head, 1)
        keys = theme.caption("&Keyboard", self.keyboard), self.keyboard
        flashes = theme.caption("&Flash with", self.flash), self.flash
        layout = page_layout(self, "Are the electrodes on well?")
        layout.addLayout(self._views, 1)
        layout.addWidget(self.advice)
        layout.addLayout(theme.row(None, *keys, *flashes))
        layout.addLayout(theme.row(self.back, None, self.calibrate, self.skip))

    def reset(self) -> None:
        self.head.set(())
        self.advice.setText("Connecting…")
        self._silent, self._notice = False, ""
        if self._traces:
            self._views.removeWidget(self._traces)
            self._traces.deleteLater()
        self._traces = None

    def take(self, update: Any) -> None:
        if isinstance(update, list):
            for each in update:
                self.take(each)
        elif isinstance(update, Started):
            self._traces = Traces(update)
            self._views.addWidget(self._traces, 1)
        elif isinstance(update, Samples) and self._traces:
            self._traces.add(update)
        elif isinstance(update, State):
            self._silent = update.name == "silent"
        elif isinstance(update, Notice):
            self._notice = update.text
        elif isinstance(update, Health):
            self.head.set(() if self._silent else update.qualities)
            self.advice.setText("\n".join(filter(None, [self._advise(update), self._notice])))

    def refresh(self) -> None:
        if self._traces:
            self._traces.refresh()

    def _advise(self, health: Health) -> str:
        if self._silent:
            return "No signal. Check the amplifier's battery, cable and program."
        if not health.qualities:
            return "Listening…"
        lines = [
            f"✕ {listing(names, 8)}: {fault}. {remedy}"
            for fault, remedy in REMEDIES.items()
            if (names := [q.name for q in health.qualities if q.verdict == fault])
        ]
        return "\n".join(lines) or "✓ All electrodes are good."


class ChoicePage(QtWidgets.QWidget):
    """How the last step went, and what can be done next."""

    def __init__(self) -> None:
        super().__init__()
        self.verdict, self.details = theme.label(scale=1.35), theme.label()
        self.keyboard, self.paradigm = theme.combo(), theme.combo()
        self.copy, self.trials = QtWidgets.QLineEdit(), QtWidgets.QSpinBox()
        self.copy.setPlaceholderText("Leave empty to type freely")
        self.trials.setRange(0, 100_000)
        self.trials.setSpecialValueText("As in the paper")
        self.classify = QtWidgets.QCheckBox("Classif&y with the model of its last run")
        self.spell, self.run = _button("&Spell", main=True), _button("R&un")
        self.back, self.again = _button("&Back to the start"), _button("&Calibrate the speller")
        self.report, self.replay = _button("&Open the report"), _button("&Replay…")
        self.adopt = _button("Use the &new one anyway")
        spelling = {"&Keyboard": self.keyboard, "&Text to copy": self.copy, " ": self.spell}
        running = {"&Paradigm": self.paradigm, "Tr&ials": self.trials, "": self.classify}
        layout = page_layout(self, "What next?")
        layout.addWidget(self.verdict)
        layout.addWidget(self.details)
        layout.addLayout(theme.row(self.adopt, None))
        layout.addStretch()
        #: Where the window puts what it offers on several pages.
        self.offers = QtWidgets.QVBoxLayout()
        layout.addLayout(self.offers)
        boxes = _box("Spell", spelling), _box("Another paradigm", {**running, " ": self.run})
        layout.addLayout(theme.row(*boxes))
        layout.addLayout(theme.row(self.back, self.again, None, self.replay, self.report))

    def tell(self, verdict: str, details: Iterable[str] = ()) -> None:
        self.verdict.setText(verdict)
        self.details.setText("\n".join(details))


def _box(title: str, rows: dict[str, QtWidgets.QWidget]) -> QtWidgets.QGroupBox:
    box = QtWidgets.QGroupBox(title)
    form = QtWidgets.QFormLayout(box)
    for text, widget in rows.items():
        form.addRow(text, widget) if text.strip() else form.addRow(widget)
    return box
