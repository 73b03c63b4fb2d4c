"""The figures of Onishi and Natsume, Lange et al., Sobhani and Chahine."""

from collections.abc import Mapping

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from bci.analysis.class_maps import ClassMap
from bci.analysis.hidden_units import HiddenUnits
from bci.analysis.patterns import Patterns, learning_rate_bound, weight_variance
from bci.analysis.plots import style
from bci.analysis.slice_errors import SliceErrors

_ANGLES = np.radians(np.arange(30, 390, 60))
_HEXAGON = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)]) / np.sqrt(3)
_TIME = "time from the stimulus (s)"


@style.styled
def plot_class_maps(maps: Mapping[str, ClassMap]) -> Figure:
    """Draw each map's U-matrix, with a dot for the class that each unit was voted.

    Parameters
    ----------
    maps
        What `class_maps` returns.

    Returns
    -------
    Figure
        A panel for each map, with its held-out and training accuracy in the title.

    References
    ----------
    Onishi and Natsume. Multi-class ERP-based BCI data analysis using a discriminant space
    self-organizing map.
    """
    figure, axes = style.panels(len(maps), 2, 3.5)
    for axis, (name, chart) in zip(axes, maps.items(), strict=True):
        cells = PolyCollection(
            list(chart.positions[:, None] + _HEXAGON),
            array=chart.u_matrix,
            cmap="Greys",
            edgecolors="face",
            rasterized=True,
        )
        axis.add_collection(cells)
        voted = chart.votes >= 0
        shades = [style.colour(index) for index in chart.votes[voted]]
        axis.scatter(*chart.positions[voted].T, 28, shades, edgecolors="white", linewidths=0.5)
        axis.set_title(f"{name}: {chart.held_out:.0%} held out, {chart.training:.0%} in training")
        axis.set_aspect("equal")
        axis.axis("off")
        figure.colorbar(cells, ax=axis, label="distance to neighbours", shrink=0.7)
    patches = [Patch(color=style.colour(index)) for index in range(len(chart.classes))]
    style.legend(figure, patches, chart.classes)
    return figure


@style.styled
def plot_patterns(found: Patterns) -> Figure:
    """Draw the class averages beside the patterns that were found without labels.

    Parameters
    ----------
    found
        What `find_patterns` returns.

    Returns
    -------
    Figure
        Two panels of µV against seconds from the stimulus.

    References
    ----------
    Lange, Inbar, Pratt and Siegelmann. Unsupervised identification of event-related brain
    potentials via competitive learning.
    """
    figure, [[averages, patterns]] = style.grid(1, 2, 2.6, sharex=True, sharey=True)
    for index, average in enumerate(found.averages):
        averages.plot(found.times, average, color=style.colour(index))
    averages.legend(averages.lines, map(style.short, found.classes), fontsize=8, ncols=2)
    for index, pattern in enumerate(found.patterns):
        patterns.plot(found.times, pattern, color=style.colour(index + 2), label=f"{index + 1}")
    patterns.legend(fontsize=8, ncols=4)
    averages.set(title="selective averages", xlabel=_TIME, ylabel=f"µV at {found.channel}")
    patterns.set(title="patterns found without labels", xlabel=_TIME)
    return figure


