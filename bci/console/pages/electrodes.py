"""The page that shows whether the electrodes are on well."""

from typing import Any

from PyQt6 import QtWidgets

from bci.base.errors import listing
from bci.base.notices import Notice
from bci.console import theme
from bci.console.head import HeadMap
from bci.console.notice_board import NoticeBoard
from bci.console.pages.keys_choice import KeysChoice
from bci.console.views.traces import Traces
from bci.processing.quality import REMEDIES
from bci.session.sitting.people import Person
from bci.session.updates import Health, Phase, Samples, Started, State

_NOTICE_SECONDS = 30
_MOST_NAMED = 8


class ElectrodePage(QtWidgets.QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.head = HeadMap()
        self.advice = theme.label(scale=1.15)
        self.keys = KeysChoice()
        self.notice = NoticeBoard(_NOTICE_SECONDS)
        self.back = theme.button("&Back")
        self.more = theme.button("Something &else…")
        self.calibrate = theme.button("&Calibrate", main=True)
        self.spell = theme.button("&Spell with the last calibration")
        self._traces: Traces | None = None
        self._silent = False
        self._wants_to_spell = False
        self._views = QtWidgets.QHBoxLayout()
        self._views.addWidget(self.head, 1)
        layout = theme.page_layout(self, "Are the electrodes on well?")
        layout.addLayout(self._views, 1)
        layout.addWidget(self.advice)
        layout.addWidget(self.notice)
        layout.addWidget(self.keys)
        layout.addLayout(theme.row(self.back, self.more, None, self.calibrate, self.spell))

    def present(self, person: Person) -> None:
        self.keys.present(person)
        is_calibrated = person.model() is not None
        self.spell.setVisible(is_calibrated)
        main = self.spell if is_calibrated and self._wants_to_spell else self.calibrate
        theme.make_main(main, self.spell, self.calibrate)

    def reset(self, wants_to_spell: bool) -> None:
        """Get ready for a new check."""
        self._wants_to_spell = wants_to_spell
        self.setEnabled(True)
        self.head.set(())
        self.advice.setText("Connecting…")
        self._silent = False
        self.notice.clear()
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
            self._silent = update.phase is Phase.SILENT
        elif isinstance(update, Notice):
            self.notice.take(update)
        elif isinstance(update, Health):
            self.head.set(() if self._silent else update.qualities)
            self.advice.setText(self._advise(update))

    def refresh(self) -> None:
        if self._traces:
            self._traces.refresh()

    def _advise(self, health: Health) -> str:
        if self._silent:
            return "No signal. Check the amplifier's battery, cable and program."
        if not health.qualities:
            return "Listening…"
        lines = [
            f"✕ {listing(names, _MOST_NAMED)}: {fault}. {remedy}"
            for fault, remedy in REMEDIES.items()
            if (names := [q.name for q in health.qualities if q.verdict == fault])
        ]
        return "\n".join(lines) or "✓ All electrodes are good."
