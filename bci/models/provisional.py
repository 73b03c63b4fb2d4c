"""Scoring a flash before its epoch is whole."""

from dataclasses import dataclass, replace
from typing import Protocol, Self, runtime_checkable

from bci.models.model import Model
from bci.models.registry import Estimator

#: A provisional score is given this many seconds after its flash.
EARLY_SECONDS = 0.45
#: It is given only if it comes more than this many seconds before the final score.
_LEAST_SAVED_SECONDS = 0.1
#: It needs this many of an epoch's samples.
_FEWEST_SAMPLES = 4
#: It never counts as more than this share of the evidence, so that the final score adds some.
_GREATEST_SHARE = 0.99
#: The seconds by which a sample's time may be off through rounding.
_ROUNDING = 1e-9


@runtime_checkable
class Shortenable(Estimator, Protocol):
    """A fitted estimator that can do with the start of an epoch, as `Blend` can."""

    def shortened(self, n_times: int) -> tuple[Self, float]: ...


@dataclass(frozen=True)
class ProvisionalModel:
    """A model of an epoch's first `n_times` samples, which hold `share` of the squared d′."""

    model: Model
    n_times: int
    share: float


def provisional_model(model: Model) -> ProvisionalModel | None:
    """Return what scores the start of an epoch, if this model allows it and it saves time."""
    n_times = int((model.features.times <= EARLY_SECONDS + _ROUNDING).sum())
    saves_time = (
        n_times >= _FEWEST_SAMPLES and model.features.tmax > EARLY_SECONDS + _LEAST_SAVED_SECONDS
    )
    if not (saves_time and model.can_spell and isinstance(model.estimator, Shortenable)):
        return None
    estimator, share = model.estimator.shortened(n_times)
    share = min(share, _GREATEST_SHARE)
    # Raw scores keep their spread, so a log-likelihood ratio's slope goes with d′.
    slope = model.slope * share**0.5
    offset = model.offset * share
    short = replace(model, estimator=estimator, slope=slope, offset=offset)
    return ProvisionalModel(short, n_times, share)
