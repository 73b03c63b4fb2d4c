"""A run as it happens: its state, text, views and health, and the controls."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from PyQt6 import QtGui, QtWidgets

from bci.base.advice import in_console
from bci.base.notices import Notice
from bci.console import theme
from bci.console.call import CallScreen
from bci.console.keys import KeyRelay
from bci.console.messages import MessageList, TypedText
from bci.console.notice_board import NoticeBoard
from bci.console.spelling_controls import ConfidenceSlider, HeardBox, PauseChoice
from bci.console.views.dashboard import Dashboard
from bci.session.commands import Command, Dismiss, Pause, Press, Proceed, Resume, SetSpeed, Stop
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

#: The views are redrawn this often, in milliseconds.
FRAME_MS = 25
_SPEEDS = (0.5, 1, 2, 4, 8, 16)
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


class Live(QtWidgets.QWidget):
    """`send` passes a command to the run."""

    def __init__(self, send: Callable[[Command], None]) -> None:
        super().__init__()
        self._send = send
        self._keys = KeyRelay(self, lambda key: send(Press(key)))
        self.phase = Phase.RUNNING
        #: The recordings that the run has begun.
        self.recordings: list[Path] = []
        self._kind: RunKind | None = None
        self._heading = ""
        self._has_keys = False
        self._is_paused = False
        self._progress_note = ""
        self.dashboard: Dashboard | None = None
        self.title, self.notice = theme.label(scale=1.2), NoticeBoard(_NOTICE_SECONDS)
        self.health, self.rate = theme.label(colour=theme.FAINT), theme.label()
        self.rate.setWordWrap(False)
        self.signal, self.guide = theme.label(), theme.label(_CALIBRATING, 1.35)
        self.text, self.messages = TypedText(), MessageList()
        self.messages.dismissed.connect(lambda message_id: send(Dismiss(message_id)))
        self.call = CallScreen(lambda: send(Proceed()))
        self.details = QtWidgets.QCheckBox("Show plots and &details")
        self.details.toggled.connect(self._arrange)
        self.progress = QtWidgets.QProgressBar()
        self.proceed = theme.button("&Continue", lambda: send(Proceed()), main=True)
        self.pause = theme.button("&Pause", self._toggle_pause)
        self.stop = theme.button("&Stop", lambda: send(Stop()))
        self.confidence, self.rest = ConfidenceSlider(send), PauseChoice(send)
        # The keyboard goes back to the participant as soon as the carer is done with it.
        self.heard = HeardBox(send, leave=self._focus_main_button)
        self.classifier, self.speed = theme.combo(), theme.combo()
        self.classifier.setAccessibleName("Classifier")
        self.speed.setAccessibleName("Speed of the replay")
        self.speed.addItems(f"Speed {speed}×" for speed in _SPEEDS)
        self.speed.setPlaceholderText("Speed")
        self.speed.activated.connect(lambda index: send(SetSpeed(_SPEEDS[index])))
        faster = theme.caption("&Faster", self.confidence)
        self._sureness = (faster, self.confidence, self.confidence.caption)
        self._helping = (
            theme.caption("&Just said to them", self.heard),
            self.heard,
            theme.caption("Pause &between selections", self.rest),
            self.rest,
        )
        self._views = QtWidgets.QVBoxLayout()
        self._lay_out()
        self.reset("Starting…")

    def forget_run(self) -> None:
        """Drop what outlasts a restart of the engine."""
        self.notice.clear()
        self.recordings = []

    def reset(self, title: str) -> None:
        self._heading = title
        for text in (self.health, self.signal, self.rate, self.text):
            text.setText("")
        self.heard.reset()
        self.progress.setRange(0, 0)
        self._kind = None
        self._has_keys = False
        self._progress_note = ""
        self.speed.setCurrentIndex(-1)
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
        if isinstance(update, list):
            for each in update:
                self.take(each)
        elif isinstance(update, Started):
            self._start(update)
        elif isinstance(update, State):
            self._set_state(update)
        elif isinstance(update, Notice):
            self.notice.take(update)
            self._show_alarm()
        elif isinstance(update, Recorded):
            self.recordings.append(update.path)
        elif isinstance(update, Sent):
            self.messages.update_entry(update.message)
        elif isinstance(update, Typed):
            self.text.setText(update.text)
            rate = f"{update.letters_per_minute:.1f} letters a minute"
            self.rate.setText("Asleep. They can wake it, or call." if update.asleep else rate)
        elif isinstance(update, Tuned):
            self.confidence.present(update.confidence)
            self.rest.present(update.pause, update.pause_is_fitted)
            self.classifier.setCurrentText(update.classifier)
        elif isinstance(update, Advanced):
            self.progress.setRange(0, update.total)
            self.progress.setValue(update.done)
            self._progress_note = update.note
            self._label_progress()
        elif isinstance(update, Health):
            self.health.setText(_describe(update))
            self.signal.setText("" if self.phase is Phase.SILENT else _in_plain_words(update))
        elif self.dashboard:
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
        self.reset(start.title[:1].upper() + start.title[1:])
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
        self._keys.active = not replay
        for widget in (*self._sureness, *self._helping):
            widget.setVisible(spelling)
        for typed in (self.text, self.rate):
            typed.setVisible(spelling or (replay and self._has_keys))
        self.text.show_lines(2 if detailed else 5)
        self.messages.setVisible(spelling and not detailed)
        self.guide.setVisible(self._kind is RunKind.CALIBRATION and not detailed)
        self.classifier.setVisible(spelling and detailed and self.classifier.count() > 0)
        self.health.setVisible(detailed)
        if self.dashboard:
            self.dashboard.setVisible(detailed)
        self.progress.setVisible(not spelling)
        self._label_progress()
        self.proceed.setVisible(not replay)
        self.speed.setVisible(replay)

    def _label_progress(self) -> None:
        self.progress.setFormat(
            f"%p%   {self._progress_note}" if self.details.isChecked() else "%p%"
        )

    def _set_state(self, state: State) -> None:
        before = self.phase
        self.phase = state.phase
        parts = [self._heading, _PHASES.get(state.phase)]
        self.title.setText("  —  ".join(filter(None, parts)))
        self.proceed.setEnabled(state.phase is Phase.WAITING)
        if state.phase in (Phase.RUNNING, Phase.WAITING, Phase.PAUSED):
            self._show_paused(state.phase is Phase.PAUSED)
        # Taking the focus from a carer who is typing would send the rest to the run as keys.
        is_free = self.focusWidget() is not self.heard and not self.call.isVisible()
        if is_free and Phase.WAITING in (before, state.phase):
            self._focus_main_button()

    def _show_alarm(self) -> None:
        window = self.window() or self
        trouble = self.notice.faults.get(TROUBLE_FAULT)
        if self.notice.faults.get(CALL_FAULT):
            self.call.begin(window, self.text.text() or self.messages.latest())
        elif trouble:
            self.call.begin_trouble(window, in_console(trouble.text))
        elif not self.call.isHidden():
            self.call.end()
            self._focus_main_button()

    def _focus_main_button(self) -> None:
        (self.proceed if self.phase is Phase.WAITING else self.pause).setFocus()

    def _toggle_pause(self) -> None:
        self._show_paused(not self._is_paused)
        self._send(Pause() if self._is_paused else Resume())

    def _show_paused(self, is_paused: bool) -> None:
        self._is_paused = is_paused
        self.pause.setText("&Resume" if is_paused else "&Pause")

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
        layout.addLayout(theme.row(*self._helping))
        tuning = (*self._sureness, self.classifier, self.speed)
        layout.addLayout(theme.row(self.proceed, self.pause, self.stop, None, *tuning))


def _in_plain_words(health: Health) -> str:
    bad = [quality.name for quality in health.qualities if quality.verdict != "good"]
    if len(bad) > 3:
        return "✕ Check the electrodes, the reference and the ground."
    if bad:
        return f"✕ Check the electrode{'s' * (len(bad) > 1)} {', '.join(bad)}."
    return "✓ The electrodes are good." * bool(health.qualities)


def _describe(health: Health) -> str:
    bad = [f"{q.name} {q.verdict}" for q in health.qualities if q.verdict != "good"]
    parts = [
        f"{health.rate:.1f} Hz",
        f"{health.lost_samples} samples lost",
        f"{health.dropped_frames} frames dropped",
        f"{sum(health.rejected.values())} epochs rejected",
        f"latency {1000 * health.latency:.0f} ms" if health.latency is not None else "",
        f"✕ {', '.join(bad)}" if 0 < len(bad) < 4 else f"✕ {len(bad)} bad electrodes" * bool(bad),
    ]
    return " · ".join(filter(None, parts))
