"""Spectra, timing, averages and scalp maps."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from scipy.interpolate import RBFInterpolator
from scipy.spatial.distance import cdist

from bci.analysis.averages import Averages
from bci.analysis.health import SignalHealth, StimulusTiming
from bci.analysis.plots import style
from bci.base.arrays import Array
from bci.base.errors import InputError
from bci.processing.positions import position

#: Averages are drawn for at most this many channels.
MOST_CHANNELS = 12
#: An epoch is shown as this many scalp maps.
MAPS = 6
#: A scalp map is left blank further than this many head radii from any electrode.
REACH = 0.45


@style.styled
def plot_spectra(health: SignalHealth) -> Figure:
    figure, [axis] = style.panels(1, 1, 2.2)
    faulty = [channel.name for channel in health.channels if channel.verdict != "good"]
    named = (
        list(health.spectra)
        if len(health.spectra) <= len(style.COLOURS)
        else faulty[: len(style.COLOURS)]
    )
    lines = {}
    for name, (frequencies, power) in health.spectra.items():
        shown = (frequencies >= 1) & (frequencies <= 70)
        shade = style.colour(named.index(name)) if name in named else "#bbbbbb"
        levels = 10 * np.log10(np.maximum(power[shown], 1e-4))
        [lines[name]] = axis.plot(frequencies[shown], levels, color=shade, zorder=name in named)
    named = [name for name in named if name in lines]
    if named:
        axis.legend([lines[name] for name in named], map(style.short, named), loc=(1.01, 0))
    axis.set(xlabel="frequency (Hz)", ylabel="power (dB re 1 µV²/Hz)")
    return figure


@style.styled
def plot_timing(timing: StimulusTiming) -> Figure:
    figure, [[course, counts]] = style.grid(1, 2, 2.2, width_ratios=(3, 1), sharey=True)
    low, high = timing.spread
    margin = max(high - low, 0.01)
    shown = 1000 * np.clip(timing.intervals, low - margin, high + margin)
    edges = 1000 * np.linspace(low - 1.1 * margin, high + 1.1 * margin, 42)
    course.plot(shown, ".", markersize=3, color=style.colour(0), rasterized=True)
    course.set(xlabel="stimulus", ylabel="time to the next (ms)")
    counts.hist(shown, edges.tolist(), orientation="horizontal", color=style.colour(0))
    counts.set(xlabel="count")
    return figure


@style.styled
def plot_averages(averages: Averages) -> Figure:
    """Draw each class with its band, on the clearest channels if there are many."""
    rows = averages.strongest(MOST_CHANNELS)
    figure, axes = style.panels(len(rows), 4, 1.7, sharex=True, sharey=True)
    for axis, row in zip(axes, rows, strict=True):
        axis.axhline(0, color="#cccccc", linewidth=0.8)
        lines = []
        for index in range(len(averages.classes)):
            mean = averages.means[index, row]
            margin = averages.margins[index, row]
            shade = style.colour(index)
            axis.fill_between(
                averages.times, mean - margin, mean + margin, color=shade, alpha=0.2, linewidth=0
            )
            lines += axis.plot(averages.times, mean, color=shade)
        axis.set_title(style.short(averages.channels[row]))
    counted = zip(averages.classes, averages.counts, strict=True)
    style.legend(figure, lines, [f"{style.short(name)} ({count})" for name, count in counted])
    style.label(figure, "time from the stimulus (s)", averages.unit)
    return figure


@style.styled
def plot_scalp(averages: Averages) -> Figure:
    """Map the contrast between the classes in successive stretches of time."""
    places = {place: row for row, name in enumerate(averages.channels) if (place := position(name))}
    if len(places) < 3:
        raise InputError("Scalp maps need three channels with names of the 10-10 system.")
    title, contrast = averages.contrast()
    after = np.flatnonzero(averages.times >= min(-1e-9, averages.times[-1]))
    parts = np.array_split(after, min(MAPS, len(after)))
    values = np.array([contrast[list(places.values())][:, part].mean(axis=1) for part in parts])
    limit = np.abs(values).max() or 1.0
    signed = len(averages.classes) <= 2
    figure, axes = style.panels(len(parts), MAPS, 1.2)
    for axis, part, value in zip(axes, parts, values, strict=True):
        image = _head(axis, np.array(list(places)), value, "RdBu_r" if signed else "Reds")
        image.set_clim(-limit if signed else 0.0, limit)
        axis.set_title(f"{averages.times[part[0]]:z.2f} to {averages.times[part[-1]]:.2f} s")
    figure.colorbar(image, ax=axes, label=averages.unit, shrink=0.8, aspect=10, pad=0.02)
    figure.suptitle(style.short(title, 60), fontsize=9)
    return figure


def _head(axis: Any, places: Array, values: Array, colours: str) -> Any:
    steps = np.linspace(-1, 1, 80)
    points = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
    # A linear kernel never overshoots far, and copes with electrodes that lie on one line.
    field = RBFInterpolator(places, values, kernel="linear")(points)
    field[cdist(points, places).min(axis=1) > REACH] = np.nan
    image = axis.imshow(
        field.reshape(len(steps), -1), colours, origin="lower", extent=(-1, 1, -1, 1)
    )
    outline = axis.add_patch(Circle((0, 0), 1, fill=False, color=style.GREY))
    image.set_clip_path(outline)
    axis.plot([-0.12, 0, 0.12], [0.99, 1.13, 0.99], color=style.GREY, linewidth=1)
    axis.plot(*places.T, ".", color="black", markersize=3 if len(places) < 20 else 1)
    axis.set(xlim=(-1.05, 1.05), ylim=(-1.05, 1.16))
    axis.axis("off")
    return image
