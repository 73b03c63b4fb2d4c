"""How well a deep belief net classifies single channels and their vote (Sobhani 2014)."""

from dataclasses import dataclass, field

import numpy as np

from bci.classifiers.dbn import DeepBeliefNet
from bci.evaluation.epochs import encode
from bci.evaluation.results import ClassifierResult, Tested, summarise
from bci.evaluation.splits import make_folds
from bci.models.training import fit_estimator
from bci.models.trials import Trials

#: The channels of the thesis's Table 3.3.
FOUR_CHANNELS = ("C3", "C4", "P3", "P4")


@dataclass(frozen=True)
class ChannelVotes:
    """A net that was trained on 85% of the epochs, and tested on the rest.

    Attributes
    ----------
    net
        The fitted net.
    likelihood
        The geometric mean of the probability that a channel's true class gets, under the keys
        ``training`` and ``test`` (Fig. 3.2).
    channel_accuracy
        The share of single channels that is right, under the same keys (Fig. 3.3).
    by_channel
        That share for each channel of the test epochs.
    trials
        The result of the channels' majority vote on the test epochs (Fig. 3.4).
    """

    net: DeepBeliefNet = field(repr=False)
    likelihood: dict[str, float]
    channel_accuracy: dict[str, float]
    by_channel: dict[str, float]
    trials: ClassifierResult


def channel_votes(trials: Trials, net: DeepBeliefNet | None = None, seed: int = 0) -> ChannelVotes:
    """Train and test a deep belief net as the thesis does.

    Parameters
    ----------
    trials
        Labelled epochs, as `bci.load_epochs` returns them.
    net
        An unfitted net, if not the thesis's.
    seed
        Seeds the split, and the thesis's net.

    Returns
    -------
    ChannelVotes
        The likelihood, and the accuracy of channels and of trials.

    References
    ----------
    Sobhani (2014). P300 classification using deep belief nets, section 3.3.
    """
    classes, labels = encode(trials)
    training, test = make_folds(trials, "sobhani", seed)[0]
    net = DeepBeliefNet(random_state=seed) if net is None else net
    fitted = fit_estimator(net, trials.X[training], labels[training], trials.features)
    likelihood = {}
    right = {}
    for name, rows in {"training": training, "test": test}.items():
        scores = fitted.channel_scores(trials.X[rows])
        truth = labels[rows]
        likelihood[name] = float(np.exp(scores[np.arange(len(rows)), :, truth].mean()))
        right[name] = scores.argmax(axis=2) == truth[:, None]
    recalled = float(np.mean(fitted.predict(trials.X[training]) == labels[training]))
    X = trials.X[test]
    tested = Tested(test, fitted.decision_function(X), fitted.predict(X), recalled)
    return ChannelVotes(
        net=fitted,
        likelihood=likelihood,
        channel_accuracy={name: float(own.mean()) for name, own in right.items()},
        by_channel=dict(zip(trials.channels, right["test"].mean(axis=0).tolist(), strict=True)),
        trials=summarise("", "dbn", classes, labels, [tested]),
    )
