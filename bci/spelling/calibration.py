"""When a calibration is long enough, and how fast it promises to type."""

from collections.abc import Sequence

from scipy.stats import norm

from bci.models.model import Model


def separation(model: Model) -> float:
    """Return the d′ between targets and non-targets that the model's AUC stands for."""
    return float(2**0.5 * norm.ppf(min(max(model.auc, 0.51), 0.999)))


def expected_letters_per_minute(model: Model, period: float = 0.175) -> float:
    """Predict correct characters per minute, with a flash every `period` seconds."""
    if not model.usable:
        return 0.0
    return float(90 / (2.8 + period * 60 / separation(model) ** 2))


def enough(models: Sequence[Model]) -> bool:
    """Tell from the models fitted after each selection whether more would add little."""
    if len(models) < 3 or not models[-1].usable:
        return False
    return models[-1].auc - models[-3].auc < 0.005
