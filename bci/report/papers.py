"""The sections with the papers' analyses."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from bci.analysis.channel_votes import FOUR_CHANNELS, ChannelVotes, channel_votes
from bci.analysis.class_maps import class_maps, class_subsets
from bci.analysis.correlation import similarity
from bci.analysis.hidden_units import hidden_units
from bci.analysis.patterns import Patterns, find_patterns, learning_rate_bound
from bci.analysis.plots import learning
from bci.analysis.plots import weights as wong
from bci.analysis.slice_errors import PAPER_MODELS, SliceErrors, slice_errors
from bci.analysis.som import SelfOrganisingMap
from bci.analysis.weights import channel_grids, compare_weights, sweep_lambda
from bci.base.errors import InputError, listing
from bci.classifiers.dbn import DeepBeliefNet
from bci.evaluation import tables
from bci.evaluation.splits import ONISHI_FEATURES
from bci.models.registry import make_classifier
from bci.models.trials import Trials
from bci.processing.features import changed
from bci.processing.montage import locate
from bci.report.decoding import figures
from bci.report.inputs import ReportInputs
from bci.report.markup import Html, heading, paragraph, picture, table


def weights(inputs: ReportInputs) -> Iterator[Html]:
    trials, settings = inputs.trials(inputs.features("tikhonov")), inputs.settings
    found = compare_weights(trials, settings.channel, settings.seed)
    numbers = {name: figures(result) for name, result in found.results.items()}
    inputs.numbers["weights"] = {"channel": found.channel, **numbers}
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
            named = zip(("rho", "kappa", "gamma", "gamma_w"), similarity(correlations), strict=True)
            numbers[method][f"against {other}"] = {**dict(named), "map": correlations}
            rows.append([f"{method} against {other}", *measures])
    yield table(rows)


def regularisation(inputs: ReportInputs) -> Iterator[Html]:
    trials, settings = inputs.trials(inputs.features("tikhonov")), inputs.settings
    if settings.codes[0] == settings.codes[1]:
        raise InputError("The two codes are the same. Give two different ones, as in codes=1,0.")
    found = sweep_lambda(trials, settings.channel, settings.lambdas, settings.codes, settings.seed)
    accuracy, auc = found.accuracy.mean(axis=1), found.auc.mean(axis=1)
    inputs.numbers["lambda"] = {
        "channel": found.channel,
        "codes": settings.codes,
        "sizes": found.sizes,
        "maps": found.maps,
        **{
            f"lambda {value:.3g}": {
                "accuracy": accuracy[0, step],
                "auc": auc[0, step],
                "accuracy_with_fewer": accuracy[1, step],
                "auc_with_fewer": auc[1, step],
            }
            for step, value in enumerate(found.lambdas)
        },
    }
    yield picture(
        wong.plot_sweep(found),
        f"The Tikhonov model at {found.channel}: mean and standard deviation over "
        f"{found.auc.shape[1]} draws. The best λ (◆) is picked on the test epochs, so its figure "
        "flatters. Below, weights against averages, from −1 (blue) to 1 (red).",
    )


def grids(inputs: ReportInputs) -> Iterator[Html]:
    trials, settings = inputs.trials(inputs.features("tikhonov")), inputs.settings
    found = channel_grids(trials, settings.n_channels, settings.seed)
    maps = {" against ".join(pair): grid for pair, grid in found.maps.items()}
    inputs.numbers["grids"] = {"channels": found.channels, **maps}
    yield picture(
        wong.plot_grids(found),
        "Each small map correlates what a channel gives alone with its part of the weights that "
        "are fitted to the best channels joined.",
    )


def som(inputs: ReportInputs) -> Iterator[Html]:
    side, steps = inputs.settings.som_side, inputs.settings.som_steps
    maps = class_maps(
        _onishi(inputs), SelfOrganisingMap((side, side), 0.75 * side, 0.15 * side, steps)
    )
    kept = ("training", "held_out", "u_matrix", "votes")
    inputs.numbers["som"] = {n: {key: vars(m)[key] for key in kept} for n, m in maps.items()}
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
    results = class_subsets(_onishi(inputs))
    names = ["classes", *(" / ".join(result.classes) for result in results)]
    inputs.numbers["subsets"] = dict(zip(names[1:], map(figures, results), strict=True))
    yield paragraph(
        "Table III: stepwise LDA, trained on the first 69% of the epochs and tested on the rest."
    )
    rows = zip(names, tables.result_rows(results), strict=True)
    yield table([[name, *row[2:7]] for name, row in rows])


def patterns(inputs: ReportInputs) -> Iterator[Html]:
    trials, settings = inputs.trials(inputs.features("competitive")), inputs.settings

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


def network(inputs: ReportInputs) -> Iterator[Html]:
    trials, settings, model = inputs.trials(inputs.features("dbn")), inputs.settings, inputs.model
    net: Any = make_classifier("dbn", {"random_state": settings.seed, **settings.net})
    votes = {"all channels": channel_votes(trials, net, settings.seed)}
    if all(locate(name, trials.channels) for name in FOUR_CHANNELS):
        four = inputs.cut(inputs.labelled, trials.features, FOUR_CHANNELS)
        votes[" ".join(FOUR_CHANNELS)] = channel_votes(four, net, settings.seed)
    else:
        yield paragraph(f"Table 3.3 needs the channels {listing(FOUR_CHANNELS)}.")
    yield from _votes(inputs, votes)
    net = votes["all channels"].net
    if model and isinstance(model.estimator, DeepBeliefNet):
        trials, net = inputs.cut(inputs.labelled, model.features, model.channels), model.estimator
    found = hidden_units(trials, net, settings.layer, seed=settings.seed)
    yield picture(learning.plot_reconstructions(found), "Epochs through the first RBM and back.")
    yield picture(
        learning.plot_hidden_units(found),
        f"Random units of layer {found.layer}: the input that drives each most, and the average "
        "of the epochs weighted by its activity.",
    )


def slices(inputs: ReportInputs) -> Iterator[Html]:
    trials = inputs.trials(inputs.features("svm"))
    sliced = {"n_slices": count} if (count := inputs.settings.n_slices) else {}
    errors = {
        title: slice_errors(trials, make_classifier(name, params | sliced))
        for title, (name, params) in PAPER_MODELS.items()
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
    yield from _slice_counts(inputs, errors)


def _slice_counts(inputs: ReportInputs, errors: dict[str, SliceErrors]) -> Iterator[Html]:
    first, chosen = errors["perceptron"], inputs.settings.slice
    if chosen > len(first.times):
        raise InputError(f"There is no slice {chosen}. Choose from 1 to {len(first.times)}.")
    held = {title: np.round(found.held_out * found.counts) for title, found in errors.items()}
    inputs.numbers["slices"] = {
        title: {
            "training_error": found.training.mean(),
            "held_out_error": found.held_out.mean(),
            "wrong": dict(zip(found.classes, found.wrong.T, strict=True)),
            "wrong_held_out": dict(zip(found.classes, held[title].T, strict=True)),
        }
        for title, found in errors.items()
    }

    def counts(title: str, row: int) -> list[str]:
        return [f"{count:.0f}" for count in (*errors[title].wrong[row], *held[title][row])]

    sizes = [f"{name} (of {n})" for name, n in zip(first.classes, first.counts, strict=True)]
    header = [f"{size}, {side}" for side in ("training", "held out") for size in sizes]
    yield heading("Table 1: the perceptron's errors in each slice")
    yield paragraph("The paper counts errors on the training epochs only.")
    rows = [[row + 1, *counts("perceptron", row)] for row in range(len(first.times))]
    yield table([["slice", *header], *rows])
    yield heading(f"Table 2: each classifier's errors in slice {chosen}")
    yield table([["classifier", *header], *([name, *counts(name, chosen - 1)] for name in errors)])


def _votes(inputs: ReportInputs, votes: dict[str, ChannelVotes]) -> Iterator[Html]:
    inputs.numbers["dbn"] = {
        name: {
            "likelihood": own.likelihood,
            "channel_accuracy": own.channel_accuracy,
            "by_channel": own.by_channel,
            "trials": figures(own.trials),
        }
        for name, own in votes.items()
    }
    yield heading("Single channels (Figs 3.2 and 3.3)")
    sides = [
        f"{what}, {side}" for what in ("likelihood", "accuracy") for side in ("training", "test")
    ]
    rows = [
        [name, *(f"{x:.3f}" for x in (*own.likelihood.values(), *own.channel_accuracy.values()))]
        for name, own in votes.items()
    ]
    yield table([["", *sides], *rows])
    each = votes["all channels"].by_channel
    yield table([["channel", *each], ["test accuracy", *(f"{x:.3f}" for x in each.values())]])
    yield heading("The channels' vote (Fig. 3.4 and Table 3.3)")
    results = tables.result_rows([own.trials for own in votes.values()])
    yield table([[name, *row[2:7]] for name, row in zip(["", *votes], results, strict=True)])


def _onishi(inputs: ReportInputs) -> Trials:
    features = changed(ONISHI_FEATURES, inputs.changes)
    start, end = inputs.window or (features.tmin, features.tmax)
    return inputs.trials(replace(features, tmin=start, tmax=end))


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
