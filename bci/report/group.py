"""The section that sums up several people."""

import contextlib
from collections.abc import Iterator, Sequence

from bci.analysis.averages import grand_average
from bci.analysis.plots import signal
from bci.base.errors import InputError
from bci.report.inputs import ReportInputs
from bci.report.markup import Html, heading, paragraph, picture, table
from bci.report.numbers import Numbers, over_people

_TITLES = {
    "lambda": "Regularisation",
    "som": "Self-organising maps",
    "som-times": "Time to learn each map (Table II)",
    "subsets": "Class subsets (Table III)",
    "dbn": "The deep belief net",
    "slices": "Errors per time slice",
}
_MEASURES = {"auc": "AUC", "rho": "mean ρ", "kappa": "κ", "gamma": "γ", "gamma_w": "γ_w"}


def group(people: Sequence[ReportInputs], numbers: Numbers) -> Iterator[Html]:
    yield paragraph(
        f"Each of the {len(people)} people is analysed alone, below. Here are the mean ± SD of "
        "their figures, with the number of people in brackets where some lack one."
    )
    averages = []
    for person in people:
        with contextlib.suppress(InputError):
            averages.append(person.averages)
    if grand := grand_average(averages):
        yield picture(signal.plot_averages(grand), "Grand averages ± their standard error.")
    for name, theirs in numbers.items():
        rows: dict[str, dict[str, str]] = {}
        for (*where, measure), found in over_people(theirs).items():
            digits = 0 if name == "epochs" else _decimals(found["mean"])
            cell = f"{found['mean']:.{digits}f} ± {found['sd']:.{digits}f}"
            if found["people"] < len(people):
                cell += f" ({found['people']})"
            rows.setdefault(", ".join(where), {})[measure] = cell
        if rows:
            yield heading(_TITLES.get(name, name.capitalize()))
        for measures in dict.fromkeys(map(tuple, rows.values())):
            alike = [
                [where, *row.values()] for where, row in rows.items() if tuple(row) == measures
            ]
            yield table([["", *map(_column_title, measures)], *alike])


def _decimals(value: float) -> int:
    """Return how many decimals show about three digits of a value."""
    if abs(value) >= 100:
        return 0
    if abs(value) >= 10:
        return 1
    return 3


def _column_title(measure: str) -> str:
    title = measure.replace("_uV", " (µV)").replace("_ms", " (ms)").replace("_", " ")
    title = title.replace(" with fewer", ", less training")
    return _MEASURES.get(measure, title.replace("auc", "AUC"))
