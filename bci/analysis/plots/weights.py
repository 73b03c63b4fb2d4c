"""The figures of Wong et al. (2006)."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from bci.analysis.plots import style
from bci.analysis.weights import ChannelGrids, LambdaSweep, Weights
from bci.base.arrays import Array

#: A small map reaches this far from the centre of its cell, which is 1 wide.
_HALF_MAP = 0.45


@style.styled
def plot_weights(weights: Weights) -> Figure:
    """Draw each method's time series, scaled to one size, over the class average.

    Parameters
    ----------
    weights
        What `compare_weights` returns.

    Returns
    -------
    Figure
        A row for each class, and a column for each method.

    References
    ----------
    Wong, Uy, Perreau Guimaraes, Yang and Suppes (2006). Interpretation of perceptron weights as
    constructed time series for EEG classification.
    """
    n_classes = len(weights.classes)
    shape = (n_classes, len(weights.prototypes))
    figure, axes = style.grid(*shape, 0.9 * n_classes + 1, sharex=True, sharey=True)
    scaled = {name: rows / (np.abs(rows).max() or 1) for name, rows in weights.prototypes.items()}
    for column, (method, rows) in enumerate(scaled.items()):
        axes[0, column].set_title(method)
        for index, axis in enumerate(axes[:, column]):
            axis.plot(weights.times, scaled["average"][index], color="#cccccc")
            axis.plot(weights.times, rows[index], color=style.colour(index), linewidth=1)
    for axis, name in zip(axes[:, 0], weights.classes, strict=True):
        axis.set(ylabel=style.short(name, 12), yticks=[])
    style.label(figure, "time from the stimulus (s)")
    return figure


@style.styled
def plot_correlations(weights: Weights) -> Figure:
    """Draw each method's correlation maps.

    Parameters
    ----------
    weights
        What `compare_weights` returns.

    Returns
    -------
    Figure
        A column for each method: against the class averages above, and against itself below.

    References
    ----------
    Wong, Uy, Perreau Guimaraes, Yang and Suppes (2006). Interpretation of perceptron weights as
    constructed time series for EEG classification.
    """
    figure, axes = style.grid(2, len(weights.prototypes), 4.4)
    for column, method in enumerate(weights.prototypes):
        names = weights.classes if column == 0 else ()
        image = _map(axes[0, column], weights.against_average(method), names)
        _map(axes[1, column], weights.against_itself(method), names)
        axes[0, column].set_title(f"{method}\nagainst the averages")
        axes[1, column].set_title("against itself")
    figure.colorbar(image, ax=axes, label="correlation", shrink=0.6)
    return figure


@style.styled
def plot_sweep(sweep: LambdaSweep) -> Figure:
    """Draw held-out accuracy and AUC against λ, with a band of one standard deviation.

    Parameters
    ----------
    sweep
        What `sweep_lambda` returns.

    Returns
    -------
    Figure
        The curves of both training sizes, above a correlation map for each λ.

    References
    ----------
    Wong, Uy, Perreau Guimaraes, Yang and Suppes (2006). Interpretation of perceptron weights as
    constructed time series for EEG classification.
    """
    figure = Figure((style.WIDTH, 4.2), layout="constrained")
    top, bottom = figure.subfigures(2, squeeze=False, height_ratios=(2.4, 1))[:, 0]
    measures = ("accuracy", sweep.accuracy, sweep.majority), ("AUC", sweep.auc, 0.5)
    for axis, (name, values, chance) in zip(top.subplots(1, 2), measures, strict=True):
        for index, size in enumerate(sweep.sizes):
            mean = values[index].mean(axis=0)
            spread = values[index].std(axis=0)
            shade = style.colour(index)
            axis.fill_between(
                sweep.lambdas, mean - spread, mean + spread, color=shade, alpha=0.15, linewidth=0
            )
            axis.plot(sweep.lambdas, mean, color=shade, label=f"{size} training epochs")
            axis.plot(sweep.lambdas[mean.argmax()], mean.max(), "D", color=shade)
        axis.axhline(chance, color=style.GREY, linestyle=":", label="guessing")
        axis.set(xlabel="λ", ylabel=f"held-out {name}")
        style.logarithmic(axis, "x")
    top.legend(*axis.get_legend_handles_labels(), loc="outside upper center", ncols=3)
    axes = bottom.subplots(1, len(sweep.lambdas), squeeze=False)[0]
    for axis, value, correlations in zip(axes, sweep.lambdas, sweep.maps, strict=True):
        _map(axis, correlations)
        axis.set_title(f"λ = {float(f'{value:.2g}'):g}")
    return figure


@style.styled
def plot_grids(grids: ChannelGrids) -> Figure:
    """Draw each grid: a row for each number of joined channels, and a column for each channel.

    Parameters
    ----------
    grids
        What `channel_grids` returns.

    Returns
    -------
    Figure
        A panel for each of the six grids.

    References
    ----------
    Wong, Uy, Perreau Guimaraes, Yang and Suppes (2006). Interpretation of perceptron weights as
    constructed time series for EEG classification.
    """
    figure, axes = style.panels(len(grids.maps), 3, 3.0)
    count = len(grids.channels)
    names = [style.short(name, 8) for name in grids.channels]
    for axis, ((alone, joint), rows) in zip(axes, grids.maps.items(), strict=True):
        for y, row in enumerate(rows):
            for x, correlations in enumerate(row):
                box = (x - _HALF_MAP, x + _HALF_MAP, y + _HALF_MAP, y - _HALF_MAP)
                image = _image(axis, correlations, extent=box)
        axis.set(xlim=(-0.5, count - 0.5), ylim=(count - 0.5, -0.5))
        axis.set_title(f"alone: {alone}\njoined: {joint}")
        axis.set_xticks(range(count), names, fontsize=8)
        axis.set_yticks(range(count), map(str, range(1, count + 1)))
    figure.colorbar(image, ax=axes, label="correlation", shrink=0.5)
    style.label(figure, "channel, best first", "channels joined")
    return figure


def _image(axis: Any, correlations: Array, **options: Any) -> Any:
    return axis.imshow(correlations, "RdBu_r", vmin=-1, vmax=1, interpolation="nearest", **options)


def _map(axis: Any, correlations: Array, names: Sequence[str] = ()) -> Any:
    image = _image(axis, correlations)
    axis.set_xticks([])
    axis.set_yticks(range(len(names)), [style.short(name, 12) for name in names])
    axis.spines[:].set_visible(False)
    return image
