"""Least squares to the class averages."""

from bci.base.arrays import Array
from bci.classifiers.parts.base import class_means
from bci.classifiers.parts.prototypes import PrototypeClassifier


def nearest(prototypes: Array) -> tuple[Array, Array]:
    """Return the weights and biases whose greatest output is the nearest prototype's."""
    return prototypes, -0.5 * (prototypes**2).sum(axis=(1, 2))


class Average(PrototypeClassifier):
    """Picks the class whose average is nearest (Wong et al. 2006, section 2.2.1).

    Parameters
    ----------
    n_channels
        How many channels to join, of those that classify best alone. None joins all.
    random_state
        Seeds the random draws; None draws anew at each fit.

    Attributes
    ----------
    classes_
        The class labels, sorted.
    channels_
        The indices of the channels used, best first if they were ranked.
    weights_
        One time series for each class: classes × channels used × samples.
    bias_
        Each class's offset, shape (classes,).

    References
    ----------
    Wong et al. (2006), section 2.2.1.
    """

    def __init__(self, n_channels: int | None = None, random_state: int | None = 0) -> None:
        self.n_channels = n_channels
        self.random_state = random_state

    def _solve(self, X: Array, indices: Array) -> tuple[Array, Array]:
        return nearest(class_means(X, indices))
