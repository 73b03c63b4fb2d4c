"""A run as it happens: its state, text, views and health, and the controls."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from PyQt6 import QtCore, QtGui, QtWidgets

from bci.base.advice import in_console
from bci.base.notices import Notice
from bci.console import theme
from bci.console.call import CallScreen
from bci.console.controls import RunButtons, TuningControls
from bci.console.health import electrode_advice, health_figures
from bci.console.keys import KeyRelay
from bci.console.messages import MessageList, TypedText
from bci.console.notice_board import NoticeBoard
from bci.console.views.dashboard import Dashboard
from bci.session.commands import Dismiss, Press, Proceed
from bci.session.updates import (
    CALL_FAULT,
    TROUBLE_FAULT,
    Advanced,
    Health,
    Phase,
    Recorded,
    RunKind,
    Sent,
    Started,
    State,
    Tuned,
    Typed,
)

_PHASES = {
    Phase.WAITING: "Waiting: press Continue or Space when the person is ready.",
    Phase.PAUSED: "Paused.",
    Phase.SILENT: "No signal from the amplifier. The run goes on when it is back.",
    Phase.CALLING: "The person is calling.",
    Phase.ASKING: "Stop spelling? Press Enter to stop, or any other key to go on.",
    Phase.RESTARTING: "Starting again…",
}
_CALIBRATING = (
    "The person looks at the key that is shown in yellow, and silently counts its flashes.\n\n"
    "Keep the room quiet, and don't talk to them. It ends by itself, often before the bar is full."
)
_NOTICE_SECONDS = 60
_TEXT_LINES = 5
_TEXT_LINES_ABOVE_PLOTS = 2


class Live(QtWidgets.QWidget):
    """`commanded` carries each command for the run. `language` is that of spoken messages."""

    commanded = QtCore.pyqtSignal(object, arguments=["command"])

    def __init__(self, language: Callable[[], str | None] = lambda: None) -> None:
        super().__init__()
        send = self.commanded.emit
        self._keys = KeyRelay(self, lambda key: send(Press(key)), lambda: not self.replaying)
        self.phase = Phase.RUNNING
        #: The recordings that the run has begun.
        self.recordings: list[Path] = []
        self._kind: RunKind | None = None
        self._heading = ""
        self._has_keys = False
        self._progress_note = ""
        self.dashboard: Dashboard | None = None
        self.title = theme.label(scale=1.2)
        self.notice = NoticeBoard(_NOTICE_SECONDS)
        self.health = theme.label(colour=theme.FAINT)
        self.rate = theme.label()
        self.rate.setWordWrap(False)
        self.signal = theme.label()
        self.guide = theme.label(_CALIBRATING, 1.35)
        self.text = TypedText()
        self.messages = MessageList(language)
        self.messages.dismissed.connect(lambda message_id: send(Dismiss(message_id)))
        self.call = CallScreen(lambda: send(Proceed()))
        self.details = QtWidgets.QCheckBox("Show plots and &details")
        self.details.toggled.connect(self._arrange)
        self.progress = QtWidgets.QProgressBar()
        self.buttons = RunButtons(send)
        # The keyboard goes back to the participant as soon as the carer is done with it.
        self.tuning = TuningControls(send, leave_heard=self.buttons.take_focus)
        self._views = QtWidgets.QVBoxLayout()
        self._lay_out()
        self._reset("Starting…")

    def await_run(self) -> None:
        self._forget_run("Starting…")
        self.buttons.allow_stopping(True)

    def await_training(self) -> None:
        self._forget_run("Learning from the recording…")
        self.buttons.allow_stopping(False)

    def _forget_run(self, title: str) -> None:
        self.notice.clear()
        self.recordings = []
        self._reset(title)

    def _reset(self, title: str) -> None:
        """Clear all but the notices and recordings, which outlast a restart of the engine."""
        self._heading = title
        for text in (self.health, self.signal, self.rate, self.text):
            text.setText("")
        self.tuning.heard.reset()
        self.progress.setRange(0, 0)
        self._kind = None
        self._has_keys = False
        self._progress_note = ""
        self.buttons.speed.setCurrentIndex(-1)
        self._set_state(State(Phase.RUNNING))
        if self.dashboard:
            self.dashboard.deleteLater()
            self._views.removeWidget(self.dashboard)
        self.dashboard = None
        self._arrange()

    @property
    def replaying(self) -> bool:
        return self._kind is RunKind.REPLAY

    def take(self, update: Any) -> None:
        """Show an update of the run, or a list of them."""
        match update:
            case list():
                for each in update:
                    self.take(each)
            case Started():
                self._start(update)
            case State():
                self._set_state(update)
            case Notice():
                self.notice.take(update)
                self._show_alarm()
            case Recorded():
                self.recordings.append(update.path)
            case Sent():
                self.messages.update_entry(update.message)
            case _:
                self._show_measurement(update)

    def _show_measurement(self, update: Any) -> None:
        match update:
            case Typed():
                self.text.setText(update.text)
                rate = f"{update.letters_per_minute:.1f} letters a minute"
                self.rate.setText("Asleep. They can wake it, or call." if update.asleep else rate)
            case Tuned():
                self.tuning.present(update)
            case Advanced():
                self.progress.setRange(0, update.total)
                self.progress.setValue(update.done)
                self._progress_note = update.note
                self._label_progress()
            case Health():
                self.health.setText(health_figures(update))
                self.signal.setText("" if self.phase is Phase.SILENT else electrode_advice(update))
            case _ if self.dashboard:
                self.dashboard.take(update)

    def refresh(self) -> None:
        if self.dashboard and self.details.isChecked():
            self.dashboard.refresh()

    def showEvent(self, event: QtGui.QShowEvent | None) -> None:
        self._keys.attach()

    def hideEvent(self, event: QtGui.QHideEvent | None) -> None:
        # A minimised window is hidden too, but its run goes on.
        if event and not event.spontaneous():
            self.call.end()

    def _start(self, start: Started) -> None:
        self._reset(start.title[:1].upper() + start.title[1:])
        self.dashboard = Dashboard(start)
        self._views.addWidget(self.dashboard)
        self._kind = start.kind
        self._has_keys = bool(start.keys)
        self._arrange()

    def _arrange(self) -> None:
        """Show what suits the kind of run, and the figures only to those who ask for them."""
        spelling = self._kind is not None and self._kind.spells
        replay = self.replaying
        detailed = self.details.isChecked()
        self.tuning.arrange(spelling, detailed)
        for typed in (self.text, self.rate):
            typed.setVisible(spelling or (replay and self._has_keys))
        self.text.show_lines(_TEXT_LINES_ABOVE_PLOTS if detailed else _TEXT_LINES)
        self.messages.setVisible(spelling and not detailed)
        self.guide.setVisible(self._kind is RunKind.CALIBRATION and not detailed)
        self.health.setVisible(detailed)
        if self.dashboard:
            self.dashboard.setVisible(detailed)
        self.progress.setVisible(not spelling)
        self._label_progress()
        self.buttons.arrange(replay)

    def _label_progress(self) -> None:
        self.progress.setFormat(
            f"%p%   {self._progress_note}" if self.details.isChecked() else "%p%"
        )

    def _set_state(self, state: State) -> None:
        before = self.phase
        self.phase = state.phase
        parts = [self._heading, _PHASES.get(state.phase)]
        self.title.setText("  —  ".join(filter(None, parts)))
        self.buttons.present(state.phase)
        # Taking the focus from a carer who is typing would send the rest to the run as keys.
        is_free = self.focusWidget() is not self.tuning.heard and not self.call.isVisible()
        if is_free and Phase.WAITING in (before, state.phase):
            self.buttons.take_focus()

    def _show_alarm(self) -> None:
        window = self.window() or self
        trouble = self.notice.faults.get(TROUBLE_FAULT)
        if self.notice.faults.get(CALL_FAULT):
            self.call.begin(window, self.text.text() or self.messages.latest())
        elif trouble:
            self.call.begin_trouble(window, in_console(trouble.text))
        elif not self.call.isHidden():
            self.call.end()
            self.buttons.take_focus()

    def _lay_out(self) -> None:
        layout = QtWidgets.QVBoxLayout(self)
        heading = theme.row(self.title, self.rate)
        heading.setStretch(0, 1)
        layout.addLayout(heading)
        layout.addWidget(self.text)
        layout.addWidget(self.progress)
        layout.addLayout(self._views, 1)
        self._views.addWidget(self.messages)
        self._views.addWidget(self.guide)
        self._views.addStrut(1)
        layout.addStretch()
        layout.addWidget(self.notice)
        layout.addWidget(self.health)
        status = theme.row(self.signal, self.details)
        status.setStretch(0, 1)
        layout.addLayout(status)
        layout.addLayout(theme.row(*self.tuning.conversation_row))
        left = (self.buttons.proceed, self.buttons.pause, self.buttons.stop)
        right = (*self.tuning.confidence_row, self.tuning.classifier, self.buttons.speed)
        layout.addLayout(theme.row(*left, None, *right))
