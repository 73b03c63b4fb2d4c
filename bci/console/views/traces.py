"""Scrolling EEG with markers and a scale, and its spectrum."""

import math
from collections import deque

import numpy as np
import pyqtgraph as pg
from PyQt6 import QtWidgets

from bci.base.arrays import Array
from bci.console import theme
from bci.processing.features import Features
from bci.processing.filters import CausalFilter
from bci.processing.quality import spectra
from bci.processing.ring import Ring
from bci.session.updates import Marked, Samples, Started

SECONDS = 5.0
#: No more points are drawn than this, over all channels; the filter removes what they can't show.
_POINTS = 12_000
_SCALES = (20, 50, 100, 200, 500, 2000)
_USUAL_SCALE = 100
#: The traces are drawn at no higher rate than this, in Hz.
_HIGHEST_RATE = 125
#: More channels than this do not lower the rate any further.
_MOST_CHANNELS_COUNTED = 64
_LOW_PASS_HZ = 30.0
_MOST_MARKS = 200
_MOST_NAMES = 16
#: A trace is clipped this many rows from its own.
_REACH = 1.5
_SPECTRUM_HZ = 70
#: It is added to the power, in µV²/Hz, so that a flat channel has a logarithm.
_POWER_FLOOR = 1e-4


class Traces(QtWidgets.QWidget):
    def __init__(self, start: Started) -> None:
        super().__init__()
        count = len(start.channels)
        self._sfreq = start.sfreq
        affordable_rate = _POINTS / SECONDS / min(count, _MOST_CHANNELS_COUNTED)
        self._step = max(1, round(start.sfreq / min(_HIGHEST_RATE, affordable_rate)))
        rate = start.sfreq / self._step
        band = Features(1.0, max(2.0, min(_LOW_PASS_HZ, 0.4 * rate)))
        self._filter = CausalFilter(band, start.sfreq, count)
        self._ring = Ring(count, max(2, round(SECONDS * rate)))
        self._times = np.tile(np.arange(1 - self._ring.size, 1) / rate, count)
        self._offsets = -np.arange(count)[:, None]
        self._joined = np.arange(1, len(self._times) + 1) % self._ring.size != 0
        self._count = 0
        self._needs_redraw = False
        self._marks: deque[tuple[int, bool]] = deque(maxlen=_MOST_MARKS)

        self._plot = theme.plot("", "seconds")
        self._plot.setRange(xRange=(-SECONDS, 0), yRange=(-count, 1), padding=0)
        every = math.ceil(count / _MOST_NAMES)
        names = [(-row, name) for row, name in enumerate(start.channels)][::every]
        self._plot.getAxis("left").setTicks([names])
        self._plot.getAxis("bottom").setTicks([[(-s, str(-s)) for s in range(1, int(SECONDS))]])
        self._others = pg.PlotCurveItem(pen="#3b4350", connect="pairs")
        self._targets = pg.PlotCurveItem(pen=theme.class_colour("target", []), connect="pairs")
        self._curve = pg.PlotCurveItem(pen="#bfe3ff", skipFiniteCheck=True)
        for item in (self._others, self._targets, self._curve):
            self._plot.addItem(item, ignoreBounds=True)
        self._scale = QtWidgets.QComboBox()
        self._scale.addItems(f"{scale} µV between rows" for scale in _SCALES)
        self._scale.setCurrentIndex(_SCALES.index(_USUAL_SCALE))
        self._scale.setAccessibleName("Scale of the traces")
        title = theme.label(f"EEG, 1–{band.h_freq:.0f} Hz")
        title.setWordWrap(False)
        layout = QtWidgets.QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(theme.row(title, None, self._scale))
        layout.addWidget(self._plot)

    def add(self, samples: Samples) -> None:
        # Blocks that the console missed are left out, and the markers keep their places.
        filtered = self._filter(samples.data.astype(float))
        filtered[np.isnan(samples.data)] = 0
        self._ring.count = math.ceil(samples.first / self._step)
        self._ring.append(filtered[:, -samples.first % self._step :: self._step])
        self._count = samples.first + samples.data.shape[1]
        self._needs_redraw = True

    def mark(self, marked: Marked) -> None:
        self._marks.append(
            (marked.event.sample, marked.event.trial_type not in (None, "nontarget"))
        )

    def refresh(self) -> None:
        if not self._needs_redraw or not self.isVisible():
            return
        self._needs_redraw = False
        recent = self._ring.span(self._ring.count - self._ring.size, self._ring.count)
        rows = (
            np.clip(recent / _SCALES[self._scale.currentIndex()], -_REACH, _REACH) + self._offsets
        )
        self._curve.setData(self._times, rows.ravel(), connect=self._joined, skipFiniteCheck=True)
        for curve, kind in ((self._targets, True), (self._others, False)):
            times = [(at - self._count) / self._sfreq for at, its in self._marks if its == kind]
            times = [time for time in times if time > -SECONDS]
            ends = np.tile([-len(self._offsets), 1], len(times))
            curve.setData(np.repeat(times, 2), ends, connect="pairs")


class Spectrum(QtWidgets.QWidget):
    """The median over channels, and their range."""

    def __init__(self, start: Started) -> None:
        super().__init__()
        self._sfreq = start.sfreq
        self._ring = Ring(len(start.channels), max(8, round(2 * start.sfreq)))
        plot = theme.plot("dB µV²/Hz", "Hz (median and range of the channels)")
        plot.setXRange(0, min(_SPECTRUM_HZ, start.sfreq / 2), padding=0.01)
        self._low = pg.PlotCurveItem()
        self._high = pg.PlotCurveItem()
        plot.addItem(pg.FillBetweenItem(self._low, self._high, brush="#28435a"))
        self._median = plot.plot(pen=pg.mkPen("#bfe3ff", width=2))
        layout = QtWidgets.QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(plot)

    def add(self, data: Array) -> None:
        self._ring.append(data)

    def refresh(self) -> None:
        if self._ring.count < self._ring.size or not self.isVisible():
            return
        recent = self._ring.span(self._ring.count - self._ring.size, self._ring.count)
        if not np.isfinite(recent).all():
            return
        frequencies, power = spectra(recent, self._sfreq)
        shown = (frequencies > 0) & (frequencies <= _SPECTRUM_HZ)
        decibels = 10 * np.log10(power.mean(axis=1)[:, shown] + _POWER_FLOOR)
        for curve, pick in ((self._low, np.min), (self._high, np.max), (self._median, np.median)):
            curve.setData(frequencies[shown], pick(decibels, axis=0))
