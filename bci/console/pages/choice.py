"""The page between runs: how the last step went, and what can be done next."""

from collections.abc import Iterable

from PyQt6 import QtWidgets

from bci.console import theme
from bci.console.messages import MessageList


class ChoicePage(QtWidgets.QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.verdict, self.advice = theme.label(scale=1.35), theme.label(scale=1.1)
        self.status, self.messages = theme.PassingNote(60), MessageList(heading="")
        self.figures = QtWidgets.QPlainTextEdit()
        self.figures.setReadOnly(True)
        self.figures.setTabChangesFocus(True)
        self.figures.setAccessibleName("Details of the last run")
        self.figures.setPlaceholderText("The figures and files of the last run appear here.")
        self.paradigm = theme.combo()
        self.copy, self.trials = QtWidgets.QLineEdit(), QtWidgets.QSpinBox()
        self.trials.setRange(0, 100_000)
        self.trials.setSpecialValueText("As in the paper")
        self.classify = QtWidgets.QCheckBox("Classif&y with the model of its last run")
        self.spell, self.again = theme.button("&Spell", main=True), theme.button("&Calibrate")
        self.practise, self.run = theme.button("Start copyin&g"), theme.button("R&un")
        self.phrases, self.settings = theme.button("P&hrases…"), theme.button("S&ettings…")
        self.back, self.report = (
            theme.button("&Back to the start"),
            theme.button("&Open the report"),
        )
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

    def tell(self, verdict: str, advice: Iterable[str], figures: Iterable[str]) -> None:
        for label, text in ((self.verdict, verdict), (self.advice, "\n".join(advice))):
            label.setText(text)
            label.setVisible(bool(text))
        self.figures.setPlainText("\n".join(figures))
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
        form.addRow(text, widget) if text.strip() else form.addRow(widget)
    return box
