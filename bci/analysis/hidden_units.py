"""What a deep belief net has learned (Sobhani 2014, sections 3.5 and 3.6)."""

from dataclasses import dataclass

import numpy as np

from bci.base.arrays import Array
from bci.base.errors import InputError
from bci.classifiers.dbn import DeepBeliefNet, activities, backpropagate
from bci.classifiers.parts.rbm import RBM, sigmoid
from bci.evaluation.epochs import encode
from bci.models.training import fit_estimator
from bci.models.trials import Trials
from bci.processing.arithmetic import TINY

#: Gradient ascent takes this many steps.
ASCENT_STEPS = 100
#: Its first step is this share of the input's size, and the steps then shrink to nothing.
ASCENT_RATE = 0.2
#: This many epochs are shown with their reconstructions.
_EXAMPLES = 6
#: The weighted averages are taken over at most this many epochs.
MOST_EPOCHS = 1000


@dataclass(frozen=True)
class HiddenUnits:
    """What a deep belief net has learned. The waveforms are in its standardised units.

    Attributes
    ----------
    times
        Each sample's time, in seconds from the stimulus.
    input_names
        The class and channel of each of the `inputs`.
    inputs
        Six examples × samples.
    reconstructions
        The first restricted Boltzmann machine's reconstructions of the `inputs`.
    layer
        The hidden layer that is shown, counted from 1.
    units
        The indices of the units that are shown.
    ascended
        The input that drives each unit most, by gradient ascent: units × samples.
    averaged
        The inputs averaged by how active each unit is for them: units × samples.
    """

    times: Array
    input_names: tuple[str, ...]
    inputs: Array
    reconstructions: Array
    layer: int
    units: Array
    ascended: Array
    averaged: Array


def reconstruct(net: DeepBeliefNet, rows: Array) -> Array:
    """Pass standardised rows up through the first RBM and down again."""
    weights, visible_bias, hidden_bias = net.first_rbm_
    rbm = RBM(weights, visible_bias, hidden_bias, gaussian=True)
    return rbm.visible(rbm.hidden(rows))


def drive(net: DeepBeliefNet, layer: int, units: Array, rows: Array) -> tuple[Array, Array]:
    """Return the drive that each row gives its unit, and its gradient (equations 29 to 34)."""
    weights = net.weights_[:layer]
    layers = activities(weights, net.biases_[:layer], rows)
    chosen = np.eye(weights[-1].shape[1])[units]
    gradient = backpropagate(weights, layers, chosen)[0] @ weights[0].T
    return (layers[-1] * chosen).sum(axis=1), gradient


def ascend(net: DeepBeliefNet, layer: int, units: Array, rng: np.random.Generator) -> Array:
    """Find the input that drives each unit most, among those as large as a typical epoch."""
    rows = rng.standard_normal((len(units), len(net.weights_[0])))
    for step in range(ASCENT_STEPS):
        gradient = _unit_size(drive(net, layer, units, rows)[1])
        rows = _unit_size(rows + ASCENT_RATE * (1 - step / ASCENT_STEPS) * gradient)
    return rows


def weighted_averages(net: DeepBeliefNet, layer: int, units: Array, rows: Array) -> Array:
    """Average the rows by how active each unit is for them (equation 35)."""
    active = sigmoid(activities(net.weights_[:layer], net.biases_[:layer], rows)[-1][:, units])
    return active.T @ rows / (active.sum(axis=0)[:, None] + TINY)


def hidden_units(
    trials: Trials,
    net: DeepBeliefNet | None = None,
    layer: int | None = None,
    n_units: int = 24,
    seed: int = 0,
) -> HiddenUnits:
    """Show what random units of a deep belief net respond to.

    Parameters
    ----------
    trials
        Labelled epochs, as `bci.load_epochs` returns them.
    net
        A net that was fitted to such epochs. By default, one is fitted to `trials`.
    layer
        The hidden layer, counted from 1. By default, the last.
    n_units
        The most units to show.
    seed
        Seeds the draw of units and examples, and a net that is fitted here.

    Returns
    -------
    HiddenUnits
        Reconstructions, and two views of each unit.

    References
    ----------
    Sobhani (2014). P300 classification using deep belief nets. Master's thesis, Colorado State
    University.
    """
    classes, labels = encode(trials)
    if net is None:
        net = fit_estimator(DeepBeliefNet(random_state=seed), trials.X, labels, trials.features)
    assert net is not None
    depth = len(net.layers)
    rng = np.random.default_rng(seed)
    layer = depth if layer is None else layer
    if not 1 <= layer <= depth:
        raise InputError(f"The net has no layer {layer}. Choose from 1 to {depth}.")
    units = np.sort(rng.permutation(net.layers[layer - 1])[:n_units])
    rows = net.standardise(trials.X[rng.permutation(len(labels))[:MOST_EPOCHS]])
    example_classes = np.arange(_EXAMPLES) % len(classes)
    epochs = [rng.choice(np.flatnonzero(labels == label)) for label in example_classes]
    channels = rng.integers(len(trials.channels), size=len(epochs))
    inputs = net.standardise(trials.X[epochs, channels][:, None])
    return HiddenUnits(
        times=trials.features.times,
        input_names=tuple(
            f"{trials.y[epoch]}, {trials.channels[channel]}"
            for epoch, channel in zip(epochs, channels, strict=True)
        ),
        inputs=inputs,
        reconstructions=reconstruct(net, inputs),
        layer=layer,
        units=units,
        ascended=ascend(net, layer, units, rng),
        averaged=weighted_averages(net, layer, units, rows),
    )


def _unit_size(rows: Array) -> Array:
    return rows / (np.sqrt((rows**2).mean(axis=1, keepdims=True)) + TINY)
