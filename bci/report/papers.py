"""The sections with the papers' analyses."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bci.analysis.class_maps import class_maps, class_subsets
from bci.analysis.correlation import similarity
from bci.analysis.hidden_units import hidden_units
from bci.analysis.patterns import Patterns, find_patterns, learning_rate_bound
from bci.analysis.plots import learning
from bci.analysis.plots import weights as wong
from bci.analysis.slice_errors import PAPER_MODELS, slice_errors
from bci.analysis.weights import channel_grids, compare_weights, sweep_lambda
from bci.classifiers.dbn import DeepBeliefNet
from bci.evaluation import tables
from bci.evaluation.splits import ONISHI_FEATURES
from bci.models.registry import make_classifier
from bci.models.trials import Trials
from bci.report.inputs import ReportInputs
from bci.report.markup import Html, heading, paragraph, picture, table


def weights(inputs: ReportInputs) -> Iterator[Html]:
    found = compare_weights(inputs.trials(inputs.features("tikhonov")))
    yield picture(
        wong.plot_weights(found),
        f"Each class's prototype or weights at {found.channel}, the channel that does best in "
        "training, over its average in grey.",
    )
    yield table([row[1:8] for row in tables.result_rows(list(found.results.values()))])
    yield picture(
        wong.plot_correlations(found),
        "Correlation maps, with classes in the same order on both axes. A strong diagonal above "
        "means that the weights resemble their own class's average.",
    )
    rows = [["map", "mean ρ", "κ", "γ", "γ_w"]]
    for method in found.prototypes:
        maps = {"averages": found.against_average(method), "itself": found.against_itself(method)}
        for other, correlations in maps.items():
            measures = [f"{value:.3f}" for value in similarity(correlations)]
            rows.append([f"{method} against {other}", *measures])
    yield table(rows)


def regularisation(inputs: ReportInputs) -> Iterator[Html]:
    found = sweep_lambda(inputs.trials(inputs.features("tikhonov")))
    yield picture(
        wong.plot_sweep(found),
        f"The Tikhonov model at {found.channel}: mean and standard deviation over "
        f"{found.auc.shape[1]} draws. The best λ (◆) is picked on the test epochs, so its figure "
        "flatters. Below, weights against averages, from −1 (blue) to 1 (red).",
    )


def grids(inputs: ReportInputs) -> Iterator[Html]:
    found = channel_grids(inputs.trials(inputs.features("tikhonov")))
    yield picture(
        wong.plot_grids(found),
        "Each small map correlates what a channel gives alone with its part of the weights that "
        "are fitted to the best channels joined.",
    )


def som(inputs: ReportInputs) -> Iterator[Html]:
    maps = class_maps(_onishi(inputs))
    yield picture(
        learning.plot_class_maps(maps),
        "U-matrices with each unit's voted class. The discriminant map forms clusters even from "
        "noise, so judge it by its held-out balanced accuracy, for which chance is "
        f"{1 / len(maps['plain'].classes):.0%}.",
    )


def subsets(inputs: ReportInputs) -> Iterator[Html]:
    results = class_subsets(_onishi(inputs))
    names = ["classes", *(" / ".join(result.classes) for result in results)]
    yield paragraph("Stepwise LDA, trained on the first 69% of the epochs and tested on the rest.")
    rows = zip(names, tables.result_rows(results), strict=True)
    yield table([[name, *row[2:7]] for name, row in rows])


def patterns(inputs: ReportInputs) -> Iterator[Html]:
    trials = inputs.trials(inputs.features("competitive"))
    overall = find_patterns(trials)
    yield paragraph(
        "Units also divide the background EEG among themselves. A pattern reflects the response "
        "only if its epochs differ in class or in reaction time."
    )
    yield from _patterns(overall, "From equally many epochs of each class.")
    yield picture(
        learning.plot_bound(overall),
        f"Here E/σ² is {overall.snr:.2g}, so a rate up to {learning_rate_bound(overall.snr):.2g} "
        f"keeps the distortion below 10%. The rate used is {overall.learning_rate:g}.",
    )
    for name in overall.classes:
        yield heading(f"Within {name}")
        yield from _patterns(find_patterns(trials, within=name), f"From {name} epochs alone.")


def network(inputs: ReportInputs) -> Iterator[Html]:
    model = inputs.model
    if model and isinstance(model.estimator, DeepBeliefNet) and inputs.labelled:
        trials = inputs.cut(inputs.labelled, model.features, model.channels)
        found = hidden_units(trials, model.estimator)
    else:
        found = hidden_units(inputs.trials(inputs.features("dbn")))
    yield picture(learning.plot_reconstructions(found), "Epochs through the first RBM and back.")
    yield picture(
        learning.plot_hidden_units(found),
        f"Random units of layer {found.layer}: the input that drives each most, and the average "
        "of the epochs weighted by its activity.",
    )


def slices(inputs: ReportInputs) -> Iterator[Html]:
    trials = inputs.trials(inputs.features("svm"))
    errors = {
        title: slice_errors(trials, make_classifier(*model))
        for title, model in PAPER_MODELS.items()
    }
    yield picture(
        learning.plot_slice_errors(errors),
        "Each time slice classified by its mu and beta power. Few training errors beside many "
        "held-out ones mean overfitting.",
    )
    sides = [f"{n}, {side}" for n in errors["mlp"].classes for side in ("training", "held out")]
    rows = [["mean errors", *sides]]
    for title, found in errors.items():
        shares = np.column_stack([found.training.mean(axis=0), found.held_out.mean(axis=0)])
        rows.append([title, *(f"{share:.0%}" for share in shares.ravel())])
    yield table(rows)


def _onishi(inputs: ReportInputs) -> Trials:
    start, end = inputs.window or (ONISHI_FEATURES.tmin, ONISHI_FEATURES.tmax)
    return inputs.trials(replace(ONISHI_FEATURES, tmin=start, tmax=end))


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
