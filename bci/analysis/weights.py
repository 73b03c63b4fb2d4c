"""A linear classifier's weights read as time series (Wong et al. 2006)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bci.analysis.correlation import correlation_map
from bci.base.arrays import Array
from bci.classifiers.average import Average
from bci.classifiers.tikhonov import Tikhonov
from bci.evaluation.epochs import channel_index, encode
from bci.evaluation.folds import run_fold
from bci.evaluation.metrics import decide
from bci.evaluation.results import ClassifierResult, summarise
from bci.evaluation.splits import SPLITS, make_folds
from bci.models.registry import make_classifier
from bci.models.training import fit_estimator, mean_auc
from bci.models.trials import Trials

LAMBDAS = tuple(10.0**power for power in np.arange(-1, 3.1, 0.5))
#: The sweep's smaller training set, as a share of the larger.
SMALLER = 320 / 560
#: The paper's figures 8 to 13: what a channel gives alone, and its part of the joint weights.
GRIDS = (
    ("average", "regularised"),
    ("average", "unregularised"),
    ("unregularised", "unregularised"),
    ("regularised", "unregularised"),
    ("unregularised", "regularised"),
    ("regularised", "regularised"),
)


@dataclass(frozen=True)
class Weights:
    """Four methods' weights on one channel, read as time series.

    Attributes
    ----------
    channel
        The name of the channel that was analysed.
    classes
        The class names, sorted.
    times
        Each sample's time, in seconds from the stimulus.
    prototypes
        Each method's weights, classes × samples, on that method's own scale.
    results
        Each method's held-out result.
    """

    channel: str
    classes: tuple[str, ...]
    times: Array
    prototypes: dict[str, Array]
    results: dict[str, ClassifierResult]

    def against_average(self, method: str) -> Array:
        """Correlate the prototypes of `method` (rows) with the class averages (columns)."""
        return correlation_map(self.prototypes[method], self.prototypes["average"])

    def against_itself(self, method: str) -> Array:
        """Correlate the prototypes of `method` with each other: classes × classes."""
        return correlation_map(self.prototypes[method], self.prototypes[method])


@dataclass(frozen=True)
class LambdaSweep:
    """How the Tikhonov model does at each strength of regularisation.

    Attributes
    ----------
    channel
        The name of the channel that was analysed.
    classes
        The class names, sorted.
    lambdas
        The values of λ, not of λ².
    sizes
        The epochs in the larger and in the smaller training set of the last draw.
    accuracy, auc
        Held-out figures from 0 to 1: training sizes × draws × λ.
    majority
        The accuracy of always naming the commonest class.
    maps
        Correlations of each class's weights with each class's average: λ × classes × classes.
    """

    channel: str
    classes: tuple[str, ...]
    lambdas: Array
    sizes: tuple[int, int]
    accuracy: Array
    auc: Array
    majority: float
    maps: Array


@dataclass(frozen=True)
class ChannelGrids:
    """How each channel's weights change as more channels are joined.

    Attributes
    ----------
    channels
        The channels' names, best first.
    maps
        ``maps[alone, joint][j][k]`` is the correlation map (classes × classes) of the channel of
        rank k when the best j + 1 are joined. The keys are the pairs of methods in `GRIDS`.
    """

    channels: tuple[str, ...]
    maps: dict[tuple[str, str], list[list[Array]]]


def compare_weights(trials: Trials, channel: str | None = None, seed: int = 0) -> Weights:
    """Fit the paper's four methods to 70% of the epochs of one channel, and test on the rest.

    Parameters
    ----------
    trials
        Labelled epochs, as `bci.load_epochs` returns them.
    channel
        By default, the channel that does best within those 70%.
    seed
        Seeds the random draws.

    Returns
    -------
    Weights
        The prototypes and results of ``average``, ``filtered-average``, ``tikhonov`` and
        ``bayesian-net``.

    References
    ----------
    Wong, Uy, Perreau Guimaraes, Yang and Suppes (2006). Interpretation of perceptron weights as
    constructed time series for EEG classification.
    """
    classes, labels = encode(trials)
    fold = make_folds(trials, "wong", seed)[0]
    row = _channel_row(trials, channel, fold[0], seed)
    X = trials.X[:, [row]]
    prototypes = {}
    results = {}
    for name in SPLITS["wong"].classifiers:
        estimator = make_classifier(name, {"random_state": seed})
        fitted = fit_estimator(estimator, X[fold[0]], labels[fold[0]], trials.features)
        prototypes[name] = fitted.weights_[:, 0]
        tested = run_fold(estimator, X, labels, fold, trials.features, own_rule=True)
        results[name] = summarise("", name, classes, labels, [tested])
    return Weights(trials.channels[row], classes, trials.features.times, prototypes, results)


def sweep_lambda(
    trials: Trials,
    channel: str | None = None,
    lambdas: Sequence[float] = LAMBDAS,
    codes: Sequence[float] = (0.0, 1.0),
    seed: int = 0,
) -> LambdaSweep:
    """Test the Tikhonov model at each λ on ten draws, with all and with 4/7 of the training set.

    Parameters
    ----------
    trials
        Labelled epochs, as `bci.load_epochs` returns them.
    channel
        By default, the channel that does best within the first draw's training set.
    lambdas
        The values of λ to try; the model's ``lambda2`` is their square.
    codes
        An output's targets for the other classes and for its own.
    seed
        Seeds the random draws.

    Returns
    -------
    LambdaSweep
        Accuracy, AUC and a correlation map for each λ.

    References
    ----------
    Wong, Uy, Perreau Guimaraes, Yang and Suppes (2006). Interpretation of perceptron weights as
    constructed time series for EEG classification.
    """
    classes, labels = encode(trials)
    folds = [
        (training, test)
        for training, test in make_folds(trials, "wong", seed)
        if len(set(labels[test])) > 1
    ]
    row = _channel_row(trials, channel, folds[0][0], seed)
    rng = np.random.default_rng(seed)
    X = trials.X[:, [row]]
    accuracy, auc = np.zeros((2, 2, len(folds), len(lambdas)))
    for draw, (training, test) in enumerate(folds):
        members = [
            rng.permutation(training[labels[training] == label]) for label in range(len(classes))
        ]
        fewer = np.concatenate([own[: max(1, round(SMALLER * len(own)))] for own in members])
        for size, rows in enumerate((training, fewer)):
            for step, value in enumerate(lambdas):
                model = Tikhonov(value**2, codes).fit(X[rows], labels[rows])
                scores = model.decision_function(X[test])
                accuracy[size, draw, step] = np.mean(decide(scores) == labels[test])
                auc[size, draw, step] = mean_auc(scores, labels[test])
    averages = Average().fit(X, labels).weights_
    weights = [Tikhonov(value**2, codes).fit(X, labels).weights_ for value in lambdas]
    return LambdaSweep(
        channel=trials.channels[row],
        classes=classes,
        lambdas=np.array(lambdas),
        sizes=(len(training), len(fewer)),
        accuracy=accuracy,
        auc=auc,
        majority=float(np.bincount(labels).max() / len(labels)),
        maps=np.array([correlation_map(each, averages) for each in weights]),
    )


def channel_grids(trials: Trials, n_channels: int = 6, seed: int = 0) -> ChannelGrids:
    """Join ever more of the best channels, and compare each one's weights with its own alone.

    Parameters
    ----------
    trials
        Labelled epochs, as `bci.load_epochs` returns them.
    n_channels
        The most channels to join.
    seed
        Seeds the ranking of the channels.

    Returns
    -------
    ChannelGrids
        The six grids of the paper's figures 8 to 13.

    References
    ----------
    Wong, Uy, Perreau Guimaraes, Yang and Suppes (2006). Interpretation of perceptron weights as
    constructed time series for EEG classification.
    """
    labels = encode(trials)[1]
    ranked = Tikhonov(random_state=seed).rank_channels(trials.X, labels)[:n_channels]
    models = {"average": Average(), "regularised": Tikhonov(), "unregularised": Tikhonov(0.0)}
    alone = {
        name: [model.fit(trials.X[:, [row]], labels).weights_ for row in ranked]
        for name, model in models.items()
    }
    joint = {
        name: [
            models[name].fit(trials.X[:, ranked[: last + 1]], labels).weights_
            for last in range(len(ranked))
        ]
        for name in ("regularised", "unregularised")
    }
    maps = {
        (single, joined): [
            [
                correlation_map(alone[single][rank], weights[:, rank])
                for rank in range(weights.shape[1])
            ]
            for weights in joint[joined]
        ]
        for single, joined in GRIDS
    }
    return ChannelGrids(tuple(trials.channels[row] for row in ranked), maps)


def _channel_row(trials: Trials, channel: str | None, training: Array, seed: int) -> int:
    """Return the row of `channel`, or else of the one that does best on the `training` epochs."""
    if channel:
        return channel_index(trials, channel)
    return int(Tikhonov(random_state=seed).rank_channels(trials.X[training], trials.y[training])[0])
