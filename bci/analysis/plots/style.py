"""What the figures share."""

import functools
import math
from collections.abc import Callable, Sequence
from typing import Any, ParamSpec, TypeVar

import matplotlib
from matplotlib.figure import Figure

P = ParamSpec("P")
R = TypeVar("R")

WIDTH = 9.0
#: Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999933")
GREY = "#777777"

STYLE: Any = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "lines.linewidth": 1.3,
    # Names are the users' own, and a $ in one is not mathematics.
    "text.parse_math": False,
    # The browser draws the text, in any script.
    "svg.fonttype": "none",
    "svg.hashsalt": "bci",
}


def styled(function: Callable[P, R]) -> Callable[P, R]:
    @functools.wraps(function)
    def wrapper(*arguments: P.args, **options: P.kwargs) -> R:
        with matplotlib.rc_context(STYLE):
            return function(*arguments, **options)

    return wrapper


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def short(name: str, most: int = 24) -> str:
    return name if len(name) <= most else name[: most - 1] + "…"


def grid(rows: int, columns: int, height: float, **options: Any) -> tuple[Figure, Any]:
    """Return a figure of the page's width, and its axes as rows × columns."""
    figure = Figure((WIDTH, height), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **options)


def panels(count: int, columns: int, height: float, **options: Any) -> tuple[Figure, list[Any]]:
    """Return a figure with `count` axes, in rows that are each `height` inches high."""
    columns = min(count, columns)
    rows = math.ceil(count / columns)
    figure, axes = grid(rows, columns, rows * height + 0.8, **options)
    for spare in range(count, rows * columns):
        axes.flat[spare].remove()
        axes.flat[spare - columns].tick_params(labelbottom=True)
    return figure, list(axes.flat[:count])


def legend(figure: Figure, handles: Sequence[Any], names: Sequence[str]) -> None:
    labels = [short(name, 36) for name in names]
    figure.legend(handles, labels, loc="outside upper center", ncols=min(len(names), 4))


def label(figure: Figure, x: str, y: str = "") -> None:
    figure.supxlabel(x, fontsize=9)
    if y:
        figure.supylabel(y, fontsize=9)


def logarithmic(axis: Any, letter: str) -> None:
    """Give the x or y axis a log scale with plain numbers."""
    axis.set(**{f"{letter}scale": "log"})
    ticks = getattr(axis, f"{letter}axis")
    ticks.set_major_formatter("{x:g}")
    ticks.set_minor_formatter("")
