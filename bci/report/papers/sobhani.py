"""Sobhani 2014: the deep belief net, its channels and its hidden units."""

from collections.abc import Iterator
from typing import Any

from bci.analysis.channel_votes import FOUR_CHANNELS, ChannelVotes, channel_votes
from bci.analysis.hidden_units import hidden_units
from bci.analysis.plots import learning
from bci.base.errors import listing
from bci.classifiers.dbn import DeepBeliefNet
from bci.evaluation import tables
from bci.models.registry import make_classifier
from bci.processing.montage import locate
from bci.report.decoding import figures
from bci.report.inputs import ReportInputs
from bci.report.markup import Html, heading, paragraph, picture, table


def network(inputs: ReportInputs) -> Iterator[Html]:
    trials = inputs.trials(inputs.features("dbn"))
    settings = inputs.settings
    model = inputs.model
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
        trials = inputs.cut_once(inputs.labelled, model.features, model.channels)
        net = model.estimator
    found = hidden_units(trials, net, settings.layer, seed=settings.seed)
    yield picture(learning.plot_reconstructions(found), "Epochs through the first RBM and back.")
    yield picture(
        learning.plot_hidden_units(found),
        f"Random units of layer {found.layer}: the input that drives each most, and the average "
        "of the epochs weighted by its activity.",
    )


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
        [
            name,
            *(
                f"{value:.3f}"
                for value in (*own.likelihood.values(), *own.channel_accuracy.values())
            ),
        ]
        for name, own in votes.items()
    ]
    yield table([["", *sides], *rows])
    each = votes["all channels"].by_channel
    yield table(
        [["channel", *each], ["test accuracy", *(f"{value:.3f}" for value in each.values())]]
    )
    yield heading("The channels' vote (Fig. 3.4 and Table 3.3)")
    results = tables.result_rows([own.trials for own in votes.values()])
    yield table(
        [[name, *row[tables.MAIN_FIGURES]] for name, row in zip(["", *votes], results, strict=True)]
    )
