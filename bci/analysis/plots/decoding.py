"""Scores, ROC curves, and letters against repetitions."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from scipy.special import log_softmax
from sklearn.metrics import roc_curve

from bci.analysis.plots import style
from bci.base.arrays import Array
from bci.evaluation.letters import Letters
from bci.evaluation.results import ClassifierResult


@style.styled
def plot_result(result: ClassifierResult) -> Figure:
    """Draw the ROC curves beside the scores of two classes, or the confusion of more."""
    figure, [[left, curves]] = style.grid(1, 2, 3.2, width_ratios=(3, 2))
    names = [style.short(name) for name in result.classes]
    scores = result.scores
    if scores.ndim == 1:
        edges = _edges(scores)
        for index in np.unique(result.labels):
            own = np.clip(scores[result.labels == index], edges[0], edges[-1])
            shares = np.histogram(own, edges)[0] / len(own)
            left.stairs(shares, edges, fill=True, alpha=0.55, color=style.colour(index))
        left.legend(left.patches, [names[index] for index in np.unique(result.labels)])
        left.set(xlabel="score", ylabel="share of the class")
        columns = {1: scores}
    else:
        shares = result.confusion / np.maximum(result.confusion.sum(axis=1, keepdims=True), 1)
        figure.colorbar(left.imshow(shares, "Blues", vmin=0, vmax=1), label="share of the class")
        left.set_xticks(range(len(names)), names, rotation=45, ha="right")
        left.set_yticks(range(len(names)), names)
        left.set(xlabel="decided", ylabel="true")
        columns = dict(enumerate(log_softmax(scores, axis=1).T))
    drawn = [index for index in columns if index in result.labels]
    for index in drawn:
        false, true, _ = roc_curve(result.labels == index, columns[index])
        curves.plot(false, true, color=style.colour(index))
    curves.legend(curves.lines, [names[index] for index in drawn], loc="lower right", fontsize=8)
    curves.plot([0, 1], [0, 1], ":", color=style.GREY)
    curves.set(xlabel="false alarms", ylabel="hits", aspect="equal")
    return figure


@style.styled
def plot_scores(scores: Array) -> Figure:
    """Draw the scores of epochs whose classes are unknown."""
    figure, [axis] = style.panels(1, 1, 1.6)
    edges = _edges(scores)
    axis.hist(np.clip(scores, edges[0], edges[-1]), edges, color=style.colour(0))
    axis.set(xlabel="score (log-likelihood ratio)", ylabel="stimuli")
    return figure


@style.styled
def plot_letters(curve: Sequence[Letters]) -> Figure:
    figure, [[accuracy, rate]] = style.grid(1, 2, 2.5, sharex=True)
    counts = [point.repetitions for point in curve]
    accuracy.plot(counts, [100 * point.accuracy for point in curve], "o-", color=style.colour(0))
    accuracy.set(xlabel="repetitions", ylabel="letters right (%)", ylim=(0, 104))
    rate.plot(counts, [point.bits_per_minute for point in curve], "o-", color=style.colour(0))
    rate.set(xlabel="repetitions", ylabel="bits per minute", ylim=(0, None))
    rate.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    return figure


def _edges(scores: Array) -> Array:
    low, high = np.percentile(scores, [0.2, 99.8])
    return np.linspace(low - 1e-6, high + 1e-6, int(np.clip(np.sqrt(len(scores)), 8, 40)) + 1)
