"""The page between runs: how the last step went, and what can be done next."""

from collections.abc import Callable

from PyQt6 import QtWidgets

from bci.console import theme
from bci.console.messages import MessageList
from bci.session.sitting.summaries import RunSummary

_STATUS_SECONDS = 60
_MOST_TRIALS = 100_000


class ChoicePage(QtWidgets.QWidget):
    def __init__(self, language: Callable[[], str | None]) -> None:
        super().__init__()
        self.verdict = theme.label(scale=1.35)
        self.advice = theme.label(scale=1.1)
        self.status = theme.PassingNote(_STATUS_SECONDS)
        self.messages = MessageList(language, heading="")
        self.figures = QtWidgets.QPlainTextEdit()
        self.figures.setReadOnly(True)
        self.figures.setTabChangesFocus(True)
        self.figures.setAccessibleName("Details of the last run")
        self.figures.setPlaceholderText("The figures and files of the last run appear here.")
        self.paradigm = theme.combo()
        self.copy = QtWidgets.QLineEdit()
        self.trials = QtWidgets.QSpinBox()
        self.trials.setRange(0, _MOST_TRIALS)
        self.trials.setSpecialValueText("As in the paper")
        self.classify = QtWidgets.QCheckBox("Classif&y with the model of its last run")
        self.spell = theme.button("&Spell", main=True)
        self.again = theme.button("&Calibrate")
        self.practise = theme.button("Start copyin&g")
        self.run = theme.button("R&un")
        self.phrases = theme.button("P&hrases…")
        self.settings = theme.button("S&ettings…")
        self.back = theme.button("&Back to the start")
        self.report = theme.button("&Open the report")
        self.replay = theme.button("Rep&lay a recording…")
        self.adopt = theme.button("Use the &new one anyway")
        self.tabs = QtWidgets.QTabWidget()
        self.tabs.addTab(self.messages, "Today's messages")
        self.tabs.addTab(self.figures, "&Details")
        self.tabs.addTab(self._practice_and_experiments(), "P&ractice and experiments")
        layout = theme.page_layout(self, "What next?")
        layout.setSpacing(8)
        layout.addWidget(self.verdict)
        layout.addWidget(self.advice)
        layout.addLayout(theme.row(self.spell, self.again, self.adopt, None))
        layout.addWidget(self.tabs, 1)
        #: Where the window puts what it offers on several pages.
        self.offers = QtWidgets.QVBoxLayout()
        layout.addLayout(self.offers)
        layout.addWidget(self.status)
        layout.addLayout(theme.row(self.back, None, self.phrases, self.settings, self.report))

    def tell(self, summary: RunSummary) -> None:
        self.adopt.setVisible(summary.spare is not None)
        advice = "\n".join(summary.advice)
        for label, text in ((self.verdict, summary.headline), (self.advice, advice)):
            label.setText(text)
            label.setVisible(bool(text))
        self.figures.setPlainText("\n".join(summary.figures))
        self.status.clear()

    def offer_spelling(self, calibrated: bool) -> None:
        for button in (self.spell, self.practise):
            button.setEnabled(calibrated)
        theme.make_main(self.spell if calibrated else self.again, self.spell, self.again)

    def _practice_and_experiments(self) -> QtWidgets.QWidget:
        copying = {"&Text to copy": self.copy, " ": self.practise}
        running = {"&Paradigm": self.paradigm, "Tr&ials": self.trials, "": self.classify}
        tab = QtWidgets.QWidget()
        grid = QtWidgets.QGridLayout(tab)
        grid.addWidget(_box("Practise spelling", copying), 0, 0)
        grid.addLayout(theme.row(self.replay, None), 1, 0)
        grid.addWidget(_box("Another paradigm", {**running, " ": self.run}), 0, 1, 2, 1)
        grid.setRowStretch(2, 1)
        return tab


def _box(title: str, rows: dict[str, QtWidgets.QWidget]) -> QtWidgets.QGroupBox:
    box = QtWidgets.QGroupBox(title)
    form = QtWidgets.QFormLayout(box)
    for text, widget in rows.items():
        if text.strip():
            form.addRow(text, widget)
        else:
            form.addRow(widget)
    return box
