"""Onishi and Natsume: self-organising maps and subsets of the classes."""

from collections.abc import Iterator
from dataclasses import replace

from bci.analysis.class_maps import class_maps, class_subsets
from bci.analysis.plots import learning
from bci.analysis.som import SelfOrganisingMap
from bci.evaluation import tables
from bci.evaluation.splits import ONISHI_FEATURES
from bci.models.trials import Trials
from bci.processing.features import changed
from bci.report.decoding import figures
from bci.report.inputs import ReportInputs
from bci.report.markup import Html, paragraph, picture, table

# The paper's neighbourhood shrinks from 15 to 3 units on a map of side 20. These are its shares.
_WIDEST_NEIGHBOURHOOD = 0.75
_NARROWEST_NEIGHBOURHOOD = 0.15


def som(inputs: ReportInputs) -> Iterator[Html]:
    side = inputs.settings.som_side
    untrained = SelfOrganisingMap(
        shape=(side, side),
        sigma_max=_WIDEST_NEIGHBOURHOOD * side,
        sigma_min=_NARROWEST_NEIGHBOURHOOD * side,
        n_steps=inputs.settings.som_steps,
    )
    maps = class_maps(_papers_epochs(inputs), untrained)
    kept = ("training", "held_out", "u_matrix", "votes")
    inputs.numbers["som"] = {
        name: {key: vars(own)[key] for key in kept} for name, own in maps.items()
    }
    # Times stand apart, since they alone differ from run to run.
    inputs.numbers["som-times"] = {name: {"seconds": own.seconds} for name, own in maps.items()}
    times = [[name, f"{own.seconds:.2f}"] for name, own in maps.items()]
    yield table([["Table II", "processor seconds to learn"], *times])
    yield picture(
        learning.plot_class_maps(maps),
        "U-matrices with each unit's voted class. The discriminant map forms clusters even from "
        "noise, so judge it by its held-out balanced accuracy, for which chance is "
        f"{1 / len(maps['plain'].classes):.0%}.",
    )


def subsets(inputs: ReportInputs) -> Iterator[Html]:
    results = class_subsets(_papers_epochs(inputs))
    names = ["classes", *(" / ".join(result.classes) for result in results)]
    inputs.numbers["subsets"] = dict(zip(names[1:], map(figures, results), strict=True))
    yield paragraph(
        "Table III: stepwise LDA, trained on the first 69% of the epochs and tested on the rest."
    )
    rows = zip(names, tables.result_rows(results), strict=True)
    yield table([[name, *row[tables.MAIN_FIGURES]] for name, row in rows])


def _papers_epochs(inputs: ReportInputs) -> Trials:
    features = changed(ONISHI_FEATURES, inputs.changes)
    start, end = inputs.window or (features.tmin, features.tmax)
    return inputs.trials(replace(features, tmin=start, tmax=end))
