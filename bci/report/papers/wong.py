"""Wong et al. 2006: weights as time series, regularisation and joined channels."""

from collections.abc import Iterator

import numpy as np

from bci.analysis.correlation import similarity
from bci.analysis.plots import weights as plots
from bci.analysis.weights import channel_grids, compare_weights, sweep_lambda
from bci.base.errors import InputError
from bci.evaluation import tables
from bci.report.decoding import figures
from bci.report.inputs import ReportInputs
from bci.report.markup import Html, picture, table


def weights(inputs: ReportInputs) -> Iterator[Html]:
    trials = inputs.trials(inputs.features("tikhonov"))
    settings = inputs.settings
    found = compare_weights(trials, settings.channel, settings.seed)
    numbers = {name: figures(result) for name, result in found.results.items()}
    inputs.numbers["weights"] = {"channel": found.channel, **numbers}
    yield picture(
        plots.plot_weights(found),
        f"Each class's prototype or weights at {found.channel}, the channel that does best in "
        "training, over its average in grey.",
    )
    yield table(
        [
            row[tables.CLASSIFIER_AND_FIGURES]
            for row in tables.result_rows(list(found.results.values()))
        ]
    )
    yield picture(
        plots.plot_correlations(found),
        "Correlation maps, with classes in the same order on both axes. A strong diagonal above "
        "means that the weights resemble their own class's average.",
    )
    rows = [["map", "mean ρ", "κ", "γ", "γ_w"]]
    for method in found.prototypes:
        maps = {"averages": found.against_average(method), "itself": found.against_itself(method)}
        for other, correlations in maps.items():
            measures = [f"{value:.3f}" for value in similarity(correlations)]
            named = zip(("rho", "kappa", "gamma", "gamma_w"), similarity(correlations), strict=True)
            numbers[method][f"against {other}"] = {**dict(named), "map": correlations}
            rows.append([f"{method} against {other}", *measures])
    yield table(rows)


def regularisation(inputs: ReportInputs) -> Iterator[Html]:
    trials = inputs.trials(inputs.features("tikhonov"))
    settings = inputs.settings
    if settings.codes[0] == settings.codes[1]:
        raise InputError("The two codes are the same. Give two different ones, as in codes=1,0.")
    found = sweep_lambda(trials, settings.channel, settings.lambdas, settings.codes, settings.seed)
    accuracy = found.accuracy.mean(axis=1)
    auc = found.auc.mean(axis=1)
    inputs.numbers["lambda"] = {
        "channel": found.channel,
        "codes": settings.codes,
        "sizes": found.sizes,
        "maps": found.maps,
        **{
            f"lambda {np.format_float_positional(value, 3, fractional=False, trim='-')}": {
                "accuracy": accuracy[0, step],
                "auc": auc[0, step],
                "accuracy_with_fewer": accuracy[1, step],
                "auc_with_fewer": auc[1, step],
            }
            for step, value in enumerate(found.lambdas)
        },
    }
    yield picture(
        plots.plot_sweep(found),
        f"The Tikhonov model at {found.channel}: mean and standard deviation over "
        f"{found.auc.shape[1]} draws. The best λ (◆) is picked on the test epochs, so its figure "
        "flatters. Below, weights against averages, from −1 (blue) to 1 (red).",
    )


def grids(inputs: ReportInputs) -> Iterator[Html]:
    trials = inputs.trials(inputs.features("tikhonov"))
    settings = inputs.settings
    found = channel_grids(trials, settings.n_channels, settings.seed)
    maps = {" against ".join(pair): grid for pair, grid in found.maps.items()}
    inputs.numbers["grids"] = {"channels": found.channels, **maps}
    yield picture(
        plots.plot_grids(found),
        "Each small map correlates what a channel gives alone with its part of the weights that "
        "are fitted to the best channels joined.",
    )