@style.styled
def plot_bound(found: Patterns) -> Figure:
    """Draw the weights' variance and the learning rate's bound, with this recording marked.

    Parameters
    ----------
    found
        What `find_patterns` returns.

    Returns
    -------
    Figure
        The variance against η, beside the highest η against E/σ².

    References
    ----------
    Lange, Inbar, Pratt and Siegelmann. Unsupervised identification of event-related brain
    potentials via competitive learning.
    """
    figure, [[variance, bound]] = style.grid(1, 2, 2.6)
    rates = np.geomspace(0.001, 0.9)
    ratios = np.geomspace(0.001, 3)
    variance.plot(rates, [weight_variance(rate) for rate in rates], color=style.colour(0))
    used = found.learning_rate
    variance.plot(used, weight_variance(used), "o", color=style.colour(1), label="the rate used")
    variance.set(xlabel="learning rate η", ylabel="weight variance / σ²")
    for distortion, line in ((0.1, "-"), (0.05, "--")):
        bounds = [learning_rate_bound(ratio, distortion) for ratio in ratios]
        bound.plot(
            ratios, bounds, line, color=style.colour(0), label=f"{distortion:.0%} distortion"
        )
    bound.plot(max(found.snr, 1e-4), used, "o", color=style.colour(1), label="this recording")
    bound.set(xlabel="E / σ²", ylabel="highest learning rate")
    for axis in (variance, bound):
        style.logarithmic(axis, "x")
        style.logarithmic(axis, "y")
        axis.legend(fontsize=8)
    return figure


@style.styled
def plot_reconstructions(hidden: HiddenUnits) -> Figure:
    """Draw example epochs with the net's reconstructions of them.

    Parameters
    ----------
    hidden
        What `hidden_units` returns.

    Returns
    -------
    Figure
        A panel for each example, in standard deviations against seconds from the stimulus.

    References
    ----------
    Sobhani (2014). P300 classification using deep belief nets. Master's thesis, Colorado State
    University.
    """
    figure, axes = style.panels(len(hidden.inputs), 3, 1.4, sharex=True, sharey=True)
    for index, axis in enumerate(axes):
        axis.plot(hidden.times, hidden.inputs[index], color="#aaaaaa")
        axis.plot(hidden.times, hidden.reconstructions[index], color=style.colour(0), linewidth=1)
        axis.set_title(style.short(hidden.input_names[index], 32))
    style.legend(figure, axis.lines, ["epoch", "reconstruction"])
    style.label(figure, _TIME, "standard deviations")
    return figure


@style.styled
def plot_hidden_units(hidden: HiddenUnits) -> Figure:
    """Draw both views of each unit, scaled to one size.

    Parameters
    ----------
    hidden
        What `hidden_units` returns.

    Returns
    -------
    Figure
        A panel for each unit, with its gradient ascent and its weighted average.

    References
    ----------
    Sobhani (2014). P300 classification using deep belief nets. Master's thesis, Colorado State
    University.
    """
    figure, axes = style.panels(len(hidden.units), 6, 1.0, sharex=True, sharey=True)
    for index, axis in enumerate(axes):
        for view, rows in enumerate((hidden.ascended, hidden.averaged)):
            row = rows[index] / (np.abs(rows[index]).max() or 1)
            axis.plot(hidden.times, row, color=style.colour(view), linewidth=0.9)
        axis.set(title=f"unit {hidden.units[index]}", yticks=[])
    style.legend(figure, axis.lines, ["gradient ascent", "weighted average"])
    style.label(figure, _TIME)
    return figure


@style.styled
def plot_slice_errors(errors: Mapping[str, SliceErrors]) -> Figure:
    """Draw each class's errors over time, held out and in training.

    Parameters
    ----------
    errors
        What `slice_errors` returns for each classifier, under the title to give it.

    Returns
    -------
    Figure
        A panel for each classifier, in per cent against seconds from the stimulus.

    References
    ----------
    Chahine. Classification of electroencephalographic signals for brain-computer interface. Degree
    project, KTH.
    """
    figure, axes = style.panels(len(errors), 4, 1.8, sharex=True, sharey=True)
    for axis, (name, found) in zip(axes, errors.items(), strict=True):
        for index in range(len(found.classes)):
            shade = style.colour(index)
            axis.plot(found.times, 100 * found.held_out[:, index], color=shade)
            axis.plot(found.times, 100 * found.training[:, index], ":", color=shade)
        axis.set(title=name, ylim=(-3, 103))
    sides = ("held out", "training")
    names = [f"{style.short(name)}, {side}" for name in found.classes for side in sides]
    style.legend(figure, axis.lines, names)
    style.label(figure, _TIME, "errors (%)")
    return figure
