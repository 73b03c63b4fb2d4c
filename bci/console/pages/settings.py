"""The page of a person's settings. Each is remembered as soon as it is changed."""

from collections.abc import Iterable
from pathlib import Path

from PyQt6 import QtCore, QtWidgets

from bci.console import theme
from bci.console.pages.keys_choice import KeysChoice
from bci.console.pages.sound_trial import SoundTrial
from bci.session.sitting.people import Person
from bci.spelling.settings import SpellerSettings

_OUTPUTS = {
    "clipboard": "Copy it, ready to &paste",
    "keys": "&Type it into the program that was last clicked in",
    "file": "&Add it to a text file",
}
_STATUS_SECONDS = 20
_ALARM_SECONDS = (30.0, 60.0, 120.0, 300.0, 600.0)
_SLEEP_SECONDS = (60.0, 120.0, 300.0, 600.0, 1800.0)


class SettingsPage(QtWidgets.QWidget):
    """`chosen` carries the values of a `Person` that the carer has changed."""

    chosen = QtCore.pyqtSignal(dict, arguments=["values"])

    def __init__(self) -> None:
        super().__init__()
        self.keys = KeysChoice()
        self.sleep = theme.combo()
        self.sleep.setMinimumContentsLength(24)
        self.sleep.activated.connect(
            lambda: self.chosen.emit({"sleep_after": self.sleep.currentData()})
        )
        self.alarm = theme.combo()
        self.alarm.setMinimumContentsLength(12)
        self.alarm.activated.connect(
            lambda: self.chosen.emit({"alarm_after": self.alarm.currentData()})
        )
        self.outputs: dict[str, QtWidgets.QCheckBox] = {}
        self._specs: list[str] = []
        self.sound = SoundTrial()
        self.launcher = theme.button("Put a launcher on the d&esktop")
        self.done = theme.button("&Done", main=True)
        self.status = theme.PassingNote(_STATUS_SECONDS)
        seen = QtWidgets.QGroupBox("What the person sees")
        rows = QtWidgets.QVBoxLayout(seen)
        rows.addWidget(self.keys)
        why = "One key at a time is slower, and is for someone who can't move their eyes."
        rows.addWidget(theme.label(why, colour=theme.FAINT))
        rows.addLayout(theme.row(theme.caption("Fall a&sleep", self.sleep), self.sleep, None))
        ring = theme.caption("&Ring if they can't call for", self.alarm)
        rows.addLayout(theme.row(ring, self.alarm, None))
        sending = QtWidgets.QGroupBox("When the person sends a message")
        self._sending = QtWidgets.QVBoxLayout(sending)
        self._sending.addWidget(theme.label("It is always listed under today's messages. Also:"))
        self.offer(_OUTPUTS)
        layout = theme.page_layout(self, "Settings")
        layout.addWidget(seen)
        layout.addWidget(sending)
        layout.addWidget(self.sound)
        layout.addLayout(theme.row(self.launcher, None))
        layout.addWidget(self.status)
        layout.addStretch()
        layout.addLayout(theme.row(self.done, None))

    def offer(self, outputs: Iterable[str]) -> None:
        for name in outputs:
            if name not in self.outputs:
                box = QtWidgets.QCheckBox(_OUTPUTS.get(name, f"Send it to {name}"))
                self.outputs[name] = box
                box.clicked.connect(lambda on, name=name: self._switch(name, on))
                self._sending.addWidget(box)

    def present(self, person: Person) -> None:
        self.keys.present(person)
        self.sound.present(person.keyboard)
        usual = SpellerSettings().sleep_after
        seconds = float(usual if person.sleep_after is None else person.sleep_after)
        self.sleep.clear()
        for each in sorted({*_SLEEP_SECONDS, seconds} - {0}):
            self.sleep.addItem(f"after {each / 60:.3g} min without typing", each)
        self.sleep.addItem("never by itself", 0.0)
        self.sleep.setCurrentIndex(self.sleep.findData(seconds))
        self._present_alarm(person.alarm_after or SpellerSettings().alarm_after)
        self._specs = list(person.outputs)
        arguments = {}
        for spec in self._specs:
            name, _, argument = spec.partition(":")
            arguments[name] = argument
        # An output whose plug-in has been removed must be listed, so that it can be switched off.
        self.offer(arguments)
        for name, box in self.outputs.items():
            box.setChecked(name in arguments)
        file = arguments.get("file", "")
        named = f": {Path(file).name.replace('&', '&&')}" if file else "…"
        self.outputs["file"].setText(_OUTPUTS["file"] + named)
        self.outputs["file"].setToolTip(file)

    def _present_alarm(self, seconds: float) -> None:
        self.alarm.clear()
        for each in sorted({*_ALARM_SECONDS, float(seconds)}):
            self.alarm.addItem(f"{each:g} seconds", each)
        self.alarm.setCurrentIndex(self.alarm.findData(float(seconds)))

    def _switch(self, name: str, on: bool) -> None:
        specs = [spec for spec in self._specs if spec.partition(":")[0] != name]
        if on and name != "file":
            specs.append(name)
        elif on and (path := self._ask_for_file()):
            specs.append(f"file:{path}")
        self.chosen.emit({"outputs": specs})

    def _ask_for_file(self) -> str:
        dialog = QtWidgets.QFileDialog
        start = str(Path.home() / "messages.txt")
        # Messages are added at the end, so nothing is overwritten.
        options = dialog.Option.DontConfirmOverwrite
        title = "The file to add messages to"
        return dialog.getSaveFileName(self, title, start, "Text (*.txt)", options=options)[0]
