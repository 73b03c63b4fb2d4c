"""Lange et al.: patterns that are found without labels."""

from collections.abc import Iterator

import numpy as np

from bci.analysis.patterns import Patterns, find_patterns, learning_rate_bound
from bci.analysis.plots import learning
from bci.report.inputs import ReportInputs
from bci.report.markup import Html, heading, paragraph, picture, table


def patterns(inputs: ReportInputs) -> Iterator[Html]:
    trials = inputs.trials(inputs.features("competitive"))
    settings = inputs.settings

    def find(within: str | None = None) -> Patterns:
        found = find_patterns(
            trials,
            settings.channel,
            within=within,
            n_units=settings.n_units,
            seed=settings.seed,
            learning_rate=settings.learning_rate,
        )
        bound = {"learning_rate_bound": learning_rate_bound(found.snr)}
        numbers = inputs.numbers.setdefault("patterns", {})
        numbers[f"within {within}" if within else "overall"] = vars(found) | bound
        return found

    overall = find()
    yield paragraph(
        "Units also divide the background EEG among themselves. A pattern reflects the response "
        "only if its epochs differ in class or in reaction time."
    )
    yield from _patterns(overall, "From equally many epochs of each class.")
    yield picture(
        learning.plot_bound(overall),
        f"Here E/σ² is {overall.snr:.2g}, so a rate up to {learning_rate_bound(overall.snr):.2g} "
        f"keeps the distortion below 10%. The rate used is {overall.learning_rate:g}; "
        "--set learning_rate=X changes it.",
    )
    for name in overall.classes:
        yield heading(f"Within {name}")
        yield from _patterns(find(name), f"From {name} epochs alone.")


def _patterns(found: Patterns, caption: str) -> Iterator[Html]:
    yield picture(learning.plot_patterns(found), caption)
    won = found.counts.any(axis=0)
    names = [f"{name} epochs" for name in np.array(found.classes)[won]]
    rows: list[list[object]] = [["pattern", *names, "peak (ms)", "reaction time (ms)"]]
    for unit, seconds in enumerate(found.reaction_times):
        reaction = "none" if np.isnan(seconds) else f"{1000 * seconds:.0f}"
        rows.append(
            [unit + 1, *found.counts[unit, won], round(1000 * found.latencies[unit]), reaction]
        )
    yield table([row[:-1] for row in rows] if np.isnan(found.reaction_times).all() else rows)
