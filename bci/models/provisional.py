"""Scoring a flash before its epoch is whole."""

from dataclasses import dataclass, replace
from typing import Protocol, Self, runtime_checkable

from bci.models.model import Model
from bci.models.registry import Estimator

#: A provisional score is given this many seconds after its flash.
EARLY_SECONDS = 0.45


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
    n_times = int((model.features.times <= EARLY_SECONDS + 1e-9).sum())
    saves = n_times >= 4 and model.features.tmax > EARLY_SECONDS + 0.1
    if not (saves and model.can_spell and isinstance(model.estimator, Shortenable)):
        return None
    estimator, share = model.estimator.shortened(n_times)
    share = min(share, 0.99)
    # Raw scores keep their spread, so a log-likelihood ratio's slope goes with d′.
    slope, offset = model.slope * share**0.5, model.offset * share
    short = replace(model, estimator=estimator, slope=slope, offset=offset)
    return ProvisionalModel(short, n_times, share)
