"""The live views of one run."""

import itertools

from PyQt6 import QtWidgets

from bci.console.views.epochs import AveragesView, Scores
from bci.console.views.grids import Confusion, Keys
from bci.console.views.traces import Spectrum, Traces
from bci.session.updates import Marked, Posterior, Samples, Seen, Started, Update


class Dashboard(QtWidgets.QWidget):
    def __init__(self, start: Started) -> None:
        super().__init__()
        known: list[str] = []
        self.traces = Traces(start)
        self.spectrum = Spectrum(start)
        self.averages = AveragesView(known)
        self.scores = Scores(known)
        self.keys = Keys(start.keys)
        self.confusion = Confusion()
        self.tabs = QtWidgets.QTabWidget()
        self.decisions = QtWidgets.QStackedWidget()
        self.tabs.addTab(self.spectrum, "Spectr&um")
        self.tabs.addTab(self.scores, "Sc&ores")
        self.decisions.addWidget(self.confusion)
        self.decisions.addWidget(self.keys)
        self.decisions.setCurrentWidget(self.keys if start.keys else self.confusion)
        layout = QtWidgets.QGridLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for index, view in enumerate((self.traces, self.averages, self.tabs, self.decisions)):
            # Equal shares, whatever each would like.
            policy = QtWidgets.QSizePolicy.Policy.Ignored
            view.setSizePolicy(policy, policy)
            layout.addWidget(view, *divmod(index, 2))
        layout.setRowStretch(0, 5)
        layout.setRowStretch(1, 4)
        # The slow views take turns, so that no frame has to draw two of them.
        slow = (self.spectrum, self.keys, self.averages, self.keys, self.scores, self.confusion)
        self._turns = itertools.cycle([each for view in slow for each in (view, None, None)])

    def take(self, update: Update) -> None:
        if isinstance(update, Samples):
            self.traces.add(update)
            self.spectrum.add(update.data)
        elif isinstance(update, Marked):
            self.traces.mark(update)
            if update.event.attended:
                self.keys.cue(update.event.attended)
        elif isinstance(update, Posterior):
            self.keys.set(update)
        elif isinstance(update, Seen):
            for view in (self.averages, self.scores, self.confusion):
                view.add(update)
            if update.prediction:
                self.decisions.setCurrentWidget(self.confusion)

    def refresh(self) -> None:
        self.traces.refresh()
        if view := next(self._turns):
            view.refresh()
