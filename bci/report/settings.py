"""What can be set about the papers' analyses."""

from typing import Annotated, Any

from pydantic import AfterValidator, Field

from bci.analysis.weights import LAMBDAS
from bci.base.settings import Settings, with_number_lists


class AnalysisSettings(Settings):
    """`docs/analysis.md` describes each. The defaults are the papers'."""

    seed: int = Field(0, ge=0)
    channel: str | None = None
    codes: tuple[float, float] = (0.0, 1.0)
    lambdas: tuple[float, ...] = Field(LAMBDAS, min_length=2)
    n_channels: int = Field(6, ge=1)
    som_side: int = Field(20, ge=2, le=100)
    som_steps: int = Field(1000, ge=1)
    learning_rate: float = Field(0.02, gt=0, lt=1)
    n_units: int | None = Field(None, ge=1)
    layer: int | None = Field(None, ge=1)
    net: Annotated[dict[str, Any], AfterValidator(with_number_lists)] = Field(default_factory=dict)
    slice: int = Field(1, ge=1)
    n_slices: int | None = Field(None, ge=1)
