"""Running class averages with confidence bands, and the scores of each class."""

import html
from collections import defaultdict, deque

import numpy as np
import pyqtgraph as pg
from PyQt6 import QtGui, QtWidgets

from bci.base.arrays import Array
from bci.console import theme
from bci.session.updates import Seen

#: The opacity, of 255, that the bands of all classes share.
_SHARED_ALPHA = 140
_MOST_CLASSES = 16
#: A 95% band reaches this many standard errors from the mean.
_STANDARD_ERRORS = 1.96
_SCORES_KEPT = 2000
_BINS = 24


def _faded(colour: str, classes: int) -> QtGui.QColor:
    faded = QtGui.QColor(colour)
    faded.setAlpha(_SHARED_ALPHA // max(2, classes))
    return faded


class _ByClass(QtWidgets.QWidget):
    """A plot under a legend of classes, which is redrawn only when there is news."""

    def __init__(self, left: str, bottom: str, known: list[str]) -> None:
        super().__init__()
        self._known = known
        self._needs_redraw = False
        self._plot = theme.plot(left, bottom)
        self._legend = QtWidgets.QLabel()
        self._legend.setWordWrap(True)
        self.setAutoFillBackground(True)
        self._top = QtWidgets.QHBoxLayout()
        self._top.addWidget(self._legend, 1)
        layout = QtWidgets.QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(self._top)
        layout.addWidget(self._plot, 1)

    def refresh(self) -> None:
        if self._needs_redraw and self.isVisible():
            self._needs_redraw = False
            self._plot.clear()
            self._legend.setText(
                " ".join(
                    f'<span style="color:{theme.class_colour(name, self._known)}">'
                    f"■&nbsp;{html.escape(name)}&nbsp;({count})</span>"
                    for name, count in sorted(self._draw().items())
                )
            )

    def _redraw_soon(self) -> None:
        self._needs_redraw = True

    def _draw(self) -> dict[str, int]:
        """Draw each class, and return their sizes."""
        raise NotImplementedError


class AveragesView(_ByClass):
    def __init__(self, known: list[str]) -> None:
        super().__init__("µV", "seconds (mean and 95% band)", known)
        self._legend.setText("Class averages")
        self._channel = QtWidgets.QComboBox()
        self._channel.setAccessibleName("Channel of the averages")
        self._channel.setSizeAdjustPolicy(self._channel.SizeAdjustPolicy.AdjustToContents)
        self._channel.currentIndexChanged.connect(self._redraw_soon)
        self._top.addWidget(self._channel)
        self._shape: object = None
        self._times = np.empty(0)
        #: For each class: the count, the sum and the sum of squares.
        self._sums: dict[str, Array] = {}

    def add(self, seen: Seen) -> None:
        if (data := seen.epoch.data) is None or not seen.label:
            return
        if self._shape != (seen.channels, seen.features):
            self._shape = (seen.channels, seen.features)
            self._times = seen.features.times
            self._sums = {}
            self._channel.clear()
            self._channel.addItems(seen.channels)
            best = next((name for name in ("Pz", "Cz", "P3") if name in seen.channels), "")
            self._channel.setCurrentText(best)
        if seen.label in self._sums or len(self._sums) < _MOST_CLASSES:
            sums = self._sums.setdefault(seen.label, np.zeros((3, *data.shape)))
            sums += [np.ones_like(data), data, data**2]
            self._needs_redraw = True

    def _draw(self) -> dict[str, int]:
        for name, sums in self._sums.items():
            count, total, squares = sums[:, self._channel.currentIndex()]
            mean = total / count
            colour = theme.class_colour(name, self._known)
            if count[0] > 2:
                error = _STANDARD_ERRORS * np.sqrt(
                    np.maximum(squares / count - mean**2, 0) / (count - 1)
                )
                edges = [pg.PlotCurveItem(self._times, mean + side * error) for side in (-1, 1)]
                self._plot.addItem(
                    pg.FillBetweenItem(*edges, brush=_faded(colour, len(self._sums)))
                )
            self._plot.addItem(pg.PlotCurveItem(self._times, mean, pen=pg.mkPen(colour, width=2)))
        return {name: int(sums.flat[0]) for name, sums in self._sums.items()}


class Scores(_ByClass):
    def __init__(self, known: list[str]) -> None:
        super().__init__("share", "score (log-likelihood ratio)", known)
        self._legend.setText("Scores appear when a model is used.")
        self._scores: dict[str, deque[float]] = defaultdict(lambda: deque(maxlen=_SCORES_KEPT))

    def add(self, seen: Seen) -> None:
        if seen.score is not None and not seen.epoch.rejected:
            self._scores[seen.label or "unknown"].append(seen.score)
            self._needs_redraw = True

    def _draw(self) -> dict[str, int]:
        edges = np.histogram_bin_edges(np.concatenate(list(self._scores.values())), _BINS)
        for name, scores in self._scores.items():
            colour = theme.class_colour(name, self._known)
            shares = np.histogram(scores, edges)[0] / len(scores)
            fill = {"fillLevel": 0, "brush": _faded(colour, len(self._scores))}
            self._plot.addItem(
                pg.PlotCurveItem(edges, shares, stepMode="center", pen=colour, **fill)
            )
        return {name: len(scores) for name, scores in self._scores.items()}
